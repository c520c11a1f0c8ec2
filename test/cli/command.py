"""Runs `persist-ros` in this process."""

import json
from typing import NamedTuple

import pytest

from persist_ros.cli.main import main

SCENARIO = """\
version: 1
field:
  points: [[5, 0], [5, 10]]
  production: [0.25, 0.05]
robots:
  - name: rover
    path: [[0, 0], [10, 0], [10, 10], [0, 10]]
    footprint: {radius: 1.5}
    consumption: 1.0
    speed: {min: 0.2, max: 2.0}
"""
INFEASIBLE = SCENARIO.replace("[0.25, 0.05]", "[0.4, 0.4]")


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


def run(capsys, *arguments):
    try:
        status = main([str(argument) for argument in arguments])
    except SystemExit as exit:
        status = exit.code
    return Result(status, *capsys.readouterr())


def write(folder, text=SCENARIO):
    file = folder / "scenario.yaml"
    file.write_text(text, encoding="utf-8")
    return file
