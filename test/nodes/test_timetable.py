"""A timetable kept over DDS, with every node in a process of its own."""

import math
import os
import signal
import time
from dataclasses import replace

import pytest

from test.nodes import bench, scenarios  # isort: split

from builtin_interfaces.msg import Time
from nav_msgs.msg import Odometry
from std_msgs.msg import Float64, Header, String

from persist_ros import load_task, plan, save_plan
from persist_ros.formats.plans.file import parse_plan, plan_text
from persist_ros.model.timetable import Slot, Window
from persist_ros.msg import ControllerStatus
from persist_ros.nodes.bringup.graph import describe
from persist_ros.nodes.support.plans import PlanPublisher
from persist_ros.nodes.support.stamps import SECOND, nanoseconds
from persist_ros.nodes.support.wiring import PARENT_VARIABLE
from persist_ros.planning.timetable.places import arcs_at
from persist_ros.sim.collisions import Collisions
from test.nodes.harness import LATCHED
from test.release import released_python

NAMES = ("r0", "r1")


def crossing(production=(0.05, 0.05)):
    """Two robots on circles that cross twice."""
    robots = [scenarios.robot(name, size=0.3) for name in NAMES]
    for robot, x in zip(robots, (0.0, 4.0), strict=True):
        robot["path"] = {"shape": "circle", "center": [x, 0], "radius": 2.5}
    field = {"points": [[-2.5, 0], [6.5, 0]], "production": list(production)}
    return {"version": 1, "coordination": "clock", "field": field, "robots": robots}


class Team:
    """The whole graph in simulated time, and what an onlooker can see of it."""

    def __init__(self, ros, folder):
        self.ros, self.file = ros, scenarios.write(folder, crossing())
        self.task = load_task(self.file)
        self.poses = [ros.record(Odometry, f"/{name}/odom", 5000) for name in NAMES]
        self.plans = [ros.record(String, f"/{name}/plan", LATCHED) for name in NAMES]
        self.lateness = ros.record(Float64, "/r0/lateness")
        planned = plan(self.task)
        self.lap = planned.robots[0].period
        specs = describe(self.task, str(self.file), speedup=10, plan=planned)
        self.nodes = {spec.name: ros.start_spec(spec) for spec in specs}
        ros.wait_until(lambda: all(self.plans) and all(self.poses) and self.clock > 8.0)

    @property
    def clock(self):
        return nanoseconds(self.poses[0][-1].header.stamp) / SECOND

    def plan_of(self, index):
        return parse_plan(self.plans[index][-1].data, "the topic").robots[0]

    def wait(self, seconds):
        until = self.clock + seconds
        self.ros.wait_until(lambda: self.clock >= until)

    def pause_clear_of_the_crossings(self):
        """Pause r0 if it is on the far side of its circle, with time frozen during the call."""
        if place(self.poses[0][-1])[0] > -1.0:
            return False
        simulator = self.nodes["/unicycle_simulator"]
        simulator.send_signal(signal.SIGSTOP)
        seen = 0
        while len(self.poses[0]) > seen:  # until the last pose that was sent has been read
            seen, quiet = len(self.poses[0]), time.monotonic() + 0.5
            self.ros.wait_until(lambda until=quiet: time.monotonic() > until)
        paused = place(self.poses[0][-1])[0] < -1.0 and self.ros.call("/r0/pause").success
        simulator.send_signal(signal.SIGCONT)
        return paused

    def off_slot(self, index):
        """The metres between a robot and where its latest plan wants it."""
        robot, message = self.plan_of(index), self.poses[index][-1]
        due = robot.path.position_at(arcs_at(robot, nanoseconds(message.header.stamp) / SECOND))
        return math.dist(due, place(message))

    def collisions(self):
        one, other = ({nanoseconds(m.header.stamp): place(m) for m in own} for own in self.poses)
        collisions = Collisions(self.task.robots)
        for stamp in sorted(one.keys() & other.keys()):
            collisions.observe(stamp / SECOND, [one[stamp], other[stamp]])
        assert math.isfinite(collisions.least_gap)
        return collisions.count


def place(odometry):
    return odometry.pose.pose.position.x, odometry.pose.pose.position.y


def test_with_the_base_station_gone_a_robot_paused_for_a_third_of_a_lap_returns(ros, tmp_path):
    team = Team(ros, tmp_path)
    for name in ("/planner", "/field_simulator"):
        team.nodes[name].send_signal(signal.SIGKILL)
    heard = ros.probe.get_subscriber_names_and_types_by_node("speed_controller", "/r0")
    assert heard and not [topic for topic, _ in heard if "r1" in topic]

    ros.wait_until(team.pause_clear_of_the_crossings)
    team.wait(team.lap / 3)
    assert team.off_slot(0) > 2.0
    assert ros.call("/r0/resume").success
    ros.wait_until(lambda: max(abs(message.data) for message in team.lateness) > team.lap / 4)

    resumed = team.clock
    ros.wait_until(
        lambda: abs(team.lateness[-1].data) < 0.05 or team.clock > resumed + 7 * team.lap
    )
    team.wait(team.lap)
    assert max(team.off_slot(0), team.off_slot(1)) < 0.2
    assert team.collisions() == 0


@pytest.mark.long
def test_a_replan_takes_effect_for_all_at_the_moment_announced(ros, tmp_path):
    team = Team(ros, tmp_path)
    scenarios.write(tmp_path, crossing(production=(0.17, 0.05)))
    assert ros.call("/replan").success
    ros.wait_until(lambda: all(len(plans) == 2 for plans in team.plans))
    (start,) = {team.plan_of(index).slot.start for index in range(2)}
    assert team.plan_of(0).period > 1.1 * team.lap
    team.wait(start - team.clock + 4 * team.plan_of(0).slot.cycle)
    assert max(team.off_slot(0), team.off_slot(1)) < 0.2
    assert team.collisions() == 0


def with_a_crossing():
    """The bench's circle on the wall clock, with a shared stretch opposite its start."""
    planned = bench.steady_plan()
    (robot,) = planned.robots
    window = Window(3.0, 3.6, robot.period / 2, robot.period / 2)
    slot = Slot(robot.period, time.time() % robot.period, 1, 0.25, 1.4, 0.35, 0.3, (window,))
    return replace(planned, robots=(replace(robot, slot=slot),))


@pytest.mark.long
def test_a_clock_that_disagrees_with_the_base_station_keeps_the_robot_out(ros):
    error = [5.0]
    base = ros.probe.create_publisher(Time, "/rover/base_clock", 1)

    def tell_the_time():
        stamp = time.time_ns() + int(error[0] * SECOND)
        base.publish(Time(sec=stamp // SECOND, nanosec=stamp % SECOND))

    ros.probe.create_timer(0.2, tell_the_time)
    statuses = ros.record(ControllerStatus, "/rover/status")
    robot = bench.Robot(ros)
    robot.held = True
    topic = ros.probe.create_publisher(String, "/rover/plan", LATCHED)
    topic.publish(String(data=plan_text(with_a_crossing())))
    ros.node("speed_controller", "/rover")
    ros.wait_until(lambda: statuses and "behind the base station's" in statuses[-1].reason)
    robot.held = False
    ros.wait_until(lambda: statuses[-1].state == "waiting")
    ros.wait_for_more(robot.commands, 200)
    assert 2.0 < math.atan2(robot.body.pose.y, robot.body.pose.x) < 3.0

    error[0] = 0.0
    ros.wait_until(lambda: robot.body.pose.y < -0.8)


@pytest.mark.long
@pytest.mark.parametrize("source", ["topic", "file"])
def test_the_released_controller_never_drives_a_timetable(source, ros, tmp_path):
    planned, robot = with_a_crossing(), bench.Robot(ros)
    program = "from persist_ros.nodes.speed_controller import main; sys.exit(main())"
    command = [*released_python(tmp_path, program), "--ros-args", "-r", "__ns:=/rover"]
    if source == "file":
        save_plan(planned, tmp_path / "plan.json")
        command += ["-p", f"plan:={tmp_path / 'plan.json'}"]
    else:
        PlanPublisher(ros.probe, "/rover").publish(
            planned.robots[0], planned, Header(frame_id="map")
        )
    controller = ros.start(*command, **{PARENT_VARIABLE: str(os.getpid())})
    if source == "file":
        assert ros.finish(controller) != 0 and "version" in controller.log
    else:
        robot.assert_stopped("bad_trajectory")
    assert all(map(bench.is_zero, robot.commands))
