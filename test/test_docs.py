"""The manual is checked against the code. The scenario and ROS pages have tests of their own."""

import argparse
import inspect
import re
from operator import attrgetter
from pathlib import Path

import pytest

import persist_ros
from persist_ros.cli.main import COMMANDS, build_parser
from persist_ros.formats.scenario.resources import examples

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def rows(name):
    lines = [line for line in page(name).splitlines() if line.startswith("| ")]
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]


def quoted(text):
    return re.findall("`([^`]+)`", text)


@pytest.mark.parametrize(
    "source", [*PAGES, *sorted(ROOT.glob("docs/nodes/*.md"))], ids=lambda source: source.name
)
def test_links_lead_somewhere(source):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", source.read_text(encoding="utf-8")):
        file, _, anchor = link.partition("#")
        target = source.parent / file if file else source
        assert target.exists(), link
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [source.name for source in PAGES[1:] if f"docs/{source.name}" not in readme] == []


def test_every_command_option_and_example_is_listed():
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    listed = {
        quoted(row[0])[0].split()[0]: row[-1] for row in rows("commands.md")[2:][: len(COMMANDS)]
    }
    assert listed.keys() == commands.choices.keys()
    for name, command in commands.choices.items():
        options = {
            action.option_strings[-1] for action in command._actions if action.option_strings
        }
        assert set(quoted(listed[name])) == options - {"--help", "--json"}
    assert set(examples()) <= set(quoted(page("commands.md")))


def test_the_python_page_runs_and_names_what_exists():
    names = {}
    exec(re.search("```python\n(.*?)```", page("python.md"), re.DOTALL)[1], names)
    task, plan = names["task"], names["plan"]
    with pytest.raises(persist_ros.InfeasibleError) as raised:
        persist_ros.plan(names["dirtier"])
    objects = {"task": task, "plan": plan, "robot": plan.robots[0], "simulation": names["seen"]}
    objects["evaluation"] = persist_ros.evaluate(task, plan.robots)
    objects["diagnosis"] = raised.value.diagnosis
    public = set()
    for first, second in rows("python.md"):
        if first in objects:
            assert attrgetter(*quoted(second))(objects.pop(first))
        elif first.startswith("`"):
            name, bracket, arguments = quoted(first)[0].partition("(")
            public.add(name)
            if bracket:
                parameters = inspect.signature(getattr(persist_ros, name)).parameters
                assert re.findall(r"(\w+)(?:=\w+)?", arguments) == list(parameters)
    assert not objects
    assert public == set(persist_ros.__all__)
