import csv
import dataclasses
import json
import math
import os

import pytest

from persist_ros.formats.plans.file import load_plan, plan_to_dict, save_plan
from persist_ros.formats.plans.table import save_csv
from persist_ros.formats.syntax.atomic import write_atomically
from persist_ros.model.robot import Limits
from test.formats.files import VERSION_1, inspect, refusal

PLAN_TEXT = (VERSION_1 / "plan.json").read_text()
PLAN = load_plan(VERSION_1 / "plan.json")


def with_robot(**changes):
    return dataclasses.replace(PLAN, robots=(dataclasses.replace(PLAN.robots[0], **changes),))


def test_a_version_1_plan_opens_whole():
    assert json.loads(PLAN_TEXT).items() <= plan_to_dict(PLAN).items()


def test_a_plan_is_strict_json_and_comes_back_the_same(tmp_path):
    plan = dataclasses.replace(PLAN, margin=None, production_tolerance=math.inf, origin=None)
    save_plan(plan, tmp_path / "p.json")
    json.loads((tmp_path / "p.json").read_text(), parse_constant=pytest.fail)
    loaded = load_plan(tmp_path / "p.json")
    assert plan_to_dict(loaded) == plan_to_dict(plan)
    assert loaded.production_tolerance == math.inf


def test_a_plan_loads_without_its_optional_keys_and_with_unknown_ones(write):
    document = json.loads(PLAN_TEXT) | {"summary": 1}
    del document["origin"], document["warnings"]
    for key in ("min_speeds", "max_speeds", "limits", "deviation"):
        del document["robots"][0][key]
    robot = load_plan(write("p.json", document)).robots[0]
    assert (set(robot.min_speeds), set(robot.max_speeds), robot.limits) == ({0.5}, {2}, Limits())


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('"version": 1', '"version": 3', "Upgrade"),
        ("persist_ros plan", "other", "is not a persist_ros plan"),
        ("[0.5, 1.0, 2.0]", "[0.5, NaN, 2.0]", "robots[0].speeds[1]: is NaN"),
        ("[0.5, 1.0, 2.0]", "[0.5, -1, 2.0]", "robots[0].speeds"),
        ("[0.5, 1.0, 2.0]", "[5, 1.0, 2.0]", "exceed max_speeds"),
        ("60.0, 120.0]", "60.0, 100.0]", "robots[0].edges"),
        ('"yaw_rate": 1.0', '"yaw_rate": -1', "robots[0].limits.yaw_rate"),
        ('"points": 7', '"points": 7, "points": 8', "repeats the key 'points'"),
        ('"peak": 1.25', '"peak": "low"', "number or null"),
        ('"points": 7,', '"points": 7', "line 8"),
    ],
)
def test_a_bad_plan_is_refused(write, old, new, expected):
    assert expected in refusal(load_plan, write("p.json", PLAN_TEXT.replace(old, new)))


def test_the_csv_has_each_vertex_and_edge_and_reads_back(tmp_path):
    save_csv(PLAN, tmp_path / "p.csv")
    rows = list(csv.DictReader((tmp_path / "p.csv").read_text().splitlines()))
    keys = ("distance_m", "time_s", "x_m", "y_m", "speed_mps")
    assert [[float(row[key]) for key in keys] for row in rows] == [
        [0, 0, 0, 0, 0.5],
        [30, 60, 30, 0, 1],
        [40, 70, 40, 0, 1],
        [60, 90, 40, 20, 2],
        [100, 110, 0, 20, 2],
    ]
    assert inspect(tmp_path / "p.csv")["length"] == pytest.approx(120, rel=1e-6)


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "a;=1", '"\n=1'])
def test_a_name_cannot_become_a_formula(tmp_path, name):
    save_csv(with_robot(name=name), tmp_path / "p.csv")
    rows = list(csv.reader((tmp_path / "p.csv").read_text().splitlines()))
    assert len(rows) == 6 and not set(rows[1][0]) & set('=+-@\t;"')


def test_a_failed_write_leaves_the_old_file_and_nothing_else(write, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    file = write("plan.json", "old")
    monkeypatch.setattr(os, "fsync", fail)
    assert "No space left" in refusal(write_atomically, file, "new")
    assert (file.read_text(), list(file.parent.iterdir())) == ("old", [file])


def test_a_write_keeps_links_and_permissions_and_spares_open_readers(write):
    file = write("plan.json", "old")
    file.chmod(0o640)
    link = file.with_name("latest.json")
    link.symlink_to(file)
    with file.open() as reader:
        write_atomically(link, "new")
        assert reader.read() == "old"
    assert link.is_symlink() and (file.read_text(), file.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_write_is_refused_where_it_cannot_or_may_not_go(write, tmp_path):
    assert "exists already" in refusal(write_atomically, write("a", "old"), "new", overwrite=False)
    for place in (tmp_path, tmp_path / "missing/plan.json"):
        assert "cannot be written" in refusal(write_atomically, place, "new")
