"""The source keeps to docs/architecture.md, and the released messages to their fields."""

import ast

import pytest

from test.test_docs import ROOT, quoted, rows

SOURCE = ROOT / "persist_ros"
ALLOWED = {
    quoted(row[0])[0]: quoted(row[2])
    for row in rows("architecture.md")
    if len(row) == 3 and quoted(row[0])
}
OWNERS = {"matplotlib": "report", "rclpy": "nodes", "persist_ros.msg": "nodes"}
RELEASED_MESSAGES = {
    "ControllerStatus": """
        std_msgs/Header header, string state, bool moving, string reason, float64 tracking_error,
        float64 arc, uint32 laps, float64 lap_time
    """,
    "FieldRobot": """
        string name, float64 size, float64[] polygon, float64 radius, float64[] consumption,
        string robot_namespace, string pose_topic, string pose_type, string base_frame,
        float64[] start
    """,
    "FieldState": """
        std_msgs/Header header, float32[] levels, float64 elapsed, float64 highest, bool steady,
        float64 peak, float64 planned_peak, uint32 exceeding, string[] silent
    """,
    "FieldTask": """
        std_msgs/Header header, float64[] x, float64[] y, float64[2] spacing,
        float64[] production, float64[] planned_peaks, float64 planned_peak, float64 period,
        FieldRobot[] robots
    """,
    "Trajectory": """
        std_msgs/Header header, string robot, float64[] x, float64[] y, float64[] edges,
        float64[] speeds, float64[] min_speeds, float64[] max_speeds, float64 max_acceleration,
        float64 max_yaw_rate, float64 max_lateral_acceleration, uint8 ORIGIN_NONE=0,
        uint8 ORIGIN_GIVEN=1, uint8 ORIGIN_GUESSED=2, uint8 origin, float64 latitude,
        float64 longitude
    """,
}


def within(module, package):
    return f"{module}.".startswith(f"{package}.")


def folder_of(module):
    return max((folder for folder in ALLOWED if within(module, folder)), key=len, default=None)


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_every_folder_has_a_row():
    folders = {file.parent.relative_to(SOURCE) for file in SOURCE.glob("*/**/*.py")}
    assert {".".join(folder.parts) for folder in folders} == set(ALLOWED)


@pytest.mark.parametrize("folder", ALLOWED)
def test_a_folder_imports_only_what_its_row_names(folder):
    for file in SOURCE.joinpath(*folder.split(".")).glob("*.py"):
        for name in imports(file):
            for library, owner in OWNERS.items():
                assert within(folder, owner) or not within(name, library), (file, name)
            module = name.removeprefix("persist_ros.")
            if module != name and folder_of(module) not in (None, folder):
                allowed = ("model", *ALLOWED[folder])
                assert any(within(module, other) for other in allowed), (file, name)


@pytest.mark.parametrize("message", RELEASED_MESSAGES)
def test_a_released_message_never_changes(message):
    """Any change alters the type's hash, which breaks users' nodes and bags."""
    lines = (ROOT / "msg" / f"{message}.msg").read_text(encoding="utf-8").splitlines()
    words = [word for line in lines for word in line.partition("#")[0].split()]
    assert words == RELEASED_MESSAGES[message].replace(",", "").split()
