"""The schema of a scenario's `site`."""

from __future__ import annotations

from persist_ros.formats.schema.forms import TEXT, key, mapping

SITE = mapping(
    map=key(TEXT, "A Nav2 map's YAML file; `field.map.file` if unset."),
)
