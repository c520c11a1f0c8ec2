"""The field simulator, fed by robots that stand where the test puts them."""

from dataclasses import replace

import numpy as np
import pytest

from test.nodes import bench, scenarios  # isort: split

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.parameter import Parameter
from std_msgs.msg import Header, String

from persist_ros import evaluate, plan
from persist_ros.model.motion import Pose
from persist_ros.model.site import Site
from persist_ros.msg import ControllerStatus, FieldState, FieldTask
from persist_ros.nodes.field.topics import TaskPublisher
from test.nodes.harness import LATCHED
from test.sites import room
from test.tasks import SQUARE, simple_task


def rates(ros, states, steps=4):
    """The rate of change of each level over each of the next steps."""
    new = ros.wait_for_more(states, steps + 3)[-steps - 1 :]
    return np.diff([s.levels for s in new], axis=0) / np.diff([s.elapsed for s in new])[:, None]


def start_late(ros, tmp_path, scenario, **parameters):
    """Start the field simulator once the planner has published."""
    tasks = ros.record(FieldTask, "/field/task", LATCHED)
    ros.node("planner", scenario=scenarios.write(tmp_path, scenario))
    ros.wait_until(lambda: tasks)
    return ros.node("field_simulator", **parameters)


def set_parameters(ros, **values):
    changes = [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]
    service = "/field_simulator/set_parameters_atomically"
    return ros.call(service, SetParametersAtomically, parameters=changes).result


def test_consumption_adds_up_stops_at_zero_and_ends_with_silence(ros, tmp_path):
    scenario = scenarios.team()
    scenario["field"] = {"points": [[1, 0], [0, 1]], "production": [0.2, 0.1]}
    scenario["robots"][0]["consumption"] = [0.15, 1.0]
    scenario["robots"][1]["ros"] = {"pose_type": "pose_stamped", "start": [1, 0, 0]}
    first = bench.Robot(ros, "/r0", Pose(1.0, 0.0, 0.0))
    second = bench.Robot(ros, "/r1", gives=PoseStamped)
    second.fall_silent()
    states = ros.record(FieldState, "/field/state")
    diagnostics = ros.record(DiagnosticArray, "/diagnostics")
    field = start_late(ros, tmp_path, scenario)

    ros.wait_until(lambda: states and states[-1].silent == ["r1"])
    assert rates(ros, states) == pytest.approx(np.tile([0.05, 0.1], (4, 1)), abs=1e-3)
    assert "r1 is silent" in field.log
    ros.wait_until(lambda: diagnostics and "r1 is silent" in diagnostics[-1].status[0].message)
    assert diagnostics[-1].status[0].level == DiagnosticStatus.WARN

    first.fall_silent()
    ros.wait_until(lambda: states[-1].silent == ["r0", "r1"])
    assert rates(ros, states) == pytest.approx(np.tile([0.2, 0.1], (4, 1)), abs=1e-3)

    ros.wait_until(lambda: states[-1].levels[0] > 0.6)
    first.report, second.report = bench.odometry, lambda pose, stamp: PoseStamped()
    since = len(states)
    ros.wait_until(lambda: states[-1].levels[0] == 0)
    levels, times = np.array([(s.levels[0], s.elapsed) for s in states[since:]]).T
    assert (np.diff(levels) / np.diff(times)).min() == pytest.approx(0.2 - 0.15 - 1, abs=1e-3)
    assert all(state.levels[0] == 0 for state in ros.wait_for_more(states, 3))


def test_noise_and_error_change_the_production_and_may_be_set_meanwhile(ros, tmp_path):
    states = ros.record(FieldState, "/field/state")
    start_late(ros, tmp_path, scenarios.lone(), noise=0.2, error=1, rate=50)
    deviations = rates(ros, states, 80) - [0.3, 0.05, 0.05]
    assert deviations.mean() == pytest.approx(1, abs=0.04)
    assert deviations.std() == pytest.approx(0.2 / np.sqrt(3), rel=0.25)
    assert np.abs(deviations - 1).max() <= 0.21

    assert not set_parameters(ros, noise=-1.0).successful
    assert set_parameters(ros, noise=0.0, error=0.5).successful
    ros.wait_for_more(states, 10)
    assert rates(ros, states) == pytest.approx(np.tile([0.8, 0.55, 0.55], (4, 1)), abs=0.02)


def test_walls_and_resting_stop_the_work_and_contacts_are_counted(ros, tmp_path):
    """The test plays the planner, so that the scene can come after its task."""
    task = simple_task(SQUARE, [[4, 1], [6, 1]], 0.2)
    site = Site(room(14, 14, (6.9, 2.6, 7.1, 4), pose=(-2, -2, 0)))
    task = replace(task, site=site, robots=(replace(task.robots[0], sight=True),))
    made = plan(task)
    field_task, scene = TaskPublisher.prepare(
        task, made, evaluate(task, made.robots), Header(frame_id="map")
    )
    scenes = ros.probe.create_publisher(String, "/field/scene", LATCHED)
    ros.probe.create_publisher(FieldTask, "/field/task", LATCHED).publish(field_task)
    reports = ros.probe.create_publisher(ControllerStatus, "/robot/status", LATCHED)
    bench.Robot(ros, "/robot", Pose(4.8, 1.0, 0.0))  # 0.1 m from the wall between the points
    states = ros.record(FieldState, "/field/state")
    field = ros.node("field_simulator")
    scenes.publish(String(data='{"task": 1}'))
    ros.wait_until(lambda: "the scene was refused" in field.log)
    scenes.publish(scene)

    ros.wait_until(lambda: "Contacts with obstacles: 1" in field.log)
    ros.wait_until(lambda: states and states[-1].levels[0] == 0)
    assert rates(ros, states) == pytest.approx(np.tile([0, 0.2], (4, 1)), abs=1e-3)
    reports.publish(ControllerStatus(state="resting"))
    ros.wait_until(lambda: states[-1].levels[0] > 0)
    assert rates(ros, states) == pytest.approx(np.full((4, 2), 0.2), abs=1e-3)


def test_warns_when_a_point_exceeds_its_planned_peak(ros, tmp_path):
    states = ros.record(FieldState, "/field/state")
    diagnostics = ros.record(DiagnosticArray, "/diagnostics")
    nodes = ros.start_graph(scenarios.write(tmp_path, scenarios.lone()), speedup=15)
    ros.wait_until(lambda: states and states[-1].steady)
    assert "exceeds" not in nodes["/field_simulator"].log

    ros.call("/rover/pause")
    ros.wait_until(lambda: states[-1].exceeding >= 2)
    assert nodes["/field_simulator"].log.count("exceeds its planned peak") == 1
    ros.wait_until(lambda: "exceeds its planned peak" in diagnostics[-1].status[0].message)
