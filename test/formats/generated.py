"""What is made from the schema. `python -m test.formats.generated` brings it up to date."""

import json
import re
from pathlib import Path

from persist_ros.formats.schema.field import RATES
from persist_ros.formats.schema.forms import FILE_OPTIONS
from persist_ros.formats.schema.scenario import SCHEMA

ROOT = Path(__file__).parents[2]
SHIPPED = ROOT / "config/scenario.schema.json"
PAGE = ROOT / "docs/scenario.md"

_ROBOT = SCHEMA["properties"]["robots"]["items"]["properties"]
SECTIONS = {
    "top": SCHEMA["properties"],
    "field": SCHEMA["properties"]["field"]["properties"],
    "rates": RATES["properties"],
    "robot": _ROBOT,
    "file": FILE_OPTIONS,
    **{key: _ROBOT[key]["properties"] for key in ("path", "ros", "controller", "plant")},
}


def _rows(keys, prefix=""):
    for key, schema in keys.items():
        if keys is not FILE_OPTIONS and schema is FILE_OPTIONS.get(key):
            continue
        choices = ", ".join(f"`{choice}`" for choice in schema.get("enum", ()))
        meaning = schema["description"] + f" Values: {choices}." * bool(choices)
        default = json.dumps(schema.get("default", "")).strip('"')
        yield f"| `{prefix}{key}` | {default} | {meaning} |"
        items = schema.get("items", {})
        for below, mark in ((schema.get("properties"), "."), (items.get("properties"), "[].")):
            if below and below not in SECTIONS.values():
                yield from _rows(below, prefix + key + mark)


def schema_text():
    return json.dumps(SCHEMA, indent=1) + "\n"


def page_text():
    def table(match):
        rows = ["| key | default | meaning |", "| --- | --- | --- |", *_rows(SECTIONS[match[1]])]
        return "\n".join([f"<!-- keys: {match[1]} -->", *rows, ""])

    return re.sub(r"<!-- keys: (\w+) -->\n(\|.*\n)*", table, PAGE.read_text("utf-8"))


if __name__ == "__main__":
    SHIPPED.write_text(schema_text(), "utf-8")
    PAGE.write_text(page_text(), "utf-8")
