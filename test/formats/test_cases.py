"""Ordinary files that a reader easily gets wrong, each with its right value."""

import pytest

from persist_ros.formats.scenario.loader import load_task
from test.formats.files import CASES, inspect, refusal, warned


@pytest.mark.parametrize(
    ("name", "options", "length", "warning"),
    [
        ("flat_list.yaml", {"stride": 3}, 28, "start_pose"),
        ("named_order.yaml", {}, 28, "does not visit charger"),
        ("ros_params_named.yaml", {}, 12, None),
        ("wide_degrees.yaml", {"crs": "EPSG:4326", "columns": [2, 1]}, 37410.8, None),
        ("dji_mapping.kmz", {}, 1044.83, None),
        ("dji_waypoints.kmz", {}, 496.635, None),
        ("arc_waypoints.waypoints", {}, 560.147, None),
        ("lat_first.poly", {"crs": "EPSG:4326"}, 812.543, None),
        ("lat_first.poly", {}, 812.543, None),
        ("no_fix.gpx", {}, 496.635, "2 points at 0, 0"),
        ("plotjuggler.csv", {}, 12, "3 rows with no position"),
        ("px4_local_position.csv", {}, 140, "not 'ref_lon' and 'ref_lat'"),
    ],
)
def test_a_route_has_its_right_length(name, options, length, warning):
    facts = inspect(CASES / name, **options)
    assert facts["length"] == pytest.approx(length, rel=5e-6)
    assert warned(facts, warning) if warning else not facts["warnings"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [("flat_list.yaml", "how many numbers make a waypoint"), ("wide_degrees.yaml", "is ambiguous")],
)
def test_what_the_file_leaves_open_is_asked_for(name, expected):
    assert expected in refusal(inspect, CASES / name)


def test_a_yaw_that_is_no_number_is_zero():
    facts = inspect(CASES / "nan_yaw.yaml")
    assert (facts["pose"][2], facts["free_cells"]) == (0, 16) and warned(facts, "taken as 0")


def test_a_recording_is_as_long_as_the_way_that_was_driven():
    facts = inspect(CASES / "recorded_jitter.csv")
    assert facts["length"] == pytest.approx(10, rel=0.005) and warned(facts, "jitter")
    assert inspect(CASES / "recorded_jitter.csv", jitter="keep")["length"] > 14


def test_the_points_of_a_map_are_counted_after_within():
    assert len(load_task(CASES / "map_within.yaml").points) == pytest.approx(206_600, rel=1e-3)


def test_a_warning_is_printed_with_the_error_that_it_explains(cli, write):
    status, result, printed = cli("inspect", write("log.csv", "lat,lon\n0,0\n52.1,5.1\n"))
    assert status == 2 and "only one distinct point" in result["error"]
    assert warned(result, "no fix") and "no fix" in printed


@pytest.mark.parametrize("robot", [[], ["--robot", "turtlebot3"]], ids=["plain", "preset"])
def test_the_first_scenario_for_a_recording_delivers_its_plan(cli, tmp_path, robot):
    scenario = tmp_path / "s.yaml"
    assert cli("init", "--route", CASES / "recorded_jitter.csv", "-o", scenario, *robot)[0] == 0
    status, result, _ = cli("simulate", scenario)
    assert status == 0 and result["peak"] == pytest.approx(result["planned_peak"], rel=0.03)


def test_the_first_scenario_keeps_the_options_of_reading(cli, tmp_path):
    scenario = tmp_path / "s.yaml"
    assert cli("init", "--route", CASES / "flat_list.yaml", "--stride", 3, "-o", scenario)[0] == 0
    task = load_task(scenario)
    assert task.robots[0].path.length == 28 and warned(task, "start_pose")


@pytest.mark.long
def test_the_first_scenario_for_a_dense_survey_grazes_no_point(cli, tmp_path):
    scenario = tmp_path / "s.yaml"
    assert cli("init", "--route", CASES / "dense_survey.csv", "-o", scenario)[0] == 0
    status, _, printed = cli("plan", scenario)
    assert status == 0 and "graz" not in printed
