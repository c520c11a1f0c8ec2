"""PX4's own messages, which are optional, and in which a frame is north-east-down."""

from __future__ import annotations

import importlib
import re
from typing import Any

from persist_ros.model.errors import InputError


def message_type(name: str) -> Any:
    """A class of `px4_msgs`. Raises InputError if that package is absent."""
    try:
        return getattr(importlib.import_module("px4_msgs.msg"), name)
    except (ImportError, AttributeError):
        raise InputError(
            "ros",
            f"names px4, but px4_msgs with its {name} is not installed",
            "Build the release of px4_msgs that matches the firmware, and source its workspace.",
        ) from None


def versioned(topic: str, kind: Any) -> str:
    """`topic` as the firmware spells it: with `_v2` for version 2 of the message, but no `_v0`."""
    version = getattr(kind, "MESSAGE_VERSION", 0)
    return f"{topic}_v{version}" if version and not re.search(r"_v\d+$", topic) else topic
