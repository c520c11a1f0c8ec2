"""The field under one plan: all that the node makes anew for each task."""

from __future__ import annotations

from collections.abc import Sequence

from persist_ros.model.geometry.sight import Sight
from persist_ros.model.motion import Pose
from persist_ros.nodes.field.scene import Scene
from persist_ros.nodes.field.states import RESTING
from persist_ros.nodes.field.task import ServedField
from persist_ros.nodes.field.watch import FieldWatch, carry_over
from persist_ros.nodes.view.field import FieldView, Figure
from persist_ros.sim.collisions import Collisions
from persist_ros.sim.field import Field
from persist_ros.sim.outlines import outlines


class Run:
    """Levels carry over from the `previous` run, and so do collisions if the bodies are the same.

    A point may pass its planned peak by the share `tolerance`. `seed` is for the noise.
    """

    def __init__(
        self, task: ServedField, scene: Scene, tolerance: float, seed: int, previous: Run | None
    ) -> None:
        self.task = task
        site_map = scene.obstacles.map if scene.obstacles and scene.sighted else None
        sight = Sight(site_map) if site_map else None
        self._sights = [sight if robot.name in scene.sighted else None for robot in task.robots]
        sweepers = [(robot.footprint, robot.consumption) for robot in task.robots]
        self.field = Field(task.points, task.production, sweepers, seed=seed, sights=self._sights)
        self.cycle = max(task.period, scene.cycle)
        self.watch = FieldWatch(task.production, task.planned_peaks, self.cycle, tolerance)
        self.view = FieldView(task.points, task.spacing, scene.layout, task.planned_peak)

        names, sizes = [r.name for r in task.robots], [r.size for r in task.robots]
        altitudes = [scene.altitudes.get(name) for name in names]
        self._bodies: object = names, sizes, altitudes, scene.site
        self.collisions = Collisions.of_bodies(names, sizes, altitudes, scene.obstacles)
        if previous:
            self.field.level[:] = carry_over(
                previous.task.points, previous.field.level, task.points
            )
            if previous._bodies == self._bodies:
                self.collisions = previous.collisions

    def advance(
        self,
        dt: float,
        before: Sequence[Pose | None],
        after: Sequence[Pose | None],
        states: Sequence[str],
    ) -> None:
        """Integrate `dt` seconds in which the robots moved so, in those `states`."""
        self.field.advance(dt, before, at_work(after, states))
        self.watch.update(self.field.level, dt, any(after))

    def figures(self, poses: Sequence[Pose | None], states: Sequence[str]) -> list[Figure]:
        """The robots, for the view. One that is not working shows no footprint."""
        figures = []
        for robot, sight, pose, state in zip(
            self.task.robots, self._sights, poses, states, strict=True
        ):
            parts = outlines(robot.footprint, pose, sight) if pose and state != RESTING else []
            figures.append(Figure(robot.name, robot.size, pose, parts, state))
        return figures

    def excess(self) -> str:
        """Where the field is above its planned peak, in words; empty if nowhere."""
        if not self.watch.exceeding:
            return ""
        x, y = self.task.points[self.watch.worst]
        return (
            f"the field exceeds its planned peak at {self.watch.exceeding} point(s), most at "
            f"({x:.7g}, {y:.7g}), where the plan promises "
            f"{self.task.planned_peaks[self.watch.worst]:.4g}"
        )


def at_work(poses: Sequence[Pose | None], states: Sequence[str]) -> list[Pose | None]:
    """`poses`, with None for each robot whose footprint does not act."""
    return [None if state == RESTING else pose for pose, state in zip(poses, states, strict=True)]
