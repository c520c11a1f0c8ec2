import pytest

from test.formats.files import inspect, refusal, warned

STEP = 110.57428  # metres in a thousandth of a degree north from the equator


def at(step, command=16, frame=3):
    return frame, command, 0, 0, 0, 0, step / 1000, 10, 30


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
        ([at(-9, 22), at(0), do(178, 1, 5), at(1, 82), at(9, 21)], 2, None),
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
