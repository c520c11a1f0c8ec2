"""The `site` section."""

import math

import numpy as np
import pytest
from PIL import Image
from shapely.geometry import Point

from persist_ros.model.geometry.obstacles import Obstacles
from test.formats.files import ROBOT, SAMPLES, box, collection, refusal, warned

POND = box(10, 20, 14, 23)
MASK = {"resolution": 0.5, "occupied_thresh": 0.65, "free_thresh": 0.196, "negate": 0}


@pytest.fixture
def mask(write, tmp_path):
    """Save shades of grey as a Nav2 map or mask, and give its name."""

    def mask(shades, origin=(0, 0, 0), **keys):
        Image.fromarray(np.array(shades, dtype=np.uint8)).save(tmp_path / "mask.pgm")
        return write("mask.yaml", MASK | {"image": "mask.pgm", "origin": origin} | keys).name

    return mask


def local(name):
    return {"file": name, "crs": "local"}


def test_keep_out_takes_corners_and_every_polygon_of_a_file(load, write):
    shapes = ("Polygon", [POND, box(11, 21, 12, 22)]), ("Polygon", [box(0, 40, 2, 42)])
    write("ponds.geojson", collection(*shapes))
    write("bed.csv", "x,y\n0,50\n3,50\n3,51\n0,51\n")
    site = load(site={"keep_out": [local("ponds.geojson"), "bed.csv", box(0, 60, 1, 61)]}).site
    assert site.declared and site.keep_out.area == pytest.approx(11 + 4 + 3 + 1)
    assert Obstacles.of(site).distance([[11.5, 21.5], [13, 21]]).tolist() == [0.5, 0]
    assert load(site={"keep_out": "bed.csv"}).site.keep_out.area == 3
    chosen = load(site={"keep_out": [local("ponds.geojson") | {"select": 2}]})
    assert chosen.site.keep_out.area == 4


def test_a_closed_line_among_polygons_keeps_out_and_an_open_one_is_warned_of(load, write):
    lines = ("LineString", box(0, 40, 2, 42)), ("LineString", [[0, 50], [5, 50]])
    write("ponds.geojson", collection(("Polygon", [POND]), *lines))
    task = load(site={"keep_out": [local("ponds.geojson")]})
    assert task.site.keep_out.area == 12 + 4 and warned(task, "keeps nothing out")


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.name)
def test_a_boundary_and_a_keep_out_come_in_every_format(load, sample):
    for key in ("boundary", "keep_out"):
        site = load(robot={"path": "auto"}, site={key: str(sample)}).site
        assert getattr(site, key).length == pytest.approx(3400, rel=1e-3)


def test_a_mask_keeps_out_of_its_black_cells_wherever_it_lies(load, mask):
    shades = np.random.default_rng(0).choice([0, 0, 128, 205, 255], (12, 9))
    site = load(site={"keep_out": [mask(shades, origin=[20, 40, math.pi / 2])]}).site
    assert site.keep_out.area == pytest.approx(0.25 * (shades == 0).sum())
    for (row, column), shade in np.ndenumerate(shades[::-1]):
        centre = Point(20 - 0.5 * (row + 0.5), 40 + 0.5 * (column + 0.5))
        assert site.keep_out.contains(centre) == (shade == 0)
        assert Obstacles.of(site).blocked(centre.coords[0])[0] == (shade == 0)


def test_a_mask_with_nothing_black_is_warned_of(load, mask):
    assert warned(load(site={"keep_out": [mask([[255, 128]])]}), "keeps nothing out")


@pytest.mark.parametrize(
    ("site", "expected"),
    [
        ({"keep_out": [box(10, -1, 14, 1)]}, "enters a keep-out area, first at (10.00, 0.00)"),
        ({"keep_out": [box(10, -3, 14, -0.2)]}, "passes 0.2 m from an obstacle at (10.00, 0.00)"),
        ({"boundary": box(-1, -1, 30, 40)}, "is outside the boundary, first at (30.00, 0.00)"),
    ],
)
def test_a_route_that_breaks_the_site_is_refused_with_the_place(load, site, expected):
    assert f"robots[0].path: {expected}" in refusal(load, site=site)


@pytest.mark.parametrize(
    ("shade", "expected"),
    [(0, "crosses an occupied cell"), (205, "crosses a cell that the map marks unknown")],
)
def test_a_cell_that_is_not_free_blocks_a_route(load, mask, shade, expected):
    site = {"map": mask([[255, 255, shade, 255]], origin=[-1, -1, 0], resolution=2)}
    route = {"path": [[0, 0], [6, 0]]}
    assert f"{expected}, first at (3.00, 0.00)" in refusal(load, robot=route, site=site)


def test_clearance_widens_the_berth(load):
    site = {"keep_out": [box(10, -3, 14, -0.3)]}
    assert not load(robot={"clearance": 0.05}, site=site).warnings
    assert "0.06 m of clearance needs 0.31 m" in refusal(load, robot={"clearance": 0.06}, site=site)


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("pond.geojson", None, "site.keep_out[0]: names"),
        ("pond.geojson", '{"type": ', "pond.geojson, line 1: is not valid JSON"),
        ("pond.geojson", collection(), "holds no coordinates"),
        ("pond.csv", "x,y\n0,9\n5,9\n", "fewer than three corners"),
        ("pond.csv", "x,y\n0,9\n5,14\n5,9\n0,14\n", "is no valid polygon"),
        ("mask.pgm", b"P5\n1 1\n255\n\0", "give its YAML file"),
        (
            "mask.yaml",
            MASK | {"image": "gone.pgm", "origin": [0, 0, 0]},
            "gone.pgm: does not exist",
        ),
    ],
)
def test_a_keep_out_that_cannot_be_read_exits_2(cli, write, name, content, expected):
    if content is not None:
        write(name, content)
    field = {"points": [[1, 1]], "production": 0.01}
    scenario = write("s.yaml", {"field": field, "robots": [ROBOT], "site": {"keep_out": [name]}})
    status, _, err = cli("plan", scenario)
    assert status == 2 and expected in err
