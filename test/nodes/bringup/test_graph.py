"""Which nodes a task gets, and where its simulated robots start. No node is run."""

from dataclasses import replace

import numpy as np
import pytest

from persist_ros import load_task, plan
from persist_ros.model.learning import Learning
from persist_ros.model.settings.plant import SENSED_TOPIC, Plant
from persist_ros.nodes.bringup.graph import describe
from persist_ros.planning.timetable.handover import announce
from persist_ros.planning.timetable.places import arcs_at
from test.nodes import scenarios


def convoy(folder, **changes):
    """Three robots on one circle."""
    robots = [scenarios.robot(name, size=0.2) for name in "abc"]
    return load_task(scenarios.write(folder, {**scenarios.lone(), "robots": robots, **changes}))


def parameters(task, **options):
    return {spec.name: spec.parameters for spec in describe(task, "site.yaml", **options)}


def starts(task, made):
    """(robots, 2) where the simulator puts them, though the task does not have their routes."""
    undesigned = replace(task, robots=tuple(replace(robot, path=None) for robot in task.robots))
    poses = parameters(undesigned, plan=made)["/unicycle_simulator"]["poses"]
    return np.reshape(poses, (-1, 3))[:, :2]


def test_robots_on_one_course_start_on_it_and_apart(tmp_path):
    task = convoy(tmp_path, objective="robust")
    places = starts(task, plan(task))
    assert np.hypot(*places.T) == pytest.approx(1, abs=0.01)
    assert np.hypot(*(places - np.roll(places, 1, axis=0)).T).min() > 0.4


def test_robots_start_where_they_are_due_when_the_timetable_takes_effect(tmp_path):
    task = convoy(tmp_path, coordination="clock")
    made = plan(task)
    assert not parameters(task, plan=made)["/planner"]["queued_start"]
    assert parameters(task, plan=made, simulated=False)["/planner"]["queued_start"]
    for robot, place in zip(announce(made, None, 0.0).robots, starts(task, made), strict=True):
        due = robot.path.position_at(arcs_at(robot, np.array([robot.slot.start])))[0]
        assert place == pytest.approx(due, abs=0.02)


def test_real_robots_get_a_learner_but_never_made_up_readings(tmp_path):
    task = convoy(tmp_path)
    assert "/learner" not in parameters(task)
    task = replace(task, learning=Learning())
    simulated, real = parameters(task), parameters(task, simulated=False)
    assert "/learner" in simulated.keys() & real.keys()
    assert simulated["/field_simulator"]["scenario"] == "site.yaml"
    assert "scenario" not in real["/field_simulator"]


def test_a_controller_is_wired_to_its_robots_simulated_faults(tmp_path):
    task = convoy(tmp_path)
    plants = Plant(), Plant(noise=0.1), Plant(base="multicopter")
    robots = [replace(r, plant=plant) for r, plant in zip(task.robots, plants, strict=True)]
    nodes = parameters(replace(task, robots=tuple(robots)))
    wiring = [
        (nodes[name]["pose_topic"], nodes[name]["command_type"])
        for name in ("/a/speed_controller", "/b/speed_controller", "/c/speed_controller")
    ]
    assert wiring == [
        ("odom", "twist_stamped"),
        (SENSED_TOPIC, "twist_stamped"),
        ("odom", "mavros"),
    ]
    assert Plant.from_text(nodes["/unicycle_simulator"]["plants"][1], "").noise == 0.1
