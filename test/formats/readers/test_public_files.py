"""Other people's files, read in place where a checkout has them beside it."""

import pytest

from test.formats.files import ROOT, inspect, warned

DATA = ROOT.parent / "shared/data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the public files are absent")

LENGTHS = {
    "path_csv/f1tenth_gym_example_waypoints.csv": 156.356,
    "path_csv/tum_Suzuka_track.csv": 5802.884,
    "nav2_waypoints/list_patrol_behavior.yaml": 17.211,
    "gps_waypoints/nav2_demo_waypoints.yaml": 113.198,
    "qgc_plan/mavsdk_sample.plan": 225.639,
    "qgc_plan/mavsdk_survey.plan": 158.648,
    "qgc_wpl/dronekit_mpmission.txt": 866.485,
    "qgc_wpl/cuav_cmac-image-wp.txt": 948.567,
    "gpx/allermuir-hill-race.gpx": 6766.377,
    "kml/uavrmp_flightarea.kml": 2517.52,
    "geojson/f1_suzuka.geojson": 5812.739,
    "geojson/fields2cover_parcel.json": 747.929,
}
FREE_CELLS = {
    "map/nav2_depot/depot.yaml": 179481,
    "map/nav2_tb3_sandbox/tb3_sandbox.yaml": 7903,
    "map/grupp/data/dummy_maps/dummy_map_rot.yaml": 190112,
    "map/grupp/tests/maps/dummy_map_trinary_negate.yaml": 32004,
}
REFUSED = {
    "qgc_plan/mavsdk_structure_scan.plan": "stores no waypoints",
    "geojson/ne_110m_lakes.geojson": "too large for a flat frame",
}


@pytest.mark.parametrize("name", LENGTHS)
def test_a_route_has_its_length(cli, name):
    status, facts, _ = cli("inspect", DATA / name)
    assert (status, facts["length"]) == (0, pytest.approx(LENGTHS[name], rel=1e-4))


@pytest.mark.parametrize("name", FREE_CELLS)
def test_a_map_has_its_free_cells(name):
    facts = inspect(DATA / name)
    assert facts["free_cells"] == FREE_CELLS[name]
    assert warned(facts, "free_thresh") == ("depot" in name)


@pytest.mark.parametrize("name", REFUSED)
def test_an_unusable_file_is_refused(cli, name):
    status, _, error = cli("inspect", DATA / name)
    assert status == 2 and REFUSED[name] in error


def test_soil_samples_give_points_and_rates(load):
    file = DATA / "rate_points/meuse.csv"
    task = load({"points": str(file), "production": {"column": "zinc", "scale": 1e-4}})
    assert inspect(file)["rows"] == len(task.points) == 155
    assert (*task.points[0], task.production[0]) == pytest.approx((181072, 333611, 0.1022))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("path_csv/tum_Suzuka_track.csv", []),
        ("gps_waypoints/nav2_demo_waypoints.yaml", ["--robot", "mavros"]),
        ("nav2_waypoints/list_patrol_behavior.yaml", ["--map", DATA / next(iter(FREE_CELLS))]),
    ],
)
def test_a_route_gives_a_first_scenario(cli, tmp_path, name, options):
    assert cli("init", "--route", DATA / name, "-o", tmp_path / "s.yaml", *options)[0] == 0
    assert cli("check", tmp_path / "s.yaml")[0] == 0
