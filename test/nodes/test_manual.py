"""The parts of the ROS reference that can be checked without a running graph."""

import dataclasses
import importlib

import pytest
import yaml

from persist_ros.control.controller import State
from persist_ros.model.settings.link import Link
from persist_ros.model.settings.tuning import Tuning
from persist_ros.nodes.bringup.graph import MODULES, NodeSpec
from test.nodes.manual import table


def test_lists_every_state_in_order():
    rows = [(name, moves == "yes") for name, moves, _ in table("States", "State")]
    assert rows == [(state.value, state.moving) for state in State]


@pytest.mark.parametrize("node", MODULES)
def test_gives_each_parameters_default(node):
    importlib.import_module("test.nodes.harness")  # skips the test where ROS is absent
    groups = (Link, Tuning) if node == "speed_controller" else ()
    settings = importlib.import_module(NodeSpec(node, {}).module).Settings
    defaults = {f.name: f.default for g in (settings, *groups) for f in dataclasses.fields(g)}
    for name, default, _ in table(node, "Parameter"):
        assert yaml.safe_load(default) == (None if defaults[name] in ("", ()) else defaults[name])
