"""Tables that a logger wrote, and degrees that nothing names."""

import pytest

from test.formats.files import inspect, refusal, warned

LAP = 496.635
FIXES = [(52.1, 5.1), (52.1, 5.102), (52.101, 5.102), (52.101, 5.1)]


def rows(pattern, fixes=FIXES):
    return "".join(pattern.format(lat, lon) + "\n" for lat, lon in fixes)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("lat,lon\n0,0\n" + rows("{},{}") + "0.0,0.0", "2 points at 0, 0"),
        ("t,lat,lon\n0,nan,nan\n" + rows("1,{},{}"), "1 rows with no position"),
        ("t,/imu/x,/gps/fix/latitude,/gps/fix/longitude\n0,1,,\n" + rows("1,,{},{}"), "line 2"),
        (
            "field.status.status,field.latitude,field.longitude\n-1,52,5\n" + rows("0,{},{}"),
            "no fix",
        ),
        ("fix_type,lat,lon\nNO_FIX,52,5\n" + rows("3D,{},{}"), "no fix"),
        ("fix_type,lat,lon\n1,52,5\n" + rows("3,{},{}"), "no fix"),
        ("home_lat,home_lon,lat,lon\n" + rows("52,5,{},{}"), "not 'home_lon'"),
        ("lat,lon\n" + rows("{:.0f},{:.0f}", [(a * 1e7, b * 1e7) for a, b in FIXES]), "1e7"),
        ("latitude: .nan\nlongitude: .nan\n" + rows("---\nlatitude: {}\nlongitude: {}"), "no fix"),
        (
            '<gpx><trk><trkseg><trkpt lat="52" lon="5"><fix>none</fix></trkpt>'
            + rows('<trkpt lat="{}" lon="{}"/>')
            + "</trkseg></trk></gpx>",
            "no fix",
        ),
    ],
)
def test_what_is_no_fix_is_left_out_with_a_warning(write, text, warning):
    facts = inspect(write("log.yaml" if "---" in text else "log.txt", text))
    assert facts["length"] == pytest.approx(LAP, abs=1e-3) and warned(facts, warning)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("x,y,x_ref,y_ref\n0,0,1,1\n3,0,2,2\n3,4,3,3", "not 'x_ref'"),
        ("lat,lon,x,y\n0,0,0,0\n0,0,3,0\n0,0,3,4", "not 'lon'"),
        ("/goal_pose/position/x,/goal_pose/position/y,/amcl/position/x,/amcl/position/y\n"
         "9,9,0,0\n8,8,3,0\n7,7,3,4", "not '/goal_pose"),
        ("easting,northing\n0,0\n500000,5700000\n500003,5700000\n500003,5700004", "at 0, 0"),
        ("order,x,y\n1,0,0\n3,3,0\n2,3,4", "'order' falls at line 4"),
        ("robot,x,y\na,0,0\na,3,0\nb,3,4\nb,3,4", "not 2 'a'"),
    ],
)  # fmt: skip
def test_other_columns_that_could_be_the_route_are_named(write, text, warning):
    facts = inspect(write("log.csv", text))
    assert facts["length"] == 12 and warned(facts, warning)


def test_the_rows_of_several_frames_are_separate_candidates(write):
    text = "child_frame_id,x,y\n" + rows("base_link,{},{}\nodom,9,9", [(0, 0), (3, 0), (3, 4)])
    assert "2 'base_link'" in refusal(inspect, write("tf.csv", text))
    assert inspect(write("tf.csv", text), select="base_link")["length"] == 12


def test_a_column_of_rates_keeps_to_the_rows_that_are_left(load, write):
    write("p.csv", "x,y,rate\n1,1,0.1\n,,0.2\n2,2,0.3")
    task = load({"points": "p.csv", "production": {"column": "rate"}})
    assert task.production.tolist() == [0.1, 0.3]


@pytest.mark.parametrize("extent", [0.001, 0.05, 0.3, 0.9, 2, 8])
@pytest.mark.parametrize("corner", [(59.4512, 10.5123), (-122.4194, 37.7749), (-33.87, 151.21)])
def test_degrees_of_any_extent_never_pass_for_metres_in_silence(cli, write, corner, extent):
    x, y = corner
    text = f"x,y\n{x},{y}\n{x + extent:.4f},{y}\n{x},{y + extent:.4f}"
    assert "degrees" in cli("inspect", write("r.csv", text))[2]


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n0.123,0.456\n3.123,0.456\n3.123,4.456",
        "x,y\n50,60\n53,60\n53,64",
        "x_m,y_m\n50.123,60\n53.123,60\n53.123,64",
        "x,y\n500.123,600\n503.123,600\n503.123,604",
    ],
)
def test_plain_metres_get_no_warning(write, text):
    assert not inspect(write("r.csv", text))["warnings"]


def test_degrees_in_the_scenario_itself_are_reported(load):
    assert warned(load(robot={"path": [list(fix) for fix in FIXES]}), "looks like degrees")


def test_the_order_of_unnamed_degrees_is_reported_until_it_is_given(write):
    file = write("r.txt", rows("{} {}"))
    assert warned(inspect(file, crs="EPSG:4326"), "latitude 5.1, longitude 52.1")
    facts = inspect(file, crs="EPSG:4326", columns=[2, 1])
    assert (facts["length"], facts["warnings"]) == (pytest.approx(LAP, abs=1e-3), [])


def test_advice_about_a_far_point_does_not_turn_degrees_into_metres(load, write):
    message = refusal(inspect, write("r.csv", "lat,lon\n" + rows("{},{}") + "52.1,0"))
    assert "Point 5" in message and "local" not in message
    write("r.csv", "lon,lat\n" + rows("{},{}"))
    origin = {"latitude": 52.1, "longitude": 5.1}
    assert "are swapped" in refusal(load, robot={"path": "r.csv"}, origin=origin)
