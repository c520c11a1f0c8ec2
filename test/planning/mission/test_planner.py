import argparse
import dataclasses
import json
import math

import numpy as np
import pytest
import yaml

import persist_ros
from persist_ros.cli.main import main
from persist_ros.cli.mission import export, is_wanted
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.site import Origin
from test.formats.files import box, inspect, refusal
from test.planning.mission.autopilot import STEP, fly, peaks, read_lap

ORIGIN = Origin(52.0, 5.0)
YARD = {
    "name": "uav",
    "path": box(0, 0, 100, 60)[:-1],
    "footprint": {"radius": 15},
    "consumption": 1,
    "speed": {"min": 1, "max": 6},
    "ros": {"altitude": 20},
}


class Exported:
    def __init__(self, task, folder, items=None, radius=None):
        self.task = dataclasses.replace(task, origin=ORIGIN)
        self.plan = persist_ros.plan(self.task)
        self.file = folder / "m.plan"
        args = argparse.Namespace(
            output=str(self.file), mission_items=items, acceptance_radius=radius
        )
        assert is_wanted(args)
        extra = export(args, self.task, self.plan)
        self.files, self.lines, self.facts = extra.files, extra.lines, extra.facts["mission"]
        self.robot = self.facts["robots"][0]

    @property
    def items(self):
        return json.loads(self.file.read_text())["mission"]["items"]

    def fly(self, laps, jerk=math.inf):
        return list(fly(read_lap(self.file, ORIGIN), laps, self.robot["acceleration"], jerk))

    def delivered(self, jerk=math.inf):
        """The peaks of the third and the last of five laps, over the stated one."""
        served = persist_ros.evaluate(self.task, self.plan.robots).served
        return np.array(peaks(self.task, served, self.fly(5, jerk)))[[2, 4]] / self.facts["peak"]


@pytest.fixture
def yard(tmp_path):
    def yard(robot=None, items=None, radius=None, **top):
        rates = {
            "base": 0.01,
            "hotspots": [{"center": [100, 30], "sigma": 9, "height": 0.02}],
        }
        field = {"corridor": {"spacing": 6, "within": 7}, "production": rates}
        document = {"field": field, "robots": [YARD | (robot or {})], **top}
        (tmp_path / "s.yaml").write_text(yaml.safe_dump(document))
        return Exported(persist_ros.load_task(tmp_path / "s.yaml"), tmp_path, items, radius)

    return yard


@pytest.mark.parametrize(
    "example", ["rover", "mavros", pytest.param("survey", marks=pytest.mark.long)]
)
def test_a_mission_flown_with_early_acceptance_and_braking_keeps_its_peak(tmp_path, example):
    mission = Exported(persist_ros.load_task(example), tmp_path)
    assert mission.facts["warnings"] == [] and mission.robot["items"] == len(mission.items) < 150
    places, _, radii, _ = map(np.array, zip(*read_lap(mission.file, ORIGIN), strict=True))
    assert set(radii) == {mission.robot["acceptance_radius"]}
    assert np.abs(places - np.roll(places, 1)).min() > 2 * max(radii[0], 1)
    for jerk in (math.inf, 4):  # PX4's is 4 m/s³
        early, late = mission.delivered(jerk)
        assert late == pytest.approx(1, abs=0.1) and late < 1.01 * early


def test_a_mission_takes_off_repeats_and_reads_back(yard):
    mission = yard()
    first, *_, jump, last = mission.items
    assert (first["command"], first["params"][6], last["command"]) == (22, 20, 20)
    assert jump["params"][:2] == [2, 32767]
    facts = inspect(mission.file)
    assert (facts["length"], facts["warnings"]) == (pytest.approx(320, rel=1e-3), [])


def test_the_user_sets_the_items_and_the_radius(yard):
    circle = {"path": {"shape": "circle", "center": [60, 30], "radius": 40}}
    assert yard(circle).robot["waypoints"] > 10
    mission = yard(circle, items=23, radius=4)
    assert len(mission.items) <= 23 and mission.robot["waypoints"] == 10
    assert {item["params"][1] for item in mission.items if item["command"] == 16} == {4}
    assert mission.delivered()[1] == pytest.approx(1, abs=0.1)


def test_a_mission_that_is_not_stable_says_so(yard):
    mission = yard(items=7)
    assert mission.facts["unstable"] and "is not stable" in mission.lines[0]
    assert any("without bound" in warning for warning in mission.facts["warnings"])


def test_a_stop_becomes_a_hold(yard):
    mission = yard({"stops": [{"at": [40, 0], "seconds": 20}], "limits": {"acceleration": 2}})
    (held,) = [(place, hold) for place, hold, _, _ in read_lap(mission.file, ORIGIN) if hold > 9]
    assert held == pytest.approx((40, 20), abs=1e-3)
    assert len(mission.fly(2)) * STEP / 2 == pytest.approx(mission.robot["period"], rel=0.03)
    assert mission.delivered()[1] == pytest.approx(1, abs=0.1)


def test_a_slow_zone_is_entered_and_left_slowly(yard):
    mission = yard({"speed": {"min": 1, "max": 6, "zones": [{"along": [40, 60], "max": 2}]}})
    places = np.array([place for _, place in mission.fly(1)])
    speeds, places = np.abs(np.diff(places)) / STEP, places[1:]
    assert speeds[np.abs(places - 50) < 10].max() < 2.05
    assert speeds[np.abs(places - 80) < 5].min() > 5


def test_the_flight_keeps_clear_of_what_the_route_hugs(yard):
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    mission = yard(
        {"path": (40.3 * ring).tolist(), "size": 0.5}, site={"keep_out": [(40 * ring).tolist()]}
    )
    flown = np.array([[place.real, place.imag] for _, place in mission.fly(2)])
    assert Obstacles.of(mission.task.site).distance(flown).min() > 0.2


def test_a_mission_with_no_room_for_its_corners_is_refused(yard):
    site = {"keep_out": [box(0.3, 0.3, 99.7, 59.7)], "boundary": box(-0.3, -0.3, 100.3, 60.3)}
    assert "too near an obstacle" in refusal(yard, radius=5, site=site)
    assert yard(site=site).robot["acceptance_radius"] < 1


def test_an_out_and_back_route_keeps_its_turn(yard):
    mission = yard({"path": [[0, 0], [100, 0]]})
    assert inspect(mission.file)["length"] == pytest.approx(200, rel=1e-3)
    assert mission.delivered()[1] == pytest.approx(1, abs=0.1)


def test_a_team_gets_a_mission_each_and_a_rover_no_takeoff(yard, tmp_path):
    rover = YARD | {"name": "rover", "path": box(200, 0, 260, 40)[:-1], "ros": {"altitude": 0}}
    mission = yard(robots=[YARD, rover])
    assert mission.files == [str(tmp_path / name) for name in ("m_uav.plan", "m_rover.plan")]
    first = json.loads((tmp_path / "m_rover.plan").read_text())["mission"]["items"][0]
    assert (first["command"], first["params"][6]) == (16, 0)


def test_a_timetable_is_refused_and_nothing_is_written(yard, tmp_path):
    other = YARD | {"name": "other", "path": box(200, 0, 300, 60)[:-1]}
    assert "timetable" in refusal(yard, robots=[YARD, other], coordination="clock", search_time=0)
    assert not list(tmp_path.glob("*.plan"))


@pytest.mark.parametrize(
    ("output", "items", "radius", "expected"),
    [
        ("m.json", 100, None, "is for a mission"),
        ("m.plan", 3, None, "Give from 7"),
        ("m.plan", None, math.nan, "is nan"),
    ],
)
def test_wrong_options_are_refused(output, items, radius, expected):
    args = argparse.Namespace(output=output, mission_items=items, acceptance_radius=radius)
    assert expected in refusal(is_wanted, args)


def test_a_plan_in_plain_metres_is_no_mission():
    task = persist_ros.load_task("rover")
    args = argparse.Namespace(output="m.plan")
    assert "`origin`" in refusal(export, args, task, persist_ros.plan(task))


def test_the_command_states_the_missions_own_peak(tmp_path, capsys):
    scenario, file = tmp_path / "s.yaml", tmp_path / "m.plan"
    field = {"corridor": {"spacing": 6, "within": 7}, "production": 0.01}
    origin = {"latitude": 52, "longitude": 5}
    scenario.write_text(yaml.safe_dump({"field": field, "robots": [YARD], "origin": origin}))
    assert main(["plan", str(scenario), "-o", str(file), "--acceptance-radius", "3", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["mission"]["peak"] > result["peak"]  # it brakes for the corners
    assert {radius for _, _, radius, _ in read_lap(file, ORIGIN)} == {3}
