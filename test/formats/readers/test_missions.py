import math
import zipfile

import pytest

from test.formats.files import CASES, inspect, refusal, warned

STEP = 110.57428  # metres in a thousandth of a degree north from the equator


def at(step, command=16, frame=3):
    return frame, command, 0, 0, 0, 0, step / 1000, 10, 30


def arc(step, degrees):
    return 3, 36, degrees, *at(step)[3:]


def do(command, *params):
    return (2, command, *params, *[0] * 7)[:9]


def wpl(*items):
    rows = [(index, 0, *item, 1) for index, item in enumerate([at(-50), *items])]
    return "QGC WPL 110\n" + "".join("\t".join(map(str, row)) + "\n" for row in rows)


def simple(number, item):
    frame, command, *params = item
    return {"doJumpId": number, "frame": frame, "command": command, "params": params}


def plan(*items, **members):
    return {"fileType": "Plan", "mission": {"items": items}, **members}


@pytest.mark.parametrize(
    ("items", "steps", "warning"),
    [
        ([at(0, 22), at(0), do(178, 1, 5), at(9, 195), at(1), at(1, 21)], 2, None),
        ([do(22), at(0), do(93, 5), at(1), do(20)], 2, None),
        ([at(-9, 22), at(0), at(1)], 2, "1 take-off"),
        ([at(0), at(1), at(9, 21)], 2, "1 landing"),
        ([at(0), do(20), at(1)], 2, "1 return-to-launch"),
        ([at(0), at(1), do(20), do(177, 1, 3)], 2, "1 return-to-launch"),
        ([at(0), at(1, 82)], 2, "spline"),
        ([at(0), at(9, 34), at(1)], 2, "1 orbit"),
        ([at(0), at(9, 94), at(1)], 2, "1 payload"),
        ([at(0), at(9, 192), at(1)], 2, "1 reposition"),
        ([at(0), at(9, 41), at(1)], 2, "command 41"),
        ([arc(0, 90), at(1)], 2, "arc with no start"),
        ([at(0), arc(2, 0)], 4, None),
        ([at(-9), at(0), at(2), do(177, 2, -1), at(9)], 4, "not 2 'whole mission'"),
        ([at(-9), do(600, 7), at(0), at(2), do(601, 7, 3)], 4, "took 1 'circuit'"),
        ([at(0), do(177, 4, 1), at(9), at(3)], 6, "jumps forward"),
        ([at(0), do(16), at(1)], 2, "1 waypoints without a position"),
        ([at(0), at(9, 19), at(1)], 2, "1 loiter"),
    ],
)
def test_a_mission_is_its_waypoints_or_its_circuit(write, items, steps, warning):
    facts = inspect(write("m.txt", wpl(*items)))
    assert facts["length"] == pytest.approx(steps * STEP)
    assert warned(facts, warning) if warning else not facts["warnings"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (wpl(at(0), at(1), do(177, 9, 1)), "line 5: jumps to item 9"),
        (wpl(at(0), at(1, frame=1)), "line 4: has no latitude and longitude"),
        (wpl(at(0), at(1)) + "3\t0\t3\t16", "line 5: is not a mission item"),
        (wpl(at(0), at(1), do(177, 1, 2), at(2), at(4), do(177, 4, 2)), "2 'circuit 2'"),
    ],
)
def test_a_doubtful_mission_is_refused(write, text, expected):
    assert expected in refusal(inspect, write("m.txt", text))


@pytest.mark.parametrize(("degrees", "bounds"), [(180, [-1, 0, 0, 2]), (-180, [0, 0, 1, 2])])
def test_an_arc_turns_clockwise_through_a_positive_angle(write, degrees, bounds):
    facts = inspect(write("m.txt", wpl(at(0), arc(2, degrees))))
    assert facts["bounds"] == pytest.approx([STEP * bound for bound in bounds], abs=0.01)


def test_an_arc_that_opens_a_circuit_starts_where_the_circuit_ends(write):
    facts = inspect(write("m.txt", wpl(arc(0, 180), arc(2, 180), do(177, 1, -1))))
    assert (facts["length"], facts["warnings"]) == (pytest.approx(math.tau * STEP, rel=1e-5), [])


def wayline(*marks, settings=""):
    placemarks = "".join(
        f"<Placemark><Point><coordinates>10,{step / 1000}</coordinates></Point>"
        f"<wpml:index>{index}</wpml:index>{settings}</Placemark>"
        for index, step in marks
    )
    return f"<Folder><wpml:waylineId>0</wpml:waylineId>{placemarks}</Folder>"


def test_a_dji_flight_goes_by_index_and_each_wayline_is_a_candidate(write):
    first = wayline((0, 0), (2, 2), (1, 1), (3, 3))
    curved = wayline((0, 0), (1, 1), settings="<waypointTurnMode>coordinateTurn</waypointTurnMode>")
    file = write("waylines.wpml", f"<kml><Document>{first}{curved}</Document></kml>")
    assert "2 'wayline 2'" in refusal(inspect, file)
    assert inspect(file, select=1)["length"] == pytest.approx(6 * STEP)
    assert warned(inspect(file, select=2), "flies curves")


def test_a_dji_outline_is_an_area_and_a_route_only_with_a_warning(load, write):
    kmz = str(CASES / "dji_mapping.kmz")
    task = load({"area": {"outline": kmz, "spacing": 14}}, {"path": kmz})
    assert len(task.points) == 100 and task.robots[0].path.length == pytest.approx(
        1044.83, abs=0.01
    )
    template = write("template.kml", zipfile.ZipFile(kmz).read("wpmz/template.kml"))
    assert warned(inspect(template), "holds no flight")


def test_a_plan_jumps_by_id_and_not_by_position(write):
    items = simple(30, at(-9)), simple(20, at(0)), simple(1, at(2)), simple(5, do(177, 20, 3))
    file = write("m.plan", plan(*items))
    assert inspect(file)["length"] == pytest.approx(4 * STEP)
    assert inspect(file, select="whole mission")["length"] == pytest.approx(22 * STEP)


def test_the_waypoints_of_scans_and_of_old_items_are_read(write):
    scan = {
        "complexItemType": "CorridorScan",
        "TransectStyleComplexItem": {"Items": [simple(1, at(0)), simple(2, at(1))]},
    }
    old = {"command": 16, "frame": 3, "params": [0, 0, 0, None], "coordinate": [0.003, 10, 30]}
    facts = inspect(write("m.plan", plan(scan, old, {"complexItemType": "fwLandingPattern"})))
    assert facts["length"] == pytest.approx(6 * STEP) and warned(facts, "landing pattern")


def test_a_structure_scan_is_refused(write):
    file = write("m.plan", plan(simple(1, at(0)), {"complexItemType": "StructureScan"}))
    assert "items[1]: is a 'StructureScan' item" in refusal(inspect, file)


def test_one_plan_gives_the_route_and_its_fence_the_area(load, write):
    fence = {"polygons": [{"polygon": [[0, 10], [0.001, 10], [0.001, 10.001], [0, 10.001]]}]}
    write("m.plan", plan(simple(1, at(0)), simple(2, at(1)), geoFence=fence))
    task = load({"area": {"outline": "m.plan", "spacing": 11.2}}, {"path": "m.plan"})
    assert len(task.points) == 100
    assert task.robots[0].path.length == pytest.approx(2 * STEP)
