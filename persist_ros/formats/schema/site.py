"""The schema of a scenario's `site`."""

from __future__ import annotations

from persist_ros.formats.schema.forms import POLYGON, TEXT, either, key, list_of, mapping

SITE = mapping(
    map=key(TEXT, "A Nav2 map's YAML file; `field.map.file` if unset."),
    keep_out=key(
        either(list_of(POLYGON), TEXT),
        "Areas that bodies stay out of: corners, files of polygons, or Nav2 keep-out masks.",
    ),
    boundary=key(POLYGON, "The area that bodies stay in: corners, or a file."),
)
