import codecs
import io
import zipfile

import pytest

from test.formats.files import SAMPLE_LENGTH, SAMPLES, box, collection, inspect, refusal, warned

STEP = 111.31949  # metres in a thousandth of a degree along the equator


def declare(text, encoding):
    return text.replace("UTF-8", encoding).encode(encoding)


SAVED_AS = {
    "clean": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: declare(text, "utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "declared": lambda text: declare(text, "iso-8859-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "upper case": lambda text: text.upper().replace("<?XML", "<?xml").replace("NULL", "null")
    .replace('VERSION="1.0" ENCODING', 'version="1.0" encoding').encode(),
}  # fmt: skip


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.name)
def test_each_format_gives_the_same_route_however_it_was_saved(write, sample):
    for name, save in SAVED_AS.items():
        facts = inspect(write(sample.name.upper(), save(sample.read_text("utf-8"))))
        assert facts["length"] == pytest.approx(SAMPLE_LENGTH, rel=1e-5), name
        assert (facts["vertices"], facts["warnings"]) == (5, []), name


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.name)
def test_the_format_is_told_from_the_content(write, sample):
    assert inspect(write("route.txt", sample.read_bytes()))["vertices"] == 5


@pytest.mark.parametrize(
    "text",
    [
        "[[0, 0], [3, 0], [3, 4]]",
        "- {x: 0, y: 0}\n- {x: '3', y: 0}\n- {x: 3, y: 4e0}",
        "frame_id: map\nwaypoints:\n  dock: [0, 0, 1]\n  door: [3, 0, 1]\n  desk: [3, 4, 1]",
        "node:\n  ros__parameters:\n    rate: 5\n    route: [[0, 0], [3, 0], [3, 4]]",
        "header: {frame_id: map}\nposes:\n"
        + "".join(f"- pose: {{position: {{x: {x}, y: {y}}}}}\n" for x, y in ("00", "30", "34")),
    ],
)
def test_waypoints_come_in_many_layouts(write, text):
    assert inspect(write("w.yaml", text))["length"] == 12


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("- {x: 0, y: 0}\n- {x: 1}\n- {x: 3, y: 4}", "line 2, [1]: has no complete position"),
        ("w0: {pose: [0, 0]}\nw1: {pose: [1, 1]}\nw2:\n", "line 3, w2"),
        ("- {x: 0, y: 0, frame_id: map}\n- {x: 3, y: 4, frame_id: odom}", "another frame"),
        ("- {x: 0, y: 0}\n- {lat: 3, lon: 4}", "another frame"),
        ("- [46.8001, 7.1501]\n- [46.8034, 7.1523]", "look like degrees"),
        ("day: [[0, 0], [1, 1]]\nnight: [[0, 0], [2, 2]]", "2 candidates; it has 1 'day'"),
        ("path_x: [0, 3, 3]\npath_y: [0, 0]", "3 values of x and 2 of y"),
        ("rate: 5", "holds no waypoints"),
    ],
)
def test_doubtful_waypoints_are_refused(write, text, expected):
    assert expected in refusal(inspect, write("w.yaml", text))


def test_waypoints_in_another_frame_are_reported(load, write):
    write("w.yaml", "- {x: 0, y: 0, frame_id: odom}\n- {x: 3, y: 4, frame_id: odom}")
    assert warned(load(robot={"path": "w.yaml"}), "'odom'")
    assert not load(robot={"path": "w.yaml"}, frame="odom").warnings


def test_a_long_closing_leg_is_reported_until_the_user_decides(load, write):
    write("u.csv", "x,y\n0,0\n10,0\n20,0\n20,10\n20,15")
    assert warned(load(robot={"path": "u.csv"}), "25.0 m")
    for out_and_back, length in ((True, 70), (False, 60)):
        task = load(robot={"path": {"file": "u.csv", "out_and_back": out_and_back}})
        assert (task.robots[0].path.length, task.warnings) == (length, ())


def test_candidates_are_listed_and_chosen_by_name_or_number(write):
    lines = ("LineString", [[0, 0], [0.001, 0]]), ("LineString", [[0.002, 0], [0.004, 0]])
    file = write("r.json", collection(*lines, properties=[{"name": "Day"}, {"Name": "Night"}]))
    assert "1 'Day' (line, 2 vertices); 2 'Night'" in refusal(inspect, file)
    assert "no candidate 'dusk'" in refusal(inspect, file, select="dusk")
    for select, steps in ((1, 2), ("night", 4), ("all", 8)):
        assert inspect(file, select=select)["length"] == pytest.approx(steps * STEP)


@pytest.mark.parametrize(
    "geometry",
    [
        {"type": "LineString", "coordinates": [[0, 0, 9], [0.002, 0, 9]]},
        {"type": "MultiPoint", "coordinates": [[0, 0], [0.002, 0]]},
        {
            "type": "MultiLineString",
            "coordinates": [[[179.999, 0], [180, 0]], [[-180, 0], [-179.999, 0]]],
        },
        {
            "type": "GeometryCollection",
            "geometries": [{"type": "LineString", "coordinates": [[0, 0], [0.002, 0]]}],
        },
    ],
)
def test_bare_geojson_geometries_are_routes(write, geometry):
    assert inspect(write("r.json", geometry))["length"] == pytest.approx(4 * STEP)


def test_geojson_errors_name_the_key(write):
    broken = collection(("Polygon", [[[0, 0], [1, None], [1, 1]]]))
    assert "features[0].geometry.coordinates[0][1][1]" in refusal(inspect, write("r.json", broken))
    metres = collection(("Polygon", [box(0, 0, 500, 500)]))
    assert "`local`" in refusal(inspect, write("r.json", metres))


def gpx(tag, *steps):
    return "".join(f'<{tag} lat="0" lon="{step / 1000}"/>' for step in steps)


def test_gpx_prefers_lines_to_waypoints_and_joins_segments(write):
    track = f"<trk><trkseg>{gpx('trkpt', 0, 1)}</trkseg><trkseg>{gpx('trkpt', 2, 3)}</trkseg></trk>"
    marks, route = gpx("wpt", 0, 1), f"<rte>{gpx('rtept', 0, 2)}</rte>"
    for body, steps in ((marks, 2), (marks + route, 4), (marks + track, 6)):
        facts = inspect(write("r.gpx", f"<gpx>{body}</gpx>"))
        assert facts["length"] == pytest.approx(steps * STEP)
    assert warned(facts, "joined 2 segments") and warned(facts, "not 2 'waypoints'")
    assert "2 candidates" in refusal(inspect, write("r.gpx", f"<gpx>{route}{track}</gpx>"))
    assert "line 2" in refusal(inspect, write("r.gpx", '<gpx>\n<wpt lat="1"/></gpx>'))


@pytest.mark.parametrize(
    "shape",
    [
        "<gx:Track><gx:coord>0 0 5</gx:coord><gx:coord/><gx:coord>0.002 0 5</gx:coord></gx:Track>",
        "<MultiGeometry><LineString><coordinates>0, 0\n0.002, 0</coordinates>"
        "</LineString></MultiGeometry>",
        "<Point><coordinates>0,0</coordinates></Point></Placemark>"
        "<Placemark><Point><coordinates>0.002,0</coordinates></Point>",
    ],
)
def test_kml_shapes_are_routes_also_when_zipped(write, shape):
    text = f"<kml><Document><Folder><Placemark>{shape}</Placemark></Folder></Document></kml>"
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", text)
    for file in (write("r.kml", text), write("r.kmz", packed.getvalue())):
        assert inspect(file)["length"] == pytest.approx(4 * STEP)


def test_a_kml_polygon_keeps_its_hole(load, write):
    outer, inner = (
        f"<{tag}><LinearRing><coordinates>{' '.join(f'{x},{y}' for x, y in ring)}</coordinates>"
        f"</LinearRing></{tag}>"
        for tag, ring in (
            ("outerBoundaryIs", box(0, 0, 9, 9)),
            ("innerBoundaryIs", box(3, 3, 6, 6)),
        )
    )
    write("a.kml", f"<kml><Placemark><Polygon>{outer}{inner}</Polygon></Placemark></kml>")
    assert (
        len(load({"area": {"outline": {"file": "a.kml", "crs": "local"}, "spacing": 3}}).points)
        == 8
    )
