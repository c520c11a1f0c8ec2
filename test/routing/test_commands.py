"""`init` without a route, the options of `plan` that concern routes, and the tutorial."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from persist_ros import load_task
from persist_ros.cli import rehearsal
from persist_ros.formats.scenario.loader import parse_task
from test.formats.conftest import cli, write  # noqa: F401
from test.formats.files import TUTORIAL
from test.formats.schema.test_docs import blocks

# ruff: noqa: F811
ROOM = TUTORIAL / "room.yaml"
MEADOW = "lat,lon\n47.39,8.54\n47.3903,8.54\n47.3903,8.5405\n47.39,8.5405\n"
SCENARIO = """
design: {{effort: 0.1}}
field: {{{points}, production: 0.01}}
robots:
  - {{name: a, path: {path}, footprint: {{radius: 6}}, consumption: 9, speed: {{min: 1, max: 2}}}}
"""
GRID = "grid: {bounds: [0, 0, 20, 20], shape: [6, 6]}"


def test_a_map_alone_gives_a_scenario_that_sees_walls_and_keeps_clear(cli, tmp_path):
    file = tmp_path / "s.yaml"
    assert cli("init", "--map", ROOM, "--radius", 2, "-o", file)[0] == 0
    task = load_task(file)
    (robot,) = task.robots
    assert task.trim and task.site.declared and robot.sight and robot.clearance and not robot.path
    offered = re.sub(r"# (?=via: |ros: )", "", file.read_text())
    assert parse_task(offered, file).robots[0].via


@pytest.mark.long
@pytest.mark.parametrize("source", ["--map", "--area"])
def test_a_first_scenario_for_a_team_is_delivered(cli, write, tmp_path, source):
    file, site = tmp_path / "s.yaml", ROOM if source == "--map" else write("a.csv", MEADOW)
    assert cli("init", source, site, "--robots", 2, "-o", file)[0] == 0
    status, result, _ = cli("simulate", file)
    assert status == 0 and not result["missed"] and not result["collisions"]
    assert len(result["robots"]) == 2


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ([], 2, "Give --map, --area or --route"),
        (["--map", ROOM, "--robots", 0], 2, "--robots: is 0"),
        (["--map", ROOM, "--robot", "mavros"], 3, "no room"),
    ],
)
def test_init_explains_what_it_cannot_do(cli, tmp_path, options, status, words):
    found, _, printed = cli("init", *options, "-o", tmp_path / "s.yaml")
    assert found == status and words in printed and not list(tmp_path.iterdir())


def test_init_writes_nothing_that_its_simulation_misses(cli, write, tmp_path, monkeypatch):
    def with_a_slow_base(text, file):
        task = parse_task(text, file)
        slow = replace(task.robots[0], plant=replace(task.robots[0].plant, hold_up=10.0))
        return replace(task, robots=(slow,))

    monkeypatch.setattr(rehearsal, "parse_task", with_a_slow_base)
    route, file = write("r.csv", "x,y\n0,0\n1,0\n1,1\n0,1"), tmp_path / "s.yaml"
    status, _, printed = cli("init", "--route", route, "-o", file)
    assert status == 2 and "--no-simulation" in printed and not file.exists()
    assert cli("init", "--route", route, "-o", file, "--no-simulation")[0] == 0


@pytest.mark.parametrize("points", [GRID, "area: {outline: a.csv, spacing: 6}"], ids=["m", "deg"])
def test_a_saved_route_gives_the_same_plan_and_is_never_replaced(cli, write, tmp_path, points):
    write("a.csv", MEADOW)
    auto = write("auto.yaml", SCENARIO.format(points=points, path="auto"))
    status, designed, _ = cli("plan", auto, "--save-routes", tmp_path / "routes")
    assert status == 0
    given = write("s.yaml", SCENARIO.format(points=points, path="routes/a.csv"))
    status, saved, _ = cli("plan", given)
    assert status == 0 and saved["peak"] == pytest.approx(designed["peak"], rel=1e-3)
    status, _, printed = cli("plan", auto, "--save-routes", tmp_path / "routes")
    assert status == 2 and "exists already" in printed


def test_the_gain_over_a_given_route_is_that_of_the_route_saved(cli, write, tmp_path):
    zigzag = np.array([[0, 0], [20, 0], [0, 10], [20, 10], [0, 20], [20, 20]]).tolist()
    mine = write("mine.yaml", SCENARIO.format(points=GRID, path=zigzag))
    assert cli("plan", mine, "--save-routes", tmp_path)[0] == 2
    _, result, _ = cli("plan", mine, "--compare-routes", "--save-routes", tmp_path)
    _, saved, _ = cli("plan", write("s.yaml", SCENARIO.format(points=GRID, path="a.csv")))
    gain = pytest.approx(result["peak"] / saved["peak"])
    assert result["designed_routes"] == {"peak": saved["peak"], "points": 36, "gain": gain}
    assert result["peak"] > 2 * saved["peak"]


def follow(steps, folder, environment):
    """Run commands of the tutorial in a shell, in a stand-in for the checkout."""
    shutil.copytree(TUTORIAL, folder / "docs/tutorial")
    command = f'persist-ros() {{ "{sys.executable}" -m persist_ros.cli.main "$@"; }}\n'
    script = ["bash", "-ec", command + "".join(steps)]
    done = subprocess.run(script, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.long
def test_the_tutorial_runs_without_ros(tmp_path):
    first, _, *rest = blocks("tutorial.md", "bash")
    first = first[: first.index("persist-ros init")]  # the next test runs that
    printed = follow([first, *rest], tmp_path, os.environ)
    assert "designed routes peak at" in printed
    assert {"report.html", "routes"} <= set(os.listdir(tmp_path / "my_room"))
    scenario = tmp_path / "my_room/scenario.yaml"
    scenario.write_text(scenario.read_text() + blocks("tutorial.md", "yaml")[0])
    assert [robot.namespace for robot in load_task(scenario).robots] == ["/robot_1", "/robot_2"]


@pytest.mark.long
def test_init_and_up_alone_give_a_moving_team(tmp_path):
    pytest.importorskip("rclpy")
    from test.nodes.harness import Graph

    with Graph(tmp_path) as ros:
        printed = follow(blocks("tutorial.md", "bash")[:2], tmp_path, ros.environment)
    observed, planned = map(float, re.findall(r"(?:Observed|Planned) peak: +([\d.]+)", printed))
    assert len(re.findall(r"robot_[12]: [1-9]\d* laps?", printed)) == 2
    assert observed == pytest.approx(planned, rel=0.1)
