"""Real nodes in their own processes, on a ROS domain that no other test has.

Importing this module skips the importing tests where ROS is absent. A `Graph` is a context; its
own node, `probe`, runs only inside `wait_until`, so tests need no locks.
"""

import fcntl
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")
pytest.importorskip("persist_ros.msg", reason="the messages are not built")

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_srvs.srv import Trigger

from persist_ros.formats.scenario.loader import load_task
from persist_ros.model.settings.link import resolve
from persist_ros.nodes.bringup.graph import MODULES, NodeSpec, describe
from persist_ros.nodes.bringup.supervisor import command_line
from persist_ros.nodes.support.runtime import Throttle
from persist_ros.nodes.support.wiring import PARENT_VARIABLE

LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
TIMEOUT = 150.0  # generous: it is only ever used up by a test that fails

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop("ROS_STATIC_PEERS", None)
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"


@contextmanager
def free_domain():
    """A ROS_DOMAIN_ID that is ours for as long as we hold a lock on its file."""
    for domain in random.SystemRandom().sample(range(20, 100), 80):
        file = Path(tempfile.gettempdir()) / f"persist_ros_domain_{domain}.lock"
        with os.fdopen(os.open(file, os.O_RDONLY | os.O_CREAT, 0o444)) as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield domain
            return
    raise RuntimeError("every ROS domain is taken")


def children(process):
    """The nodes that `process` started: the id of each, by a name such as /rover/planner."""
    found, executables = {}, {NodeSpec(name, {}).module: name for name in MODULES}
    for child in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split():
        words = Path(f"/proc/{child}/cmdline").read_text().split("\0")
        for namespace in (word[6:] for word in words if word.startswith("__ns:=")):
            found[resolve(namespace, executables[words[2]])] = int(child)
    return found


def is_running(pid):
    """Whether a process exists, and is more than a zombie."""
    try:
        return "State:\tZ" not in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return False


class Process(subprocess.Popen):
    """A process whose output is kept in files: `output` is standard output, `log` the error."""

    def __init__(self, command, environment, stem):
        self._files = stem.with_suffix(".out"), stem.with_suffix(".log")
        with self._files[0].open("w") as out, self._files[1].open("w") as log:
            super().__init__(
                [str(word) for word in command],
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=log,
                start_new_session=True,
            )

    @property
    def output(self):
        return self._files[0].read_text()

    @property
    def log(self):
        return self._files[1].read_text()

    def end(self):
        """End the process, kindly at first."""
        self.send_signal(signal.SIGCONT)
        self.send_signal(signal.SIGINT)
        try:
            self.wait(15)
        except subprocess.TimeoutExpired:
            os.killpg(self.pid, signal.SIGKILL)
            self.wait()


class Graph(ExitStack):
    """A private ROS graph. Leaving the context ends every process that it started."""

    def __init__(self, folder):
        super().__init__()
        self.folder = Path(folder)
        self.processes = []

    def __enter__(self):
        super().__enter__()
        domain = self.enter_context(free_domain())
        self.environment = {
            **os.environ,
            "ROS_DOMAIN_ID": str(domain),
            "ROS_PYTHON_CHECK_FIELDS": "1",  # as Humble always does
            "OPENBLAS_NUM_THREADS": "1",  # each process starts sooner
            "ROS_LOG_DIR": str(self.folder / "log"),
        }
        self.callback(self._end_processes)  # after the probe has left, which is quicker and safer
        context = rclpy.Context()
        rclpy.init(args=[], context=context, domain_id=domain)
        self.callback(rclpy.shutdown, context=context)
        self.probe = rclpy.create_node("probe", context=context)
        self.callback(self.probe.destroy_node)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(self.probe)
        self.callback(self._executor.shutdown)
        return self

    def _end_processes(self):
        for process in self.processes:
            process.end()

    def start(self, *command, **environment):
        """Start any command in this graph's domain."""
        stem = self.folder / f"process{len(self.processes)}"
        process = Process(command, {**self.environment, **environment}, stem)
        self.processes.append(process)
        return process

    def start_spec(self, spec):
        """Start a node that `persist_ros.nodes.bringup.graph` described."""
        return self.start(*command_line(spec), **{PARENT_VARIABLE: str(os.getpid())})

    def start_graph(self, scenario, **options):
        """Start the nodes of `graph.describe`, and return their processes by full name."""
        specs = describe(load_task(scenario), str(scenario), **options)
        return {spec.name: self.start_spec(spec) for spec in specs}

    def node(self, executable, namespace="/", **parameters):
        """Start one of our nodes."""
        values = {k: str(v) if isinstance(v, Path) else v for k, v in parameters.items()}
        return self.start_spec(NodeSpec(executable, values, namespace))

    def up(self, *arguments):
        """Start `persist-ros up --json`."""
        return self.start(sys.executable, "-m", "persist_ros.cli.main", "up", "--json", *arguments)

    def finish(self, process, timeout=TIMEOUT):
        """Wait for a process to end, and return its exit status."""
        self.wait_until(lambda: process.poll() is not None, "a process to end", timeout)
        return process.returncode

    def summary(self, process, timeout=TIMEOUT):
        """Wait for `up` to succeed, and return what it printed."""
        assert self.finish(process, timeout) == 0, process.log
        return json.loads(process.output)

    def record(self, kind, topic, qos=100):
        """A list to which every message on `topic` is added."""
        messages = []
        self.probe.create_subscription(kind, topic, messages.append, qos)
        return messages

    def call(self, service, kind=Trigger, **request):
        """Call a service, and return its response."""
        client = self.probe.create_client(kind, service)
        self.wait_until(client.service_is_ready, f"the service {service}")
        future = client.call_async(kind.Request(**request))
        self.wait_until(future.done, f"{service} to answer")
        self.probe.destroy_client(client)
        return future.result()

    def wait_until(self, condition, what="a condition", timeout=TIMEOUT):
        """Run the probe until `condition()` is true, and return that value."""
        deadline, check = time.monotonic() + timeout, Throttle(1.0)
        while not (value := condition()):
            crashed = check.ready() and any("Traceback" in p.log for p in self.processes)
            if crashed or time.monotonic() > deadline:
                logs = "\n".join(
                    f"--- {p.args}\n{p.output[:3000]}\n{p.log[-3000:]}" for p in self.processes
                )
                pytest.fail(f"gave up waiting for {what}\n{logs}")
            self._executor.spin_once(timeout_sec=0.02)
        return value

    def wait_for_more(self, messages, count=1):
        """Wait until a recording has grown by `count`, and return the new messages."""
        start = len(messages)
        self.wait_until(lambda: len(messages) >= start + count, f"{count} more messages")
        return messages[start:]
