"""Parameters can be dumped and loaded again, and some can be set while a node runs."""

from dataclasses import dataclass

import yaml

from test.nodes import bench  # isort: split

from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.parameter import Parameter, parameter_value_to_python

from persist_ros.model.settings.options import option
from persist_ros.nodes.bringup.graph import NodeSpec
from persist_ros.nodes.bringup.supervisor import command_line
from persist_ros.nodes.support.parameters import declare_settable


@dataclass(frozen=True)
class Options:
    noise: float = option(0.0, "Settable.", between=(0, 10))
    rate: float = option(5.0, "Fixed.")


def test_a_settable_parameter_takes_good_values_only(ros):
    seen = []
    assert declare_settable(ros.probe, Options, ["noise"], seen.append) == Options()
    for name, value, good in [
        ("noise", 2, True),
        ("noise", 11, False),
        ("noise", "loud", False),
        ("rate", 1.0, False),
    ]:
        (result,) = ros.probe.set_parameters([Parameter(name, value=value)])
        assert result.successful == good and bool(result.reason) != good
    assert seen == [Options(noise=2.0)]


def test_a_controller_starts_from_its_own_parameter_dump(ros, tmp_path):
    node = "/rover/speed_controller"
    first = bench.start_controller(ros)
    names = ros.call(f"{node}/list_parameters", ListParameters).result.names
    values = ros.call(f"{node}/get_parameters", GetParameters, names=names).values
    dump = dict(zip(names, map(parameter_value_to_python, values), strict=True))
    file = tmp_path / "dump.yaml"
    file.write_text(yaml.dump({node: {"ros__parameters": dump}}))
    assert "start: null" in file.read_text()
    first.end()

    robot = bench.Robot(ros)
    ros.start(*command_line(NodeSpec("speed_controller", {}, "/rover")), "--params-file", file)
    robot.drive()
