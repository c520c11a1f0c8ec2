"""The plan in the view: all that stays the same while the robots run."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.task import Task
from persist_ros.nodes.support.runtime import LATCHED, PersistNode
from persist_ros.nodes.view import colours
from persist_ros.nodes.view.layout import Layout
from persist_ros.nodes.view.legend import Legend, draw_scale, figure, square
from persist_ros.nodes.view.sheet import Layer, Place, Sheet, Tiles
from persist_ros.nodes.view.site import draw_site
from persist_ros.planning.analysis.encounters import find_encounters
from persist_ros.planning.analysis.evaluation import in_task_order

if TYPE_CHECKING:
    from persist_ros.planning.analysis.evaluation import Evaluation

_REPEAT = 2.0  # seconds; RViz's Reset button forgets the markers, and does not ask for them again
_STRIPE = 6.0  # units of a shared course that have one robot's colour
_MAX_COURSE_POINTS, _MAX_UNSERVED_TILES = 1000, 4096


class PlanView:
    """Publishes /plan/markers: at once, latched, and again now and then while RViz listens."""

    def __init__(self, node: PersistNode) -> None:
        self._publisher = node.create_publisher(MarkerArray, "/plan/markers", LATCHED)
        self._markers: MarkerArray | None = None
        node.every_wall(_REPEAT, self._repeat)

    @staticmethod
    def prepare(
        task: Task, plan: Plan, evaluation: Evaluation, header: Header, learned: bool = False
    ) -> MarkerArray:
        """The markers. `learned` says that the task's rates come from readings."""
        # They have no stamp, so RViz needs no transform from the time of planning.
        sheet = Sheet(Header(frame_id=header.frame_id), Layout.of(task))
        sheet.clear()
        draw_site(sheet, task.site)
        draw_scale(sheet)
        legend, robots = Legend(sheet), in_task_order(task, plan.robots)
        legend.title("level of the field")
        legend.bar(colours.LEVELS, top_level(evaluation.peak))
        _draw_courses(sheet, legend, robots)
        _draw_rates(legend, task, "learned production" if learned else "production")
        _draw_unserved(sheet, legend, task, evaluation)
        if task.site.keep_out is not None or task.site.boundary is not None:
            legend.swatch(colours.ALARM, "out of bounds")
        _draw_halts(sheet, legend, robots)
        if not all(robot.slot for robot in robots):
            _draw_encounters(sheet, legend, task, robots)
        return MarkerArray(markers=sheet.markers)

    def publish(self, markers: MarkerArray) -> None:
        """Show what `prepare` made."""
        self._markers = markers
        self._publisher.publish(markers)

    def _repeat(self) -> None:
        if self._markers is not None and self._publisher.get_subscription_count():
            self._publisher.publish(self._markers)


def top_level(planned_peak: float) -> float:
    """The level that gets the lightest colour."""
    return planned_peak if 0 < planned_peak < math.inf else 1.0


def _draw_courses(sheet: Sheet, legend: Legend, robots: Sequence[RobotPlan]) -> None:
    """Each course in its robot's colour, or its robots' in turn, round a core shaded by speed."""
    top = max(float(robot.speeds.max()) for robot in robots)
    courses = [robot.path.vertices.tobytes() for robot in robots]
    for index, robot in enumerate(robots):
        sharing = [other for other, course in enumerate(courses) if course == courses[index]]
        stripe = _STRIPE * sheet.layout.unit
        arcs = np.union1d(robot.path.arcs, robot.edges)
        if len(arcs) > _MAX_COURSE_POINTS:
            arcs = np.linspace(0, robot.path.length, _MAX_COURSE_POINTS)
        middles = (arcs[:-1] + arcs[1:]) / 2
        cells = np.searchsorted(robot.edges, middles) - 1
        speeds = robot.speeds[np.clip(cells, 0, len(robot.speeds) - 1)]
        places = robot.path.position_at(arcs)
        lift = index / len(robots)  # lines at one height would flicker where they cross
        turns = (middles // stripe).astype(int) % len(sharing)
        paint = [colours.robot_colour(sharing[turn]) for turn in turns.tolist()]
        sheet.ribbon("courses", places, 1.2, paint, Layer.COURSES + lift)
        shades = colours.SPEEDS.colours(speeds / top)
        sheet.ribbon("routes", places, 0.5, shades, Layer.SPEEDS + lift)
    legend.title("planned speed, m/s")
    legend.bar(colours.SPEEDS, top)


def _draw_rates(legend: Legend, task: Task, name: str) -> None:
    top = float(task.production.max())
    if np.ptp(task.production):
        legend.title(f"{name}, per s")
        legend.inset(task.points, task.spacing, task.production / top)
        legend.bar(colours.RATES, top)
    else:
        legend.title(f"{name}: {figure(top)} per s")


def _draw_unserved(sheet: Sheet, legend: Legend, task: Task, evaluation: Evaluation) -> None:
    points = task.points[~evaluation.served]
    if len(points):
        pitch = task.spacing or (2 * sheet.layout.unit, 2 * sheet.layout.unit)
        tiles = Tiles(points, pitch, _MAX_UNSERVED_TILES)
        sheet.tiles("unreachable", tiles, colours.UNSERVED, Layer.FLOOR)
        legend.swatch(colours.UNSERVED, "out of reach")


def _draw_halts(sheet: Sheet, legend: Legend, robots: Sequence[RobotPlan]) -> None:
    halts = [
        (halt, tuple(robot.path.position_at(robot.edges[halt.cell]).tolist()))
        for robot in robots
        for halt in robot.halts
    ]
    for halt, (x, y) in halts:
        if halt.turn:
            _turn(sheet, "halts", (x, y))
        else:
            square(sheet, "halts", (x, y), colours.TEXT)
            below = x, y - 3 * sheet.layout.unit
            sheet.text("halts", below, f"{figure(halt.seconds)} s", colours.TEXT)
    if not all(halt.turn for halt, _ in halts):
        legend.swatch(colours.TEXT, "stop")
    if any(halt.turn for halt, _ in halts):
        legend.symbol(_turn, "turn on the spot")


def _draw_encounters(sheet: Sheet, legend: Legend, task: Task, robots: Sequence[RobotPlan]) -> None:
    encounters = find_encounters(task, robots)
    for encounter in encounters:
        _encounter(sheet, "encounters", (encounter.x, encounter.y))
    if encounters:
        legend.symbol(_encounter, "robots could collide")


def _turn(sheet: Sheet, group: str, place: Place) -> None:
    sheet.disc(group, place, 1.4, colours.TEXT, Layer.PLACES)


def _encounter(sheet: Sheet, group: str, place: Place) -> None:
    sheet.disc(group, place, 3.0, colours.ALARM, Layer.PLACES + 0.5)
