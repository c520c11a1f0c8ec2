"""Plans with halts, obstacles or a timetable. The files in version_2 are never edited."""

import csv
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from persist_ros.formats.plans.file import load_plan, parse_plan, plan_text, plan_version
from persist_ros.formats.plans.table import save_csv
from persist_ros.model.geometry.obstacles import Obstacles
from test.formats.files import inspect, refusal
from test.sites import random_site

VERSION_2 = Path(__file__).parents[1] / "version_2"
PLAN_TEXT = (VERSION_2 / "plan.json").read_text()
PLAN = load_plan(VERSION_2 / "plan.json")


def with_robot(**changes):
    return replace(PLAN, robots=(replace(PLAN.robots[0], **changes),))


def holds(new, old):
    """Whether `new` has all that `old` has. It may have more keys."""
    if isinstance(old, dict):
        return all(holds(new[key], value) for key, value in old.items() if key != "free")
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("name", ["plan.json", "timetable.json"])
def test_a_version_2_plan_opens_whole(name):
    written = plan_text(load_plan(VERSION_2 / name))
    assert holds(json.loads(written), json.loads((VERSION_2 / name).read_text()))


def test_its_obstacles_are_where_they_were():
    places = [[20, 10], [20, 4], [3, 3], [5, 3], [20, -0.5], [44, 10], [20, 17]]
    assert PLAN.robots[0].obstacles.distance(places).tolist() == [0, 1, 0, 1, 0.5, 1, 2]


def test_obstacles_come_back_the_same_and_do_not_raise_the_version():
    random = np.random.default_rng(0)
    obstacles = Obstacles.of(random_site(random))
    plan = with_robot(halts=(), obstacles=obstacles)
    assert plan_version(plan) == 1
    places = obstacles.map.pose[:2] + random.uniform(-15, 15, (2000, 2))
    distances = parse_plan(plan_text(plan), "topic").robots[0].obstacles.distance(places)
    assert distances.any() and (distances == obstacles.distance(places)).all()


def test_reading_and_asking_obstacles_needs_no_scipy():
    code = (
        "import sys; sys.modules['scipy'] = None\n"
        "from persist_ros.formats.plans.file import load_plan\n"
        "assert load_plan(sys.argv[1]).robots[0].obstacles.is_clear((0, 0), (40, 0), 0.3)"
    )
    subprocess.run([sys.executable, "-c", code, VERSION_2 / "plan.json"], check=True)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('"version": 2', '"version": 1', "version: is 1, but the plan needs version 2"),
        ('"cell": 4', '"cell": 5', "robots[0].halts: are not at cells"),
        ('"cell": 3', '"cell": 1', "robots[0].halts: are not at cells"),
        ('"seconds": 20.0', '"seconds": 0', "robots[0].halts: do not each have a time"),
        ('"seconds": 20.0', '"seconds": NaN', "robots[0].halts[1].seconds"),
        ('"working": false', '"working": "no"', "robots[0].halts[1].working"),
        ("[6, 10]", "[6, 12]", "map.free: does not hold 6 by 12 cells"),
        ("[6, 10]", "[100000, 100000]", "map.shape"),
        ("eJz7", "e!z7", "map.free: does not hold"),
        ("GkQ==", "GkA==", "map.free: does not hold"),
        ("[[[2.0, 2.0], [4.0, 2.0], ", "[[", "obstacles.keep_out[0]"),
    ],
)
def test_a_bad_plan_is_refused(old, new, expected):
    assert expected in refusal(parse_plan, PLAN_TEXT.replace(old, new), "topic")


def test_the_csv_has_a_row_at_arrival_and_departure_and_ends_with_the_lap(tmp_path):
    save_csv(PLAN, tmp_path / "p.csv")
    rows = list(csv.DictReader((tmp_path / "p.csv").read_text().splitlines()))
    keys = ("distance_m", "time_s", "x_m", "y_m", "speed_mps")
    assert [[float(row[key]) for key in keys] for row in rows] == [
        [0, 0, 0, 0, 0], [0, 5, 0, 0, 1],
        [30, 35, 30, 0, 0], [30, 55, 30, 0, 0.5],
        [40, 75, 40, 0, 0], [40, 90, 40, 0, 1],
        [60, 110, 40, 20, 0], [60, 116, 40, 20, 2],
        [100, 136, 0, 20, 0], [100, 142, 0, 20, 1],
        [120, 162, 0, 0, 0],
    ]  # fmt: skip
    assert inspect(tmp_path / "p.csv")["length"] == pytest.approx(120)
