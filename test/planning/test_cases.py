"""Scenarios on real sites, and fleets, with the figures that they must give."""

from dataclasses import replace

import pytest

from persist_ros import InfeasibleError, evaluate, load_task, plan
from persist_ros.planning.analysis.summary import summarise
from persist_ros.planning.planner import check
from test.cli.command import write
from test.sites import SHARED, needs_the_depot
from test.tasks import with_robots


@needs_the_depot
def test_rooms_behind_walls_are_not_counted_as_watched():
    task = load_task(SHARED / "see_through_walls.yaml")
    assert "1920 of the 2400 points served are never in sight" in plan(task).warnings[0]
    with pytest.raises(InfeasibleError, match="1920 of 2400 points are unreachable"):
        plan(with_robots(task, sight=True))


@needs_the_depot
def test_even_dirt_gains_nothing_over_top_speed():
    task = load_task(SHARED / "even_dirt.yaml")
    assert summarise(task, plan(task)).top_speed_gain == pytest.approx(1, abs=0.005)


@needs_the_depot
def test_a_grazed_survey_plans_with_trim():
    task = replace(load_task(SHARED / "grazed_survey.yaml"), trim=True)
    result = plan(task)
    assert result.points > 1400
    assert evaluate(task, result.robots).unstable == 0


@pytest.mark.parametrize("count", [30, pytest.param(1000, marks=pytest.mark.long)])
def test_a_fleet_on_separate_routes_is_as_feasible_as_one_of_it(count, tmp_path):
    def fleet(size):
        lines = ["field: {corridor: {spacing: 3, within: 2}, production: 0.005}", "robots:"]
        lines += [
            f"- {{path: {{shape: rectangle, bounds: [{60 * k}, 0, {60 * k + 40}, 25]}}, "
            f"name: r{k}, footprint: {{radius: 3}}, consumption: 1, speed: {{min: 0.2, max: 2}}}}"
            for k in range(size)
        ]
        return check(load_task(write(tmp_path, "\n".join(lines))))

    one, many = fleet(1), fleet(count)
    assert many.points == count * one.points
    assert many.sustainable_share == pytest.approx(one.sustainable_share, rel=1e-4)
