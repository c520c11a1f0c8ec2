"""Each link flies a multicopter that booted far from the plan's origin to the right place."""

import importlib.util

import numpy as np
import pytest

from test.nodes import autopilots, bench, scenarios  # isort: split

from geometry_msgs.msg import PoseStamped

from persist_ros.formats.schema.presets import PRESETS
from persist_ros.model.path import Path
from persist_ros.msg import FieldState
from test.nodes.autopilots import ORIGIN, ArduPilot, Mavros, NewMavros, Px4

BOOT = (160.0, -120.0)  # 200 m from the origin
CENTRE, RADIUS = np.array([166.0, -120.0]), 4.0
PLAN = bench.steady_plan(Path(CENTRE + RADIUS * bench.CIRCLE.vertices), 2.0, origin=ORIGIN)
HAVE_PX4 = importlib.util.find_spec("px4_msgs") is not None
needs_px4 = pytest.mark.skipif(not HAVE_PX4, reason="px4_msgs is not installed")
LINKS = {
    "mavros": ("mavros", Mavros),
    "mavros 2.15": ("mavros", NewMavros),
    "ardupilot": ("ardupilot", ArduPilot),
    "px4": ("px4", Px4),
}


def links(*names):
    return [pytest.param(*LINKS[n], id=n, marks=[needs_px4] * (n == "px4")) for n in names]


def fly(vehicle, metres):
    """Wait until the vehicle has flown that much, and return its distances off the course."""
    start = len(vehicle.track)

    def far_enough():
        steps = np.diff(np.reshape(vehicle.track[start:], (-1, 3))[:, :2], axis=0)
        return np.hypot(*steps.T).sum() >= metres

    vehicle.ros.wait_until(far_enough, f"a flight of {metres} m")
    return np.abs(np.hypot(*(np.array(vehicle.track[start:])[:, :2] - CENTRE).T) - RADIUS)


@pytest.mark.parametrize(("preset", "kind"), links("mavros 2.15", "ardupilot", "px4"))
def test_lets_the_take_off_finish_then_climbs_and_flies_the_right_place(ros, preset, kind):
    vehicle = kind(ros, BOOT, BOOT)
    placed = ros.record(PoseStamped, "/uav/placed_pose")
    link = PRESETS[preset]["ros"]
    bench.start_controller(ros, PLAN, "/uav", altitude=4.5, lookahead=autopilots.LAG, **link)
    vehicle.wait_for("standing_by", "take off")
    assert (placed_at := ros.wait_for_more(placed)[-1].pose.position).z == 0
    assert (placed_at.x, placed_at.y) == pytest.approx(BOOT, abs=0.05)
    vehicle.take_off_to = 3.0
    ros.wait_until(lambda: vehicle.place[2] == 3.0 or vehicle.setpoints, "the take-off")
    assert not vehicle.setpoints

    vehicle.hand_over()
    ros.wait_until(lambda: vehicle.setpoints and any(vehicle.setpoints[-1][:2]), "it to set off")
    assert vehicle.setpoints[0] == (0, 0, 1, 0)
    assert vehicle.place[2] >= 3.5
    fly(vehicle, 9)
    assert fly(vehicle, 3).max() < 0.5
    assert vehicle.place[2] == pytest.approx(4.5, abs=0.2)

    ros.call("/uav/pause")
    ros.wait_until(lambda: not any(vehicle.setpoints[-1]), "a hover")
    assert not ros.probe.get_client_names_and_types_by_node("speed_controller", "/uav")


@pytest.mark.long
@pytest.mark.parametrize(("preset", "kind"), links(*LINKS))
def test_the_whole_graph_keeps_the_promise(ros, tmp_path, preset, kind):
    circle = {"shape": "circle", "center": CENTRE.tolist(), "radius": RADIUS}
    robot = {"name": "uav", "preset": preset, "path": circle, "footprint": {"radius": 2.5}}
    scenario = {
        "version": 1,
        "origin": {"latitude": ORIGIN.latitude, "longitude": ORIGIN.longitude},
        "field": {"points": [[166, -116], [166, -124]], "production": [0.25, 0.05]},
        "robots": [{**robot, "consumption": 1.0, "cells": 40, "ros": {"altitude": 5}}],
    }
    vehicle, field = kind(ros, BOOT, BOOT), ros.record(FieldState, "/field/state")
    ros.start_graph(scenarios.write(tmp_path, scenario), simulated=False)
    vehicle.wait_for("standing_by", "take off")
    vehicle.take_off_to = 5.0
    vehicle.hand_over()
    fly(vehicle, 30)
    errors = fly(vehicle, 50)
    ros.wait_until(lambda: field[-1].steady, "the steady state")
    print(
        f"off by {errors.max():.2f} m at most; peak {field[-1].peak / field[-1].planned_peak:.3f}"
    )
    assert errors.max() < 0.3
    assert not field[-1].silent
    assert field[-1].peak < 1.15 * field[-1].planned_peak


@pytest.mark.skipif(HAVE_PX4, reason="px4_msgs is installed")
def test_says_how_to_get_px4s_messages(ros):
    process = ros.node("speed_controller", **PRESETS["px4"]["ros"])
    assert ros.finish(process) == 2
    assert "Build the release of px4_msgs" in process.log
