import re
import shutil

import pytest

from persist_ros.cli.main import main
from persist_ros.formats.scenario.loader import load_task
from persist_ros.formats.schema.presets import PRESETS
from test.formats.files import SAMPLES, TUTORIAL, VERSION_1, collection

GPX = SAMPLES[0].with_name("track.gpx")


@pytest.mark.parametrize("preset", [None, *PRESETS])
def test_init_writes_a_scenario_that_plans(cli, tmp_path, monkeypatch, preset):
    monkeypatch.chdir(shutil.copytree(TUTORIAL, tmp_path / "site"))
    robot = ["--robot", preset] if preset else []
    assert cli("init", "--route", "waypoints.yaml", "--map", "room.yaml", *robot)[0] == 0
    moved = (tmp_path / "site").rename(tmp_path / "moved")
    assert cli("check", moved / "scenario.yaml")[0] == 0
    assert len(load_task(moved / "scenario.yaml").points) > 20


def test_the_keys_that_init_offers_in_comments_are_valid(cli, tmp_path):
    file = tmp_path / "s.yaml"
    assert cli("init", "--route", GPX, "-o", file)[0] == 0
    assert not load_task(file).origin.given
    text = re.sub(r"(?m)^  production.*\n", "", file.read_text())
    file.write_text(re.sub(r"# (?=[a-z_]+: )", "", text))
    task = load_task(file)
    assert task.origin.given and task.robots[0].path.length == pytest.approx(5600, rel=1e-4)


def test_init_never_overwrites(cli, write):
    file = write("s.yaml", "mine")
    status, _, error = cli("init", "--route", GPX, "-o", file)
    assert (status, file.read_text()) == (2, "mine") and "exists already" in error


def test_init_keeps_an_awkward_name_and_the_choice_of_route(cli, write, tmp_path):
    lines = [("LineString", [[0, 0], [length, 0]]) for length in (10, 20)]
    route, file = write('é #1: "a".json', collection(*lines)), tmp_path / "s.yaml"
    assert cli("init", "--route", route, "-o", file, "--crs", "local")[0] == 2
    assert not file.exists()
    assert cli("init", "--route", route, "-o", file, "--crs", "local", "--select", 2)[0] == 0
    assert load_task(file).robots[0].path.length == 40


def test_init_says_when_the_route_misses_the_map(cli, write, tmp_path):
    route, room = write("far.csv", "x,y\n50,50\n60,50\n60,60"), TUTORIAL / "room.yaml"
    status, _, error = cli("init", "--route", route, "--map", room, "-o", tmp_path / "s.yaml")
    assert status == 0 and "no free cell near the route" in error


def test_inspect_says_how_a_table_was_understood(write, capsys):
    assert main(["inspect", str(write("r.csv", "Title\nEast;North\n0,5;0\n3,5;4"))]) == 0
    out = capsys.readouterr().out
    for part in ("10 m", "semicolons", "decimal commas", "x is column 'East'"):
        assert part in out


@pytest.mark.parametrize("name", ["scenario.yaml", "plan.json"])
def test_inspect_knows_our_own_files(cli, name):
    _, facts, _ = cli("inspect", VERSION_1 / name)
    assert (facts["kind"], facts["points"]) == (name.partition(".")[0], 7)
