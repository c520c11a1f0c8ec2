"""Run every benchmark, and print a Markdown table."""

from __future__ import annotations

import importlib.util
import itertools
from collections.abc import Iterator

from benchmarks import controller, field_node, planner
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


if __name__ == "__main__":
    rows = itertools.chain(planner.measure(), controller.measure(), _field_rows())
    print("| case | processor time | figure | target |\n| --- | --- | --- | --- |")
    for row in rows:
        print(row, flush=True)
