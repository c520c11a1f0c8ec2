"""Run the benchmarks named, or else all of them, and print a Markdown table."""

from __future__ import annotations

import importlib.util
import sys
from collections.abc import Iterator

from benchmarks import controller, field_node, learning, planner, routes, sites, timetable
from benchmarks.timing import Row


def _field_rows() -> Iterator[Row]:
    if not importlib.util.find_spec("rclpy"):
        yield Row("Field simulator: not run, since it needs ROS", None)
        return
    figures = field_node.measure()
    for key, name in (("state", "/field/state"), ("all", "state, cloud and markers")):
        case = f"Field simulator, 10⁵ points, 10 robots, publishing {name}"
        yield Row(case, None, figures[f"{key}_core_share"], "of a core", most=0.5)
        yield Row("The same: updates received", None, figures[f"{key}_hz"], "Hz", least=9.5)


GROUPS = {
    "planner": planner.measure,
    "sites": sites.measure,
    "routes": routes.measure,
    "timetable": timetable.measure,
    "learning": learning.measure,
    "controller": controller.measure,
    "field": _field_rows,
}

if __name__ == "__main__":
    names = sys.argv[1:] or GROUPS
    if unknown := set(names) - set(GROUPS):
        sys.exit(f"There is no benchmark {min(unknown)}. Choose from {', '.join(GROUPS)}.")
    print("| case | processor time | figure | target |\n| --- | --- | --- | --- |")
    for name in names:
        for row in GROUPS[name]():
            print(row, flush=True)
