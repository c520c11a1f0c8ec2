"""Drive the plan in closed loop, without ROS, until the field is steady."""

from __future__ import annotations

import argparse
import math
from dataclasses import asdict
from typing import TYPE_CHECKING

import persist_ros
from persist_ros.cli import common
from persist_ros.cli.output import counted, print_json, show_progress, warn

if TYPE_CHECKING:
    from persist_ros.sim.closed_loop import Simulation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    common.add_scenario(parser)
    parser.add_argument("--plan", metavar="FILE", help="a saved plan, instead of planning")
    parser.add_argument("--duration", type=common.positive, metavar="S", help="simulated seconds")
    parser.add_argument(
        "--lag", type=float, metavar="S", help="the vehicles' response time, instead of plant.lag"
    )
    parser.add_argument("--animate", metavar="FILE", help="save a lap in steady state as a GIF")


def run(args: argparse.Namespace) -> int:
    """Run the command."""
    common.check_output(args.animate, (".gif",), args.scenario)
    task = common.load(args)
    plan = persist_ros.load_plan(args.plan) if args.plan else common.make_plan(task)
    result = persist_ros.simulate(
        task, plan, duration=args.duration, lag=args.lag, progress=show_progress
    )
    changing = task.learning or task.truth
    if (
        args.plan
        and not changing
        and not math.isclose(result.planned_peak, plan.peak, rel_tol=1e-6)
    ):
        warn(f"{args.plan} was made for another scenario, where its peak was {plan.peak:.6g}.")
    if args.animate:
        from persist_ros.report.animation import save_animation

        save_animation(task, plan, args.animate, args.lag)
        show_progress(f"Wrote {args.animate}")

    if result.missed:
        warn(_miss(result))
    if args.json:
        figures = ["peak", "planned_peak", "unstable", "duration", "missed"]
        figures += ["collisions", "wall_contacts", "least_gap"]
        robots = [asdict(robot) for robot in result.robots]
        lists = {"robots": robots, "replans": [replan._asdict() for replan in result.replans]}
        print_json({name: getattr(result, name) for name in figures} | lists)
        return 0
    for replan in result.replans:
        print(f"Replanned at {replan.time:.0f} s, since {replan.reason}.")
    print(f"Observed peak {result.peak:.6g} in {result.duration:.0f} simulated seconds.")
    print(f"Planned peak  {result.planned_peak:.6g}")
    if result.unstable:
        print(f"{result.unstable} points did not come back to zero in the second half of the run.")
    for robot in result.robots:
        timed = "" if math.isnan(robot.lap_time) else f" of {robot.lap_time:.4g} s"
        print(
            f"  {robot.name}: {counted(robot.laps, 'lap')}{timed} "
            f"(planned {robot.planned_lap_time:.4g} s), "
            f"{robot.rms_error:.2g} m RMS and at most {robot.max_error:.2g} m from the course"
        )
        if robot.concern:
            print(f"    Its controller reported: {robot.concern}.")
    if result.contacts:
        print(result.contacts)
    return 0


def _miss(result: Simulation) -> str:
    """How the plan was missed, and what gives it room."""
    faults = [f"{result.unstable} points were not cleared"] if result.unstable else []
    if result.peak > result.planned_peak > 0:
        faults.insert(0, f"the peak is {result.peak / result.planned_peak - 1:.0%} above it")
    return (
        f"The plan was missed: {' and '.join(faults) or 'the field rose'}. To allow for errors "
        "of position, give footprint.inset; for hold-ups, waits; for sharp corners, limits."
    )
