import numpy as np
import pyproj
import pytest

from persist_ros.formats.places.geography import to_degrees, to_local
from persist_ros.model.site import Origin
from test.formats.files import collection, inspect, refusal, warned

ORIGIN = {"latitude": 46.8, "longitude": 9.0}
ROUTE = "lat,lon\n46.8,9.0\n46.801,9.0\n46.801,9.001\n"
UTM = [[500000.125, 5183000.5], [500300.125, 5183000.5], [500300.125, 5183400.5]]
UTM_ROWS = "x,y\n" + "".join(f"{x},{y}\n" for x, y in UTM)


@pytest.mark.parametrize("origin", [(0, 0), (46.8, 9), (-35.4, 149.2), (-17, 179.999), (78, -180)])
def test_the_frame_is_east_north_up_and_inverts(origin):
    latitude, longitude = origin
    degrees = np.random.default_rng(0).uniform(-0.3, 0.3, (20, 2)) + origin[::-1]
    degrees[:, 0] = (degrees[:, 0] + 180) % 360 - 180
    to_earth = pyproj.Transformer.from_crs(4979, 4978, always_xy=True).transform
    offsets = np.transpose(to_earth(*degrees.T, np.zeros(20))) - to_earth(longitude, latitude, 0)
    lon, lat = np.radians([longitude, latitude])
    east = [-np.sin(lon), np.cos(lon), 0]
    north = [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
    local = to_local(degrees, Origin(*origin), "route")
    assert local == pytest.approx(offsets @ np.transpose([east, north]), abs=1e-4)
    assert to_degrees(local, Origin(*origin)) == pytest.approx(degrees, abs=1e-8)


def test_all_files_share_the_first_point_as_an_origin_that_no_user_gave(load, write):
    write("route.csv", ROUTE)
    write("points.csv", "lat,lon\n46.801,9.001\n")
    task = load({"points": "points.csv"}, {"path": "route.csv"})
    assert task.origin == Origin(46.8, 9.0, given=False)
    assert task.points[0] == pytest.approx(task.robots[0].path.vertices[2])
    assert not warned(task, "origin")


def test_metres_beside_degrees_need_an_origin_to_go_without_a_warning(load, write):
    write("route.csv", ROUTE)
    assert warned(load(robot={"path": "route.csv"}), "Give `origin`")
    task = load(robot={"path": "route.csv"}, origin=ORIGIN | {"latitude": 46.801})
    assert task.origin.given and not warned(task, "origin")
    assert task.robots[0].path.vertices[0] == pytest.approx([0, -111.17], abs=0.01)


def test_utm_is_kept_exactly_until_it_meets_degrees(load, write):
    write("utm.csv", UTM_ROWS)
    write("route.csv", ROUTE)
    task = load({"points": "utm.csv"}, {"path": "utm.csv"})
    assert task.points.tolist() == UTM and task.origin is None
    assert "`crs`" in refusal(load, {"points": "utm.csv"}, {"path": "route.csv"})
    task = load({"points": {"file": "utm.csv", "crs": "EPSG:32632"}}, {"path": "route.csv"})
    east, north = pyproj.Proj("EPSG:32632")(9.0, 46.8)
    assert task.points == pytest.approx((np.array(UTM) - [east, north]) / 0.9996, abs=0.01)


@pytest.mark.parametrize(
    ("name", "length", "kept"),
    [("urn:ogc:def:crs:EPSG::32632", 1200, True), ("EPSG:3857", 1200 * 0.7415, False)],
)
def test_geojson_may_declare_its_system(write, name, length, kept):
    crs = {"type": "name", "properties": {"name": name}}
    facts = inspect(write("r.json", collection(("LineString", UTM), crs=crs)))
    assert facts["length"] == pytest.approx(length, rel=2e-3)
    assert (facts["origin"] is None) == kept


def test_an_unknown_system_is_refused(write):
    for crs in ("EPSG:99999", "+proj=utm"):
        assert "unknown coordinate system" in refusal(inspect, write("r.csv", UTM_ROWS), crs=crs)


def test_a_site_too_large_or_far_from_the_origin_is_refused(load, write):
    assert "too large for a flat frame" in refusal(inspect, write("r.csv", ROUTE + "48,9\n"))
    write("route.csv", ROUTE)
    swapped = {"latitude": 9.0, "longitude": 46.8}
    assert "swapped" in refusal(load, robot={"path": "route.csv"}, origin=swapped)
