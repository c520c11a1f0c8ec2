"""Keeps a simulation's commands away from real robots of the same name on the network."""

from __future__ import annotations

import os

# Imposed, not defaulted: sourcing ROS sets the range to SUBNET, which looks like a user's choice.
LOCAL = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}


def exposure() -> list[str]:
    """A warning for each way the simulation could reach other computers despite `LOCAL`."""
    get, causes = os.environ.get, []
    if get("ROS_DISTRO") == "humble" and get("ROS_LOCALHOST_ONLY") != "1":
        causes.append(("Humble has no discovery range", "set ROS_LOCALHOST_ONLY=1"))
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        if get(name):
            causes.append((f"{name} is set", "unset it"))
    if "zenoh" in get("RMW_IMPLEMENTATION", ""):
        causes.append(("rmw_zenoh has no discovery range", "use a router with no links"))
    return [
        f"{cause}, so a real robot with the same topics could obey this simulation. "
        f"If there is one, {remedy}, or choose another ROS_DOMAIN_ID."
        for cause, remedy in causes
    ]
