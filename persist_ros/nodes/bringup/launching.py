"""What the launch files share: arguments, and the graph as `launch` actions."""

from __future__ import annotations

import atexit
import math
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.logging import get_logger
from launch_ros.actions import Node

import persist_ros
from persist_ros.model.errors import InputError, PersistError
from persist_ros.model.plan import Plan
from persist_ros.model.task import Task
from persist_ros.nodes.bringup.graph import NodeSpec
from persist_ros.nodes.bringup.rviz import rviz_config

DESCRIPTIONS = {
    "scenario": "A scenario file, or the name of a shipped example.",
    "plan": "A plan file to start with, in place of planning.",
    "robot": "The robot's name; needed if there are several.",
    "rviz": "Whether to start RViz.",
    "gui": "Whether to open the simulator's window.",
    "speedup": "Simulated seconds in a real one, at most.",
    "duration": "Simulated seconds to run; 0 for ever.",
    "use_sim_time": "Whether to follow /clock, as for Gazebo.",
    "noise": "Uniform noise of up to ± this on the simulated production.",
    "error": "A constant added to the simulated production.",
}


class Arguments:
    """The values of a launch file's arguments."""

    def __init__(self, context: Any) -> None:
        self._values = context.launch_configurations

    def text(self, name: str) -> str:
        """An argument as it was given."""
        return str(self._values[name])

    def fill(self, name: str, value: str) -> None:
        """Give a value to an argument that was left empty."""
        self._values[name] = value

    def flag(self, name: str) -> bool:
        """An argument that is true or false."""
        value = self.text(name).lower()
        if value not in ("true", "false", "1", "0"):
            raise InputError(f"{name}:=", f"is {value!r}", "Give true or false.")
        return value in ("true", "1")

    def number(self, name: str) -> float:
        """An argument that is a number."""
        try:
            value = float(self.text(name))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{name}:=", f"is {self.text(name)!r}", "Give a number.")
        return value


def launch_description(
    build: Callable[[Arguments], list[Any]], **defaults: str | None
) -> LaunchDescription:
    """Declare the arguments in `defaults` (None if required), and launch what `build` returns."""
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=DESCRIPTIONS[name])
        for name, default in defaults.items()
    ]
    action = OpaqueFunction(function=lambda context: build(Arguments(context)))
    return LaunchDescription([*declared, action])


def node_actions(specs: Sequence[NodeSpec], variables: dict[str, str] | None = None) -> list[Node]:
    """The nodes. All end with the simulator, or if one refuses its input; else they carry on."""

    def action(spec: NodeSpec) -> Node:
        def on_exit(event: Any, context: Any) -> Shutdown | None:
            if context.is_shutdown:
                return None
            if event.returncode in (2, 3):
                raise PersistError(f"{spec.name} refused to run; its message is above")
            if spec.executable == "unicycle_simulator":
                return Shutdown(reason="the simulation has ended")
            return None

        return Node(
            package="persist_ros",
            executable=spec.executable,
            namespace=spec.namespace,
            ros_arguments=spec.parameter_arguments or None,
            additional_env=variables,
            output="screen",
            on_exit=on_exit,
        )

    return [action(spec) for spec in specs]


def make_plan(task: Task) -> tuple[Plan, str]:
    """Plan here, so that the robots can be put down on their courses. The planner gets the file."""
    logger = get_logger("persist_ros")
    plan = persist_ros.plan(task, progress=logger.info)
    for warning in dict.fromkeys(task.warnings + plan.warnings):
        logger.warning(warning)
    folder = tempfile.TemporaryDirectory(prefix="persist_ros_")
    atexit.register(folder.cleanup)
    file = Path(folder.name) / "plan.json"
    persist_ros.save_plan(plan, file)
    return plan, str(file)


def rviz_action(task: Task, use_sim_time: bool) -> Node:
    """RViz, with `rviz_config`."""
    folder = tempfile.TemporaryDirectory(prefix="persist_ros_")
    file = Path(folder.name) / "persist_ros.rviz"
    file.write_text(rviz_config(task))
    return Node(
        package="rviz2",
        executable="rviz2",
        arguments=["-d", str(file)],
        parameters=[{"use_sim_time": use_sim_time}],
        on_exit=lambda *_: folder.cleanup(),
    )
