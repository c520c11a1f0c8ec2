import math

import numpy as np
import pytest
import yaml
from PIL import Image

from persist_ros.formats.readers.nav2_map import read_map
from test.formats.files import TUTORIAL, inspect, refusal, warned

GREYS = np.array([[0, 205, 254], [254, 100, 254]], dtype=np.uint8)


@pytest.fixture
def save(tmp_path, write):
    def save(picture, name="map.png", **keys):
        (tmp_path / "images").mkdir(exist_ok=True)
        picture.save(tmp_path / "images" / name)
        usual = {"resolution": 2, "origin": [10, 20, 0], "negate": 0, "image": f"images/{name}"}
        thresholds = {"occupied_thresh": 0.65, "free_thresh": 0.196}
        return write("map.yaml", yaml.safe_dump(usual | thresholds | keys))

    return save


def drawn(file):
    site_map, _ = read_map(file)
    marks = np.where(site_map.free, ".", np.where(site_map.occupied, "#", "?"))
    return " ".join("".join(row) for row in marks[::-1])


@pytest.mark.parametrize("mode", ["L", "LA", "RGB", "RGBA", "P", "PGM", "16 bits"])
def test_each_kind_of_image_gives_the_same_cells(save, mode):
    if mode == "16 bits":
        file = save(Image.fromarray(GREYS.astype(np.uint16) * 257))
    elif mode == "PGM":
        file = save(Image.fromarray(GREYS), "map.pgm")
    else:
        file = save(Image.fromarray(GREYS).convert(mode))
    assert drawn(file) == "#?. .?."


@pytest.mark.parametrize(
    ("keys", "cells"),
    [
        ({"negate": 1}, ".## #?#"),
        ({"negate": True, "mode": "Scale"}, ".## #?#"),
        ({"occupied_thresh": 0.5}, "#?. .#."),
        ({"mode": "raw"}, ".?? ?#?"),
    ],
)
def test_the_keys_work_as_in_the_map_server(save, keys, cells):
    assert drawn(save(Image.fromarray(GREYS), **keys)) == cells


def test_transparent_pixels_are_unknown(save):
    image = Image.fromarray(GREYS).convert("LA")
    image.putpixel((2, 0), (254, 128))
    assert drawn(save(image)) == "#?? .?."


def test_a_colour_is_free_only_if_both_map_servers_say_so(save):
    yellow, pink, green, blue = (255, 255, 0), (255, 160, 255), (0, 255, 0), (0, 60, 255)
    colours = np.array([[yellow, pink, green, blue, (255, 255, 240)]], dtype=np.uint8)
    file = save(Image.fromarray(colours))
    assert drawn(file) == "??##." and warned(inspect(file), "4 coloured cells")


def test_unknown_grey_that_counts_as_free_is_reported(save):
    facts = inspect(save(Image.fromarray(GREYS), free_thresh=0.25))
    assert facts["free_cells"] == 4 and warned(facts, "free_thresh")
    assert not inspect(save(Image.fromarray(GREYS)))["warnings"]


def test_points_are_cell_centres_turned_about_the_origin(save, load):
    save(Image.fromarray(GREYS), origin=[10, 20, math.pi / 2])
    task = load({"map": {"file": "map.yaml"}}, {"path": [[9, 21], [7, 21]]})
    assert task.points == pytest.approx(np.array([[9, 21], [9, 25], [7, 25]]))
    assert task.site.map.resolution == 2 and warned(task, "occupied cell, first at (8.00, 21.00)")


def test_spacing_and_within_thin_the_points(load):
    room = {"file": str(TUTORIAL / "room.yaml"), "spacing": 0.22}
    route = {"path": [[1, 1], [5, 1]]}
    task = load({"map": room}, route)
    assert len(task.points) == 2272 / 4 and warned(task, "became 0.2 m")
    assert not warned(task, "route")
    near = load({"map": room | {"within": 0.2}}, route).points
    assert set(near[:, 1].round(2)) == {0.85, 1.05}
    assert warned(load({"map": room}, {"path": [[20, 20], [30, 20]]}), "leaves the map")


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"image": "gone.pgm"}, "gone.pgm: does not exist"),
        ({"image": "map.yaml"}, "no image"),
        ({"resolution": 0}, "resolution: is 0"),
        ({"origin": [0, 0]}, "at least 3"),
        ({"free_thresh": 0.9}, "above occupied_thresh"),
        ({"negate": 2}, "Give 0 or 1"),
        ({"mode": "binary"}, "trinary"),
    ],
)
def test_a_bad_map_is_refused(save, keys, expected):
    assert expected in refusal(inspect, save(Image.fromarray(GREYS), **keys))


def test_an_image_alone_points_to_its_yaml():
    assert "YAML" in refusal(inspect, TUTORIAL / "room.pgm")
