"""Robots that a scenario can name with `preset`.

Each preset holds robot keys as a scenario would give them; the user's own keys win.
"""

from __future__ import annotations

from typing import Any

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
    # A multicopter, with MAVROS running in `mavros` under the robot's namespace.
    "mavros": {
        "speed": {"min": 0.5, "max": 5.0},
        "limits": {"acceleration": 1.5, "yaw_rate": 0.7, "lateral_acceleration": 2.0},
        "size": 5.0,
        "ros": {
            "command_topic": "mavros/setpoint_velocity/cmd_vel",
            "command_type": "mavros",
            "pose_topic": "mavros/local_position/odom",
        },
        "controller": {"lookahead": 0.3},
    },
}
