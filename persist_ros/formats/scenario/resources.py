"""The files that ship beside the code: example scenarios, RViz and Gazebo files, launch files."""

from __future__ import annotations

from pathlib import Path

from persist_ros.model.errors import InputError


def share_directory() -> Path:
    """The folder that holds config/ and launch/.

    That is the checkout itself when the code runs from one, and otherwise `share/persist_ros`
    under the prefix that pip or colcon installed into.
    """
    package = Path(__file__).resolve().parents[2]
    for folder in (package.parent, *(prefix / "share/persist_ros" for prefix in package.parents)):
        if (folder / "package.xml").is_file() and (folder / "config").is_dir():
            return folder
    raise InputError(str(package), "was installed without its examples", "Install it again.")


def examples() -> dict[str, Path]:
    """The shipped scenarios by name, in alphabetical order."""
    return {file.stem: file for file in sorted((share_directory() / "config").glob("*.yaml"))}
