import html
import io
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import shapely.geometry
from PIL import Image
from shapely.geometry import box

from persist_ros import load_task, plan, save_plan
from persist_ros.model.footprint import Disk, Polygon
from persist_ros.model.geometry.sight import Sight
from persist_ros.model.robot import Stop
from persist_ros.model.site import Site, SiteMap
from persist_ros.planning.analysis.summary import summarise
from persist_ros.report import figures, page
from persist_ros.report.tiles import tile
from persist_ros.sim.outlines import outlines
from test.cli.command import INFEASIBLE, SCENARIO, run, write
from test.sites import room
from test.tasks import SQUARE, simple_task

CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
TITLE = r'</title><script>document.title = "run"</script><b>$\frac{ & ${body} 倉庫'

# Opens the report in a frame, works its controls as a reader would, and writes down what it saw.
READER = """<iframe src="report.html" width="1000" height="800"></iframe><pre id="seen"></pre>
<script>
const wait = (ms) => new Promise((done) => setTimeout(done, ms));
onload = async () => {
  const page = frames[0].document, get = (id) => page.getElementById(id);
  for (let i = 0; i < 200 && !get("reading").textContent; i++) await wait(25);
  const look = () => [get("reading").textContent, get("playback").toDataURL()];
  const first = look();
  get("time").value = 150;
  get("time").dispatchEvent(new Event("input"));
  const second = look();
  get("play").click();
  await wait(500);
  seen.textContent = JSON.stringify({
    title: page.title, heading: page.querySelector("h1").textContent,
    opening: page.querySelector("section").textContent,
    pictures: [...page.images].map((image) => image.naturalWidth),
    readings: [first[0], second[0]], redrawn: first[1] !== second[1],
    played: Number(get("time").value), bold: page.querySelectorAll("b").length,
  });
};
</script>"""


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_the_page_works_in_a_browser_and_text_stays_text(capsys, tmp_path):
    scenario = write(tmp_path, f"{SCENARIO}title: {json.dumps(TITLE)}\n")
    assert run(capsys, "report", scenario, "-o", tmp_path / "report.html").status == 0
    (tmp_path / "reader.html").write_text(READER)
    flags = """--headless --disable-gpu --disable-quic --no-first-run --disable-sync --dump-dom
        --disable-background-networking --disable-component-update --allow-file-access-from-files
        --virtual-time-budget=20000 --enable-logging=stderr""".split()  # noqa: SIM905
    flags += ["--no-sandbox"] * (os.geteuid() == 0) + [f"--user-data-dir={tmp_path / 'profile'}"]
    browser = subprocess.run(
        [CHROMIUM, *flags, (tmp_path / "reader.html").as_uri()],
        capture_output=True,
        encoding="utf-8",
        timeout=180,
    )
    assert "CONSOLE" not in browser.stderr
    seen = json.loads(html.unescape(re.search('<pre id="seen">(.*?)</pre>', browser.stdout)[1]))
    assert (seen["title"], seen["heading"], seen["bold"]) == (TITLE, TITLE, 0)
    for phrase in ("Stable", "peaks at", "A lap takes", "tolerates", "top speed"):
        assert phrase in seen["opening"]
    assert len(seen["pictures"]) == 5 and min(seen["pictures"]) > 500
    assert seen["readings"][0].startswith("0.0 s") and len(set(seen["readings"])) == 2
    assert seen["redrawn"]
    assert seen["played"] > 150


@pytest.mark.long
def test_a_million_points_stay_under_10_mb_and_need_no_network():
    side = np.linspace(0, 10, 1000)
    points = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    production = np.random.default_rng(0).uniform(0, 0.05, len(points))  # noise packs worst
    task = simple_task(SQUARE, points, production, footprint=Disk(7))
    task = replace(task, spacing=(side[1], side[1]))
    text = page.feasible("Large", summarise(task, plan(task)))
    assert len(text.encode()) < 10e6
    assert "1,000,000 points" in text
    assert not re.search(r"https?://|(src|href)=\"(?!data:)", text)


def test_an_infeasible_task_gets_a_page_with_conflicts_and_remedies(capsys, tmp_path):
    result = run(capsys, "report", write(tmp_path, INFEASIBLE), "-o", tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert result.status == 3
    assert "Not stable" in text
    assert "<td>1</td><td>5</td><td>10</td>" in text
    assert "multiply the minimum speed" in text


@pytest.mark.parametrize("spacing", [None, (0.1, 0.1)])
def test_tiles_are_few_and_never_hide_the_worst_point(spacing):
    points = 0.1 * np.array(list(np.ndindex(300, 200)))
    values = np.random.default_rng(0).random(len(points))
    task = replace(simple_task(SQUARE, points), spacing=spacing)
    tiles = tile(task, values, 1000)
    assert 400 < len(tiles.points) <= 1500
    assert values.argmax() in tiles.points
    assert (abs(points[tiles.points] - tiles.centres) <= tiles.size / 2 + 1e-9).all()


def test_a_rotated_map_lies_under_the_routes():
    wall = np.zeros((40, 100), dtype=bool)
    wall[10:20, 40:60] = True  # about (5, 1.5) in the map, and so (8.5, 5) once turned
    site = SiteMap(~wall, wall, 0.1, (10.0, 0.0, np.pi / 2))
    figure, axes = figures.map_figure(replace(simple_task(SQUARE, [[5, 0]]), site=Site(site)))
    picture = Image.open(io.BytesIO(figures.render(figure))).convert("L")
    for place, shade in (((8.5, 5), 0), ((5, 1.5), 255)):
        x, y = axes.transData.transform(place)
        assert picture.getpixel((int(x), int(picture.height - y))) == shade


def test_the_main_figure_and_the_animation_are_saved(capsys, tmp_path):
    scenario = write(tmp_path)
    assert run(capsys, "plan", scenario, "--plot", tmp_path / "plan.png").status == 0
    assert Image.open(tmp_path / "plan.png").width > 1000
    assert run(capsys, "simulate", scenario, "--animate", tmp_path / "lap.gif").status == 0
    animation = Image.open(tmp_path / "lap.gif")
    assert animation.n_frames > 50


def office_corner():
    """A robot with sight and a stop, by a wall that hides a point, on a timetable with another."""
    task = simple_task(SQUARE, [[5, 1], [10, 5], [5, 3]], [0.02, 0.04, 0.01], footprint=Disk(4))
    site = Site(room(14, 14, (4, 4, 10, 4.2), pose=(-2, -2, 0)), box(4, 5, 6, 7))
    robot = replace(task.robots[0], sight=True, stops=(Stop(0, 5, 3.0, working=False),), cells=40)
    robots = robot, replace(robot, name="other")
    return replace(task, site=site, robots=robots, ignore_unreachable=True, coordination="clock")


def test_the_page_knows_the_site_halts_and_timetable_of_designed_routes():
    task = office_corner()
    made = plan(task)
    undesigned = replace(task, robots=tuple(replace(robot, path=None) for robot in task.robots))
    summary = summarise(undesigned, made)
    text = page.feasible("Corner", summary)
    for words in ("<h2>Timetable", "clocks drift", "1 more points", "<td>designed", "no timetable"):
        assert words in text
    assert "could collide" not in text
    panels = figures.main_figure(summary).get_axes()
    labels = {label for axes in panels for label in axes.get_legend_handles_labels()[1]}
    assert {"keep out", "out of reach", "stop", "halt"} <= labels

    data = json.loads(re.search('type="application/json">(.*?)</script>', text)[1])
    shapes = [parts for parts in data["robots"][0]["footprints"] if parts]
    rest = 1 - len(shapes) / len(data["times"])
    assert rest == pytest.approx(made.robots[0].rests.sum() / made.robots[0].period, abs=0.01)
    areas = [shapely.geometry.Polygon(parts[0]).area for parts in shapes]
    assert min(areas) < 0.9 * max(areas)


def test_a_polygon_is_cut_where_a_wall_hides_it():
    sight = Sight.of(Site(room(10, 10, (6, 0, 6.5, 10))))
    (part,) = outlines(Polygon([[0, -1], [3, -1], [3, 1], [0, 1]]), (4.0, 5.0, 0.0), sight)
    assert [*part.min(axis=0), *part.max(axis=0)] == pytest.approx([4, 4, 6, 6])


@pytest.mark.long
def test_a_saved_plan_is_reported_only_with_its_own_scenario(capsys, tmp_path):
    scenario, saved = write(tmp_path), tmp_path / "plan.json"
    made = plan(load_task(scenario))
    save_plan(made, saved)
    command = "report", scenario, "--plan", saved, "-o", tmp_path / "report.html"
    assert run(capsys, *command).status == 0
    save_plan(replace(made, peak=2 * made.peak), saved)
    assert run(capsys, *command).status == 2
