"""A timetable in the plan file."""

import json
import subprocess

import pytest

from persist_ros import InputError, load_plan, save_plan
from persist_ros.formats.plans.file import plan_to_dict
from test.planning.timetable.teams import crossing
from test.release import released_python


def test_slots_survive_the_file(tmp_path):
    planned, file = crossing()[1], tmp_path / "plan.json"
    save_plan(planned, file)
    loaded = load_plan(file)
    assert json.loads(file.read_text())["version"] == 2
    assert [robot.slot for robot in loaded.robots] == [robot.slot for robot in planned.robots]
    assert loaded.peak_if_clocks_lost == planned.peak_if_clocks_lost


DAMAGE = {
    "has no 'phase'": lambda robot: robot.pop("phase"),
    "has no 'slot'": lambda robot: robot.pop("slot"),
    "phase: is -1": lambda robot: robot.update(phase=-1),
    "has no 'windows'": lambda robot: robot["slot"].pop("windows"),
    "slot.laps: is 1.5": lambda robot: robot["slot"].update(laps=1.5),
    "slot.top_pace: is 0": lambda robot: robot["slot"].update(top_pace=0),
    "slot.tolerance: is": lambda robot: robot["slot"].update(tolerance="soon"),
    "is for a lap of 1 s": lambda robot: robot["slot"].update(period=1),
    "in the order of the lap": lambda robot: robot["slot"]["windows"].reverse(),
    "beyond the course": lambda robot: robot["slot"]["windows"][-1].update(leave=1e4),
}


@pytest.mark.parametrize("words", DAMAGE)
def test_a_damaged_slot_is_refused_with_its_key(words, tmp_path):
    document, file = plan_to_dict(crossing()[1]), tmp_path / "plan.json"
    DAMAGE[words](document["robots"][1])
    file.write_text(json.dumps(document))
    with pytest.raises(InputError, match=rf"robots\[1\].*{words}"):
        load_plan(file)


def test_the_first_release_refuses_the_file(tmp_path):
    save_plan(crossing()[1], tmp_path / "plan.json")
    command = released_python(tmp_path, "import persist_ros; persist_ros.load_plan('plan.json')")
    result = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert result.returncode
    assert "InputError: plan.json, version" in result.stderr
