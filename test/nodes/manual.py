"""The tables of the ROS reference."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"
PAGES = [DOCS / "ros.md", *sorted(DOCS.glob("nodes/*.md"))]


def table(heading, first_column):
    """The rows of the table under `heading` whose first column has that title, less backticks."""
    text = "\n".join(page.read_text(encoding="utf-8") for page in PAGES).replace("`", "")
    section = re.search(rf"^#+ {heading}\n(.*?)(?=^# |\Z)", text, re.M | re.S)[1]
    rows = re.search(rf"^\| {first_column} \|.*\n.*\n((?:\|.*\n)+)", section, re.M)[1]
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in rows.splitlines()]
