"""Everything at once: walls, sight, designed routes, a timetable, learning and imperfect robots."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from persist_ros import evaluate, load_plan, load_task, plan, save_plan, simulate

SCENARIO = """
version: 1
coordination: clock
site: {map: flat.yaml}
design: {effort: 0.2}
field:
  map: {file: flat.yaml, spacing: 0.5}
  production: 0.01
  unreachable: trim
robots:
  - name: guard
    count: 2
    path: auto
    footprint: {radius: 2.0, sight: true, inset: 0.05}
    consumption: 1.5
    speed: {min: 0.1, max: 0.8}
    limits: {acceleration: 0.8, yaw_rate: 1.5}
    size: 0.3
    clearance: 0.15
    plant: {lag: 0.25, latency: 0.1, gain: 0.93, noise: 0.01, heading_bias: 0.04}
learning: {gain: 0.15}
truth:
  production: {base: 0.01, hotspots: [{center: [8, 4.5], sigma: 0.8, height: 0.08}]}
  sensor: {noise: 0.2, rate: 2}
"""


@pytest.fixture
def scenario(tmp_path):
    """Two rooms of 5 m by 6 m with two doors between them, and a pillar in one."""
    floor = np.full((60, 100), 254, dtype=np.uint8)
    floor[[0, -1]] = floor[:, [0, -1]] = floor[:, 49:51] = floor[25:35, 20:26] = 0
    floor[7:21, 49:51] = floor[39:53, 49:51] = 254
    Image.fromarray(floor).save(tmp_path / "flat.png")
    (tmp_path / "flat.yaml").write_text(
        "image: flat.png\nresolution: 0.1\norigin: [0, 0, 0]\nnegate: 0\n"
        "occupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )
    (tmp_path / "scenario.yaml").write_text(SCENARIO)
    return tmp_path / "scenario.yaml"


def test_the_field_stays_bounded_and_nothing_touches(scenario):
    task = load_task(scenario)
    save_plan(plan(task), scenario.with_name("plan.json"))
    first = load_plan(scenario.with_name("plan.json"))
    assert all(robot.phase is not None for robot in first.robots)
    assert first.points > 0.9 * len(task.points)

    seen = simulate(task, first, duration=6 * first.robots[0].period)
    assert seen.replans
    assert (seen.collisions, seen.wall_contacts, seen.unstable) == (0, 0, 0)
    assert seen.peak <= 1.1 * seen.planned_peak
    truth = replace(task, production=task.truth.at(0))
    assert seen.peak < evaluate(truth, first.robots).peak
