"""What `persist-ros plan` says of timetables."""

from dataclasses import replace

import pytest

from persist_ros import load_task, plan
from persist_ros.model.settings.link import Link
from persist_ros.planning.analysis.summary import summarise
from persist_ros.planning.timetable.account import timetable_json
from test.cli.command import SCENARIO, run, write

SCENARIO += "    cells: 20\n"
PAIR = SCENARIO.replace("[0.25, 0.05]", "0.05") + "    count: 2\n"
OPPOSED = SCENARIO.replace("[0.25, 0.05]", "0.05") + (
    "  - {name: other, path: [[0, 0], [0, 10], [10, 10], [10, 0]], footprint: {radius: 1.5},\n"
    "     cells: 20, consumption: 1.0, speed: {min: 0.2, max: 2.0}}\n"
)
CLOCK = "coordination: clock\n"


def test_robots_that_share_a_route_are_told_what_a_timetable_gives(capsys, tmp_path):
    offer = run(capsys, "plan", write(tmp_path, PAIR), "--json").json
    assert "coordination: clock" in run(capsys, "plan", write(tmp_path, PAIR)).out
    timed = run(capsys, "plan", write(tmp_path, PAIR + CLOCK), "--json").json
    assert offer["timetable_estimate"] == pytest.approx(timed["peak"], rel=0.03)
    assert timed["peak"] < 0.6 * offer["peak"] < timed["peak_if_clocks_lost"]
    assert timed["timetable"]["least_separation"]["gap"] == pytest.approx(9.5, abs=0.5)
    assert timed["robots"][1]["phase"] == pytest.approx(timed["timetable"]["cycle"] / 2)


def test_a_timetable_is_told_with_its_separation_and_the_bound_for_lost_clocks(capsys, tmp_path):
    out = run(capsys, "plan", write(tmp_path, PAIR + CLOCK)).out
    assert "least separation" in out and "If the clocks are lost" in out
    assert "could collide" not in out


def test_aircraft_that_share_a_route_at_different_heights_are_told_too(tmp_path):
    task = load_task(write(tmp_path, PAIR))
    robots = [replace(r, link=Link(altitude=10.0 * i)) for i, r in enumerate(task.robots)]
    summary = summarise(task := replace(task, robots=robots), plan(task))
    assert not summary.encounters
    assert timetable_json(summary)["timetable_estimate"] < 0.6 * summary.plan.peak


def test_a_lone_robot_hears_nothing_of_timetables(capsys, tmp_path):
    assert "timetable" not in run(capsys, "plan", write(tmp_path)).out


def test_with_no_timetable_to_be_found_the_place_is_named_and_the_status_is_3(capsys, tmp_path):
    result = run(capsys, "plan", write(tmp_path, OPPOSED + CLOCK))
    assert result.status == 3
    assert "keeps rover and other apart near (" in result.out + result.err
    assert "found none" in run(capsys, "plan", write(tmp_path, OPPOSED)).out
