"""The first release, taken from the history, for tests of what it does with today's plans."""

import subprocess
import sys
from pathlib import Path

import pytest

RELEASE = "a4fa8db"


def released_python(folder, program):
    """A command that runs `program` on the first release. Skips the test without that history."""
    command = ["git", "-C", str(Path(__file__).parents[1]), "archive", RELEASE, "persist_ros"]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this checkout lacks the first release")
    if "persist_ros.nodes" in program:
        pytest.importorskip("transforms3d", reason="the first release's nodes need transforms3d")
    subprocess.run(["tar", "x", "-C", str(folder)], input=archive, check=True)
    return [sys.executable, "-c", f"import sys; sys.path.insert(0, {str(folder)!r}); {program}"]
