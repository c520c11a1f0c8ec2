import json

import pytest
import yaml

from test.formats.files import inspect, refusal, warned

PLACES = "places: {a: [0, 0], c: [3, 4], b: [3, 0], d: [0, 4]}\n"  # 18 m as they stand
LISTED = "waypoints: [[0, 0], [3, 0], [3, 4], [0, 4]]\n"

# Each is a rectangle of 3 m by 4 m, and leaves no doubt.
RECTANGLES = {
    "order": PLACES + "order: [a, b, c, d]",
    "order in capitals": PLACES + "Visits: [A, B, C, D]",
    "order as text": PLACES + "route: a -> b -> c -> d",
    "order of steps": PLACES + "mission: [{to: a, wait: 5}, {to: b}, {to: c}, {to: d}]",
    "order elsewhere": PLACES + "patrol: {day: [a, b, c, d]}",
    "records with names": "stations: [{name: a, x: 0, y: 0}, {name: c, x: 3, y: 4},"
    " {name: b, x: 3, y: 0}, {name: d, x: 0, y: 4}]\nround: [a, b, c, d]",
    "ids": "points: [{id: 7, x: 0, y: 0}, {id: 8, x: 3, y: 4}, {id: 9, x: 3, y: 0},"
    " {id: 10, x: 0, y: 4}]\nsequence: [7, 9, 8, 10]",
    "indices from 0": "waypoints: [[0, 0], [3, 4], [3, 0], [0, 4]]\nwaypoint_order: [0, 2, 1, 3]",
    "indices from 1": "waypoints: [[0, 0], [3, 4], [3, 0], [0, 4]]\nwaypoint_order: [1, 3, 2, 4]",
    "dotted": "/**:\n ros__parameters:\n  names: [a, b, c, d]\n  wp.a: [0, 0]\n  wp.c: [3, 4]\n"
    "  wp.b: [3, 0]\n  wp.d: [0, 4]",
    "a key for each axis": "{wp1_x: 0, wp1_y: 0, wp10_x: 0, wp10_y: 4, wp2_x: 3, wp2_y: 0,"
    " wp3_x: 3, wp3_y: 4}",
    "a list for each axis": "n: {waypoints_x: [0, 3, 3, 0], waypoints_y: [0, 0, 4, 4],"
    " waypoints_yaw: [0, 1.5, 3.1, 0]}",
    "nested axes": "waypoints: {x: [0, 3, 3, 0], y: [0, 0, 4, 4]}",
    "bare axes": "xs: [0, 3, 3, 0]\nys: [0, 0, 4, 4]",
    "text rows": "waypoints: ['0,0,0', '3.0, 0.0, 1.5', '3 4 0', '(0, 4)']",
    "one text": "waypoints: '[[0, 0], [3, 0], [3, 4], [0, 4]]'",
    "semicolons": "waypoints: 0,0; 3,0; 3,4; 0,4",
    "position and quaternion": "".join(
        f"- [[{x}, {y}, 0], [0, 0, 0, 1]]\n" for x, y in ("00", "30", "34", "04")
    ),
    "camel case": "{waypointsX: [0, 3, 3, 0], waypointsY: [0, 0, 4, 4]}",
    "a name an item": "[{a: [0, 0]}, {b: [3, 0]}, {c: {x: 3, y: 4}}, {d: [0, 4]}]",
    "a place called origin": "waypoints: {origin: [0, 0], b: [3, 0], c: [3, 4], d: [0, 4]}",
    "named rows": "[[a, 0, 0], [b, 3, 0], [c, 3, 4], [d, 0, 4]]",
    "settings": LISTED + "max_velocity: [0.5, 0, 1]\nfootprint: [[1, 1], [1, 0], [0, 0]]\n"
    "wait_times: [1, 2, 3, 4]\nloop: true\nreverse: false\norigin: [0, 0, 0]\nunits: m",
    "topic echo": "".join(
        f"header: {{frame_id: map}}\npose:\n  pose: {{position: {{x: {x}, y: {y}}}}}\n"
        "  covariance: [0, 0, 0]\n---\n"
        for x, y in ("00", "30", "34", "04")
    ),
}


@pytest.mark.parametrize("text", RECTANGLES.values(), ids=RECTANGLES)
def test_waypoints_are_read_as_ros_users_write_them(write, text):
    facts = inspect(write("w.yaml", text))
    assert (facts["length"], facts["warnings"]) == (14, [])
    documents = list(filter(None, yaml.safe_load_all(text)))
    as_json = json.dumps(documents if len(documents) > 1 else documents[0])
    assert inspect(write("w.json", as_json))["length"] == 14


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (LISTED + "dock: [9, 9, 0]", "'dock'"),
        (LISTED + "dock: [9, 9, 0]\nlift: [8, 8, 0]", "and not"),
        (LISTED + "home: {latitude: 52.1, longitude: 5.1}", "'home'"),
        (LISTED + "reverse: true", "'reverse'"),
        (LISTED + "map_offset: [5, 0]", "'map_offset'"),
        (LISTED + "num_waypoints: 3", "'num_waypoints'"),
        ("[[0, 7, 7, 0], [0, 0, 4, 4]]", "keys x and y"),
        (LISTED + "units: cm", "'units'"),
        (LISTED + "extra_goals: [1, 2, 3, 4, 5, 6]", "'extra_goals'"),
        (PLACES + "order: [a, b, c, d]\nstart: c", "'start'"),
        (PLACES + "order: [a, b, c, d]\nedges: [[a, b], [b, c]]", "'edges'"),
        (PLACES + "order: [a, b, c, d]\nskip: [a, b, c]", "'skip'"),
        ("{a: [0, 0], b: [3, 0], c: [3, 4], d: [0, 4]}", "gives no order"),
        ("{home: [0, 0], p1: [3, 0], p10: [0, 4], p2: [3, 4]}", "home, p1, p2, p10"),
        ("[{x: 0, y: 0}, {x: 3, y: 0, enabled: no}, {x: 3, y: 4}, {x: 0, y: 4}]", "[1].enabled"),
        (
            "[{x: 0, y: 0, order: 1}, {x: 3, y: 4, order: 3}, {x: 3, y: 0, order: 2},"
            " {x: 0, y: 4, order: 4}]",
            "by their `order`",
        ),
        ("num_waypoints: 4\ngoals: [0, 0, 0, 3, 0, 0, 3, 4, 0, 0, 4, 0]", "every 3 numbers"),
        ("poses: [0,0,0,0,0,0,1, 3,0,0,0,0,0,1, 3,4,0,0,0,0,1, 0,4,0,0,0,0,1]", "every 7 numbers"),
    ],
)
def test_a_guess_or_a_part_that_is_not_used_is_reported(load, write, text, expected):
    file = write("w.yaml", text)
    assert inspect(file)["length"] == 14 and warned(load(robot={"path": "w.yaml"}), expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[0, 0, 3, 0, 3, 4, 0, 4]", "flat list of 8"),
        ("route: [0, 0, 3, 0, 3, 4, 0, 4]", "flat list of 8"),
        ("start: [1.0, 1.0]\ngoals: [0.0, 0.0, 3.0, 0.0, 3.0, 4.0]", "flat list of 6"),
        ("a: [0, 0, 3, 0, 3, 4, 0, 4, 1, 1, 2, 2]\nb: [0, 0, 3, 0, 3, 4, 0, 4, 1, 1]", "flat list"),
        ("start: [1.0, 1.0]\ncorners: [0.0, 0.0, 3.0, 0.0, 3.0, 4.0]", "flat list of 6"),
        (PLACES + "order: [a, b, cc, d]", "line 2, order[2]: names 'cc'"),
        (PLACES + "routes: {day: [a, b, c], night: [a, d, c]}", "2 candidates"),
        (LISTED + "order: [1, 2, 3]", "from 0 or from 1"),
        (LISTED + "order: [1, 2, 9]", "does not fit the 4"),
        ("[[1, 0.0, 0.0], [2, 3.0, 0.0], [3, 3.0, 4.0]]", "first number counts them"),
        ("waypoints: {a: [0, 0], b: {yaw: 1}, c: [3, 4]}", "waypoints.b: has no complete"),
    ],
)
def test_a_doubtful_file_is_refused(write, text, expected):
    assert expected in refusal(inspect, write("w.yaml", text))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("[0, 0, 3, 0, 3, 4]", {"stride": 2}),
        ("goals: [1, 0, 0, 2, 3, 0, 3, 3, 4]", {"stride": 3, "columns": [2, 3]}),
        (PLACES + "routes: {day: [a, b, c], night: [a, d]}", {"select": "day"}),
    ],
)
def test_options_settle_what_the_file_leaves_open(write, text, options):
    assert inspect(write("w.yaml", text), **options)["length"] == 12


def test_named_places_are_all_points_of_a_field_whatever_their_order(load, write):
    write("w.yaml", PLACES + "order: [a, b, c]")
    assert len(load({"points": "w.yaml"}).points) == 4
