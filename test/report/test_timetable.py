"""The time-distance chart."""

import numpy as np
import pytest

from persist_ros.planning.timetable.places import closest_approach
from test.planning.timetable.teams import crossing, shared_route

pytest.importorskip("matplotlib")

from persist_ros.report.timetable import timetable_caption, timetable_figure


@pytest.mark.parametrize(("scene", "courses"), [(crossing, 2), (shared_route, 1)])
def test_there_is_a_chart_for_each_course_over_the_separation(scene, courses):
    task, planned = scene()
    *charts, separation = timetable_figure(task, planned).axes
    assert len(charts) == courses
    named = {text.get_text() for axes in charts for text in axes.get_legend().get_texts()}
    assert named >= {robot.name for robot in task.robots}
    assert separation.get_xlim() == (0, planned.robots[0].slot.cycle)

    least = closest_approach(task.robots, planned.robots).gap
    assert np.min(separation.lines[0].get_ydata()) == pytest.approx(least)
    assert f"least separation is {least:.3g} m" in timetable_caption(task, planned)
