"""Robots that a scenario can name with `preset`.

Each preset holds robot keys as a scenario would give them; the user's own keys win.
"""

from __future__ import annotations

from typing import Any


def _multicopter(**ros: str) -> dict[str, Any]:
    return {
        "speed": {"min": 0.5, "max": 5.0},
        "limits": {"acceleration": 1.5, "yaw_rate": 0.7, "lateral_acceleration": 2.0},
        "size": 5.0,
        "ros": ros,
        "controller": {"lookahead": 0.3},
    }


PRESETS: dict[str, dict[str, Any]] = {
    # A Burger. The lateral acceleration keeps the outer wheel under its 0.22 m/s in a turn.
    "turtlebot3": {
        "speed": {"min": 0.04, "max": 0.18},
        "limits": {"acceleration": 0.3, "yaw_rate": 1.0, "lateral_acceleration": 0.06},
        "size": 0.21,
        "ros": {"base_frame": "base_footprint"},
        "controller": {"lookahead": 0.1},
    },
    "turtlesim": {
        "speed": {"min": 0.3, "max": 2.0},
        "limits": {"acceleration": 2.0, "yaw_rate": 2.0},
        "size": 1.0,
        "ros": {"command_type": "twist", "pose_topic": "pose", "pose_type": "turtlesim"},
        "controller": {"lookahead": 0.02},
    },
    # The model in config/gazebo.
    "gazebo": {
        "speed": {"min": 0.1, "max": 0.8},
        "limits": {"acceleration": 0.5, "yaw_rate": 1.0},
        "size": 0.55,
        "ros": {"command_type": "twist"},
        "controller": {"lookahead": 0.05},
    },
    # With MAVROS running in `mavros` under the robot's namespace.
    "mavros": _multicopter(
        command_topic="mavros/setpoint_velocity/cmd_vel",
        command_type="mavros",
        pose_topic="mavros/local_position/odom",
        fix_topic="mavros/global_position/global",
    ),
    # Over uXRCE-DDS. The controller adds each message's version to its topic.
    "px4": _multicopter(
        command_topic="fmu/in/trajectory_setpoint",
        command_type="px4",
        pose_topic="fmu/out/vehicle_local_position",
        pose_type="px4",
        fix_topic="fmu/out/vehicle_global_position",
    ),
    # Over its own DDS, whose topics take no namespace.
    "ardupilot": _multicopter(
        command_topic="/ap/cmd_vel",
        command_type="ardupilot",
        pose_topic="/ap/pose/filtered",
        pose_type="ardupilot",
        fix_topic="/ap/navsat",
    ),
}


def preset_keys(preset: str, namespace: str) -> dict[str, Any]:
    """A preset's keys for a robot in `namespace`, which TurtleBot3 puts before its frames."""
    keys = dict(PRESETS[preset])
    if preset == "turtlebot3" and (prefix := namespace.strip("/")):
        keys["ros"] = {**keys["ros"], "base_frame": f"{prefix}/{keys['ros']['base_frame']}"}
    return keys
