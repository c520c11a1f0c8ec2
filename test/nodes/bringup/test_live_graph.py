"""The graph as it runs: robots are kept apart, and the reference page is true."""

import re

import pytest
import yaml

from test.nodes import scenarios
from test.nodes.harness import Graph  # isort: split

from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from persist_ros.formats.scenario.resources import share_directory
from persist_ros.msg import FieldState
from test.nodes.manual import table

NODES = {
    "planner": "/",
    "learner": "/",
    "speed_controller": "/r0",
    "field_simulator": "/",
    "unicycle_simulator": "/",
}
# These need a timetable on real time, and designed routes.
NOT_IN_THIS_GRAPH = {"planner": ("/<robot>/base_clock", "/<robot>/status")}
OF_EVERY_NODE = re.compile(r"parameter|/rosout|type_description|use_sim_time")


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    with Graph(tmp_path_factory.mktemp("live")) as ros:
        states = ros.record(FieldState, "/field/state")
        scenario = {**scenarios.team(), "learning": {}}
        scenario["robots"][1]["plant"] = {"noise": 0.001}
        ros.start_graph(scenarios.write(ros.folder, scenario))
        ros.wait_until(lambda: len(states) > 10)
        names = ros.probe.get_node_names_and_namespaces
        ros.wait_until(lambda: set(NODES.items()) | {("speed_controller", "/r1")} <= set(names()))
        yield ros


def endpoints(ros, node, namespace):
    """Each (direction, name, type) of a node, with its robot's name as <robot>."""
    queries = {
        "in": ros.probe.get_subscriber_names_and_types_by_node,
        "out": ros.probe.get_publisher_names_and_types_by_node,
        "service": ros.probe.get_service_names_and_types_by_node,
    }
    return {
        (direction, re.sub(r"^/r\d/", "/<robot>/", name), re.sub("/(msg|srv)/", "/", kinds[0]))
        for direction, query in queries.items()
        for name, kinds in query(node, namespace)
        if not OF_EVERY_NODE.search(name)
    }


@pytest.mark.parametrize(("robot", "poses"), [("/r0", "odom"), ("/r1", "sensed_odom")])
def test_no_controller_listens_to_anything_of_another_robots(live, robot, poses):
    topics = live.probe.get_subscriber_names_and_types_by_node("speed_controller", robot)
    assert {name for name, _ in topics} - {"/clock"} == {
        f"{robot}/{name}" for name in ("plan", "trajectory", poses)
    }
    assert not live.probe.get_client_names_and_types_by_node("speed_controller", robot)


def test_the_quality_of_service_is_as_promised(live):
    def qos(query, topic, node):
        return next(info.qos_profile for info in query(topic) if info.node_name == node)

    sent, taken = (
        live.probe.get_publishers_info_by_topic,
        live.probe.get_subscriptions_info_by_topic,
    )
    for topic in ("/r0/trajectory", "/r0/path"):
        assert qos(sent, topic, "planner").durability == DurabilityPolicy.TRANSIENT_LOCAL
    assert qos(taken, "/r0/odom", "speed_controller").reliability == ReliabilityPolicy.BEST_EFFORT
    assert qos(sent, "/r0/cmd_vel", "speed_controller").reliability == ReliabilityPolicy.RELIABLE


@pytest.mark.parametrize("node", NODES)
def test_the_manual_lists_every_topic_and_service(live, node):
    listed = {(way, name, kind) for name, way, kind, _ in table(node, "Name")}
    found = endpoints(live, node, NODES[node])
    absent = {"/tf", *NOT_IN_THIS_GRAPH.get(node, ())}  # the first, where tf2 is not installed
    optional = {entry for entry in listed if entry[1] in absent}
    assert found - optional == listed - optional
    assert found <= listed


@pytest.mark.parametrize("node", NODES)
def test_the_manual_lists_every_parameter_as_it_is_described(live, node):
    prefix = f"{NODES[node].rstrip('/')}/{node}"
    names = live.call(f"{prefix}/list_parameters", ListParameters).result.names
    names = [name for name in names if not OF_EVERY_NODE.search(name)]
    described = live.call(f"{prefix}/describe_parameters", DescribeParameters, names=names)
    assert {d.name: d.description.replace("`", "") for d in described.descriptors} == {
        name: meaning for name, _, meaning in table(node, "Parameter")
    }
    simulated = live.call(f"{prefix}/get_parameters", GetParameters, names=["use_sim_time"])
    assert simulated.values[0].bool_value


def test_rviz_is_set_to_topics_that_exist(live):
    config = yaml.safe_load((share_directory() / "config" / "persist_ros.rviz").read_text())
    for display in config["Visualization Manager"]["Displays"]:
        (publisher,) = live.probe.get_publishers_info_by_topic(display["Topic"]["Value"])
        assert publisher.topic_type.split("/")[-1] == display["Class"].split("/")[-1]
        durability = display["Topic"]["Durability Policy"].upper().replace(" ", "_")
        assert publisher.qos_profile.durability == DurabilityPolicy[durability]
