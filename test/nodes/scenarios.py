"""Small scenarios with short laps."""

import yaml


def robot(name, x=0.0, **changes):
    """A robot on a circle of radius 1 m about (x, 0)."""
    return {
        "name": name,
        "path": {"shape": "circle", "center": [x, 0], "radius": 1},
        "footprint": {"radius": 0.6},
        "consumption": 1.0,
        "speed": {"min": 0.4, "max": 1.6},
        "limits": {"acceleration": 2.0, "yaw_rate": 3.0},
        "cells": 40,
        **changes,
    }


def lone(production=(0.3, 0.05, 0.05), **changes):
    """One robot. Its first point is unstable at constant speed."""
    field = {"points": [[0, 1], [-1, 0], [0, -1]], "production": list(production)}
    return {"version": 1, "field": field, "robots": [robot("rover", **changes)]}


def team(count=2, **changes):
    """A row of robots whose circles touch, with a point at the top of each."""
    points = [[2 * i, 1] for i in range(count)] + [[2 * i + 1, 0] for i in range(count)]
    return {
        "version": 1,
        "objective": "robust",
        "field": {"points": points, "production": [0.25] * count + [0.08] * count},
        "robots": [robot(f"r{i}", 2 * i, **changes) for i in range(count)],
    }


def write(folder, scenario):
    """Save a scenario, always under the same name, and return its file."""
    file = folder / "scenario.yaml"
    file.write_text(yaml.safe_dump(scenario))
    return file
