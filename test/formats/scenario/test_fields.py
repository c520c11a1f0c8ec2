import numpy as np
import pytest
from shapely.geometry import LinearRing, Point

from test.formats.files import ROBOT, box, collection, refusal, warned

GRID = {"grid": {"bounds": [0, 0, 20, 10], "shape": [3, 2]}}


def test_a_grid_runs_in_x_first_and_includes_its_bounds(load):
    task = load(GRID)
    assert task.points.tolist() == [[0, 0], [10, 0], [20, 0], [0, 10], [10, 10], [20, 10]]
    assert task.spacing == (10, 10)


def test_an_area_keeps_the_holes_and_parts_of_its_file(load, write):
    parts = [[box(0, 0, 10, 10), box(2, 2, 8, 8)], [box(20, 0, 25, 10)]]
    write("plot.geojson", collection(("MultiPolygon", parts)))
    task = load({"area": {"outline": {"file": "plot.geojson", "crs": "local"}, "spacing": 1}})
    assert len(task.points) == 100 - 36 + 50
    assert not (np.abs(task.points - 5) < 3).all(axis=1).any()


@pytest.mark.parametrize(
    ("area", "expected"),
    [
        ({"outline": [[0, 0], [9, 9], [9, 0], [0, 9]], "spacing": 1}, "Self-intersection"),
        ({"outline": [[0, 0], [9, 9], [9, 9]], "spacing": 1}, "fewer than three"),
        ({"outline": box(0, 0, 9, 9), "holes": [box(0, 0, 9, 9)], "spacing": 1}, "no points"),
    ],
)
def test_an_unusable_area_is_refused(load, area, expected):
    assert expected in refusal(load, {"area": area})


@pytest.mark.parametrize(("spacing", "within"), [(1, 3.5), (0.7, 0.5), (3, 20.5)])
def test_a_corridor_is_the_grid_points_near_the_route(load, spacing, within):
    points = load({"corridor": {"spacing": spacing, "within": within}}).points
    found = set(map(tuple, np.round(points / spacing).astype(int).tolist()))
    route = LinearRing(ROBOT["path"])
    steps = range(-int(within / spacing) - 1, int((40 + within) / spacing) + 2)
    share = {
        (i, j): route.distance(Point(i * spacing, j * spacing)) / within
        for i in steps
        for j in steps
    }
    assert len(found) == len(points)
    assert (
        {p for p in share if share[p] < 0.99} <= found <= {p for p in share if share[p] <= 1.0001}
    )


def test_a_column_gives_production_and_consumption(load, write):
    write("soil.csv", "x,y,Zinc,ease\n1,1,100,2\n2,2,300,3\n")
    field = {"points": "soil.csv", "production": {"column": "zinc", "scale": 1e-4}}
    task = load(field, {"consumption": {"base": 1, "column": 4}})
    assert task.production == pytest.approx([0.01, 0.03])
    assert task.robots[0].consumption.tolist() == [3, 4]


@pytest.mark.parametrize(
    ("cell", "column", "expected"),
    [
        ("NA", "zinc", "soil.csv, line 3: has 'NA' in column 'zinc', which is a missing value"),
        ("-1", "zinc", "soil.csv, line 3: has the negative rate -1"),
        ("1", "zink", "Did you mean 'zinc'?"),
    ],
)
def test_a_bad_rate_in_a_file_is_named(load, write, cell, column, expected):
    write("soil.csv", f"x,y,zinc\n1,1,100\n2,2,{cell}\n")
    assert expected in refusal(load, {"points": "soil.csv", "production": {"column": column}})


def test_geojson_points_have_rates_too(load, write):
    places = ("Point", [7, 46]), ("MultiPoint", [[7.001, 46], [7.002, 46]])
    write("p.json", collection(*places, properties=[{"Rate": 1}, {"Rate": "2"}]))
    task = load({"points": "p.json", "production": {"column": "Rate"}})
    assert task.production.tolist() == [1, 2, 2]


def test_later_zones_win_and_hotspots_add(load):
    zones = [{"polygon": box(5, 0, 20, 10), "rate": 2}, {"polygon": box(15, 5, 25, 15), "rate": 3}]
    hotspots = [{"center": [0, 1], "sigma": 1, "height": 1}]
    task = load(GRID | {"production": {"base": 1, "zones": zones, "hotspots": hotspots}})
    assert task.production == pytest.approx([1 + np.exp(-0.5), 2, 2, 1, 2, 3])


def test_zones_take_their_rates_from_a_property(load, write):
    plots = ("Polygon", [box(-1, -1, 5, 11)]), ("Polygon", [box(15, -1, 25, 5)])
    write("z.json", collection(*plots, properties=[{"growth": 4}, {"growth": 6}]))
    zones = [{"polygon": {"file": "z.json", "crs": "local"}, "rate": "growth"}]
    task = load(GRID | {"production": {"zones": zones, "scale": 0.5}})
    assert task.production.tolist() == [2, 0, 3, 2, 0, 0]


def test_a_zone_without_points_is_reported(load):
    zones = [{"polygon": box(50, 50, 60, 60), "rate": 2}]
    assert warned(load(GRID | {"production": {"zones": zones}}), "holds none")


@pytest.mark.parametrize("offset", [0, 5e6])
def test_samples_of_a_plane_give_that_plane_and_the_nearest_outside(load, write, offset):
    places = np.vstack([box(0, 0, 20, 20)[:4], np.random.default_rng(0).uniform(0, 20, (20, 2))])
    rows = "".join(f"{x + offset},{y + offset},{1 + x + 2 * y}\n" for x, y in places)
    write("s.csv", f"x,y,v\n{rows}5,5,NA\n" if not offset else f"x,y,v\n{rows}")
    points = (np.array([[3, 4], [19, 1], [-50, -50]]) + offset).tolist()
    task = load({"points": points, "production": {"samples": "s.csv", "column": "v"}})
    assert task.production == pytest.approx([12, 22, 1])
    assert warned(task, "left out 1 samples") == (not offset)


def test_samples_on_one_line_give_the_nearest_and_repeats_are_averaged(load, write):
    write("s.csv", "x,y,v\n0,0,1\n0,0,3\n10,0,5\n20,0,7\n")
    task = load(GRID | {"production": {"samples": "s.csv", "column": "v"}})
    assert task.production.tolist() == [2, 5, 7] * 2


@pytest.mark.parametrize(
    "rate",
    [
        "36/hour",
        "0.6 per minute",
        "864 / Day",
        "0.01/s",
        {"base": 36, "per": "hour"},
        {"base": [36], "per": "hour"},
        {"hotspots": [{"center": [1, 1], "sigma": 1, "height": 864}], "per": "day"},
    ],
)
def test_a_rate_may_be_per_minute_hour_or_day(load, rate):
    task = load({"points": [[1, 1]], "production": rate}, {"consumption": rate})
    assert (task.production, task.robots[0].consumption) == pytest.approx((0.01, 0.01))


@pytest.mark.parametrize("rate", ["3/week", "-1/hour", "1,5/h", "fast"])
def test_a_rate_in_words_is_refused(load, rate):
    assert "2/hour" in refusal(load, {"points": [[1, 1]], "production": rate})


def test_a_column_named_per_hour_is_not_taken_per_second_in_silence(load, write):
    write("p.csv", "x,y,dirt_per_hour\n1,1,36")
    rate = {"column": "dirt_per_hour"}
    assert warned(load({"points": "p.csv", "production": rate}), "Give `per`")
    task = load({"points": "p.csv", "production": rate | {"per": "hour"}})
    assert (task.production.tolist(), task.warnings) == ([0.01], ())


def test_a_corridor_needs_a_route_and_counts_a_shared_one_once(load):
    corridor = {"corridor": {"spacing": 0.2, "within": 2}}
    assert "every robot's `path` is auto" in refusal(load, corridor, {"path": "auto"})
    assert len(load(corridor, {"count": 400}).points) == len(load(corridor).points)


def test_too_many_points_times_hotspots_are_refused_at_once(load):
    hotspots = [{"center": [i, 0], "sigma": 1, "height": 1} for i in range(1001)]
    grid = {"bounds": [0, 0, 9, 9], "shape": [1000, 1000]}
    assert "points times" in refusal(load, {"grid": grid, "production": {"hotspots": hotspots}})


def test_a_version_in_quotes_and_an_empty_title_are_accepted(load):
    assert load(version="1", title=None).title == ""
    assert "Upgrade" in refusal(load, version="2")
