"""A base station and three robots, each a network namespace, on a switch that leads nowhere."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from test.nodes.harness import Graph  # isort: split

import persist_ros
from persist_ros.formats.scenario.resources import share_directory
from persist_ros.nodes.bringup import graph
from persist_ros.nodes.bringup.supervisor import command_line
from test.nodes import scenarios

pytestmark = [
    pytest.mark.hosts,
    pytest.mark.skipif(not shutil.which("ip") or os.geteuid(), reason="needs root and iproute2"),
]

OUTAGE = 30.0  # seconds: past the 20 s after which Fast DDS forgets a silent peer


def ip(command):
    subprocess.run(["ip", *command.split()], check=True)


class Network(ExitStack):
    def __init__(self, ros, hosts):
        super().__init__()
        self._ros = ros
        self._switch = self._add("switch")
        ip(f"-n {self._switch} link add name bridge0 up type bridge mcast_snooping 0")
        for number, host in enumerate(hosts, start=1):
            space = self._add(host)
            ip(f"-n {self._switch} link add {host} up type veth peer name eth0 netns {space}")
            ip(f"-n {space} address add 192.168.77.{number}/24 dev eth0")
            ip(f"-n {space} link set eth0 up")
            ip(f"-n {space} link set lo up")
            ip(f"-n {space} route add 224.0.0.0/4 dev eth0")
            self.plug_in(host)

    def _add(self, host):
        ip(f"netns add {self._space(host)}")
        self.callback(ip, f"netns delete {self._space(host)}")
        return self._space(host)

    def _space(self, host):
        return f"persist-{os.getpid()}-{host}"

    def plug_in(self, host):
        ip(f"-n {self._switch} link set {host} master bridge0")

    def cut_off(self, host):
        """The host's own link stays up, as when a radio goes out of range."""
        ip(f"-n {self._switch} link set {host} nomaster")

    def start(self, host, command):
        return self._ros.start(
            *("ip", "netns", "exec", self._space(host), *command),
            ROS_AUTOMATIC_DISCOVERY_RANGE="SUBNET",
            ROS_LOCALHOST_ONLY="0",
            FASTDDS_BUILTIN_TRANSPORTS="UDPv4",  # shared memory would bypass the network
        )

    def watch(self, host, topic):
        """A function that gives all the messages which `host` has heard on `topic`."""
        process = self.start(host, [sys.executable, Path(__file__).with_name("watch.py"), topic])
        return lambda: [json.loads(line) for line in process.output.split("\n")[:-1]]


def start_robot(network, robot):
    """The controller follows its own base's clock, which falls behind on a busy computer."""
    pose = list(graph.start_pose(robot.path))
    base = graph.NodeSpec("unicycle_simulator", {"robots": [robot.name], "poses": pose})
    controller = graph.controller(robot, {"use_sim_time": True})
    for spec in (base, controller):
        network.start(robot.name, [*command_line(spec), "-r", f"/clock:=/{robot.name}/clock"])
    return network.watch(robot.name, f"/{robot.name}/status")


def test_robots_keep_to_the_plan_while_the_base_station_is_cut_off(tmp_path):
    file = scenarios.write(tmp_path, scenarios.team(3))
    task = persist_ros.load_task(file)
    plan = persist_ros.plan(task)
    names = [robot.name for robot in task.robots]

    with Graph(tmp_path) as ros, Network(ros, ["base", *names]) as network:
        for spec in graph.base_station(task, str(file), "", {"use_sim_time": False}, {}):
            network.start("base", command_line(spec))
        field = network.watch("base", "/field/state")
        robots = [start_robot(network, robot) for robot in task.robots]

        def wait_for_field(condition, what):
            return ros.wait_until(lambda: field() and condition(field()[-1]) and field()[-1], what)

        ros.wait_until(lambda: all(r() and r()[-1]["laps"] >= 2 for r in robots), "two laps")
        wait_for_field(lambda state: not state["silent"], "the base to hear every robot")

        network.cut_off("base")
        heard = [len(robot()) for robot in robots]
        cut = wait_for_field(lambda state: state["silent"] == names, "the base to miss them all")
        last = wait_for_field(lambda state: state["elapsed"] > cut["elapsed"] + OUTAGE, "time")
        assert last["silent"] == names
        assert last["highest"] > 2 * plan.peak  # for all that the base knows

        network.plug_in("base")
        back = wait_for_field(lambda state: not state["silent"], "the base to hear them again")
        wait_for_field(lambda state: state["highest"] < plan.peak, "the field to come down")
        print(f"heard again after {back['elapsed'] - last['elapsed']:.1f} s")

        for robot, start, planned in zip(robots, heard, plan.robots, strict=True):
            statuses = robot()[start:]
            lap_error = max(abs(status["lap_time"] / planned.period - 1) for status in statuses)
            distance = max(status["tracking_error"] for status in statuses)
            print(f"{planned.name}: {lap_error=:.4f} {distance=:.4f}")
            assert {status["state"] for status in statuses} == {"tracking"}
            assert statuses[-1]["laps"] - statuses[0]["laps"] >= OUTAGE // planned.period
            assert lap_error < 0.05
            assert distance < 0.1


@pytest.mark.parametrize("starter", ["up", "launch"])
def test_a_simulation_is_heard_on_its_own_host_alone(tmp_path, starter):
    file = scenarios.write(tmp_path, scenarios.lone())
    command = [sys.executable, "-m", "persist_ros.cli.main", "up", file]
    if starter == "launch":
        pytest.importorskip("launch_ros", reason="launch_ros is not installed")
        launch_file = share_directory() / "launch" / "simulation.launch.py"
        command = ["ros2", "launch", "--noninteractive", launch_file, f"scenario:={file}"]

    with Graph(tmp_path) as ros, Network(ros, ["desk", "robot"]) as network:
        near, far = (network.watch(host, "/rover/status") for host in ("desk", "robot"))
        network.start("desk", command)
        ros.wait_until(lambda: near() and near()[-1]["laps"] >= 2, "two laps")
        assert not far()
        network.start("desk", command_line(graph.NodeSpec("speed_controller", {}, "/rover")))
        ros.wait_until(far, "a node that is not confined to be heard")
