import json
import subprocess
import sys
from pathlib import Path

import pytest

from persist_ros import load_task
from test.cli.command import INFEASIBLE, SCENARIO, run, write
from test.examples import example_cases

SUZUKA = Path(__file__).parents[3] / "shared/data/path_csv/tum_Suzuka_track.csv"


@pytest.mark.parametrize("example", example_cases("turtlebot3", "turtlesim", "mavros"))
def test_every_example_is_checked_planned_and_simulated(example, capsys, tmp_path):
    assert run(capsys, "check", example, "--json").json["feasible"]
    planned = run(capsys, "plan", example, "-o", tmp_path / "plan.json", "--json").json
    saved = json.loads((tmp_path / "plan.json").read_text())
    assert saved == {key: planned[key] for key in saved}
    seen = run(capsys, "simulate", example, "--plan", tmp_path / "plan.json", "--json").json
    if load_task(example).learning:  # its first plan is for a guess, and is then replaced
        assert seen["replans"]
    else:
        assert seen["planned_peak"] == pytest.approx(planned["peak"])
    assert 0.9 * seen["planned_peak"] < seen["peak"] < 1.03 * seen["planned_peak"]
    assert not seen["unstable"]


@pytest.mark.long
@pytest.mark.skipif(not SUZUKA.exists(), reason="the public data is not beside the checkout")
@pytest.mark.parametrize("limits", ["{}", "{acceleration: 3, lateral_acceleration: 6}"])
def test_a_real_route_that_crosses_itself(limits, capsys, tmp_path):
    scenario = write(
        tmp_path,
        f"""version: 1
field:
  points: [[3, 0], [56, -60], [-720, -130]]
  production: [0.05, 0.02, 0.03]
  unreachable: ignore
robots:
  - {{name: car, path: {SUZUKA}, footprint: {{radius: 40}}, consumption: 1,
     speed: {{min: 2, max: 25}}, limits: {limits}}}
""",
    )
    (robot,) = run(capsys, "plan", scenario, "--json").json["robots"]
    assert robot["edges"][-1] == pytest.approx(5802.884, rel=1e-3)
    seen = run(capsys, "simulate", scenario, "--json").json
    assert seen["peak"] == pytest.approx(seen["planned_peak"], rel=0.02)


def test_the_summary_names_the_worst_point_the_gain_and_close_passes(capsys):
    result = run(capsys, "plan", "team")
    assert result.status == 0
    for phrase in ("a bound for all phases", "set by point", "top speed", "high and low at"):
        assert phrase in result.out
    assert "unreachable" in result.err
    assert "lowering" in result.err


@pytest.mark.parametrize("command", ["check", "plan", "simulate", "study"])
def test_an_infeasible_task_exits_3_with_its_remedies(command, capsys, tmp_path):
    result = run(capsys, command, write(tmp_path, INFEASIBLE), "--json")
    assert result.status == 3
    assert "multiply the consumption" in result.err
    assert result.json["feasible"] is False
    assert {point["index"] for point in result.json["conflicts"]} == {0, 1}


@pytest.mark.parametrize(
    ("text", "status"), [(INFEASIBLE, 3), (SCENARIO.replace("speed", "sped"), 2)]
)
def test_a_failed_plan_leaves_the_old_file(text, status, capsys, tmp_path):
    old = tmp_path / "plan.json"
    old.write_text("old")
    assert run(capsys, "plan", write(tmp_path, text), "-o", old).status == status
    assert old.read_text() == "old"


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["plan", "missing.yaml"], "missing.yaml"),
        (["plan", "rover", "-o", "nowhere/plan.json"], "folder"),
        (["plan", "rover", "--plot", "figure.bmp"], ".png"),
        (["plan", "rover", "--objective", "fast"], "robust"),
        (["simulate", "rover", "--duration", "nan"], "above zero"),
        (["simulate", "rover", "--lag", "-1"], "lag"),
        (["simulate", "rover", "--plan", "missing.json"], "missing.json"),
        (["study", "rover", "--trials", "0"], "--trials"),
        (["study", "rover", "--seed", "-1"], "--seed"),
    ],
)
def test_bad_arguments_exit_2(arguments, phrase, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run(capsys, *arguments)
    assert (result.status, result.out) == (2, "")
    assert phrase in result.err


def test_a_plan_made_for_other_rates_is_pointed_out(capsys, tmp_path):
    run(capsys, "plan", write(tmp_path), "-o", tmp_path / "plan.json")
    result = run(capsys, "simulate", write(tmp_path, INFEASIBLE), "--plan", tmp_path / "plan.json")
    assert "another scenario" in result.err
    assert "did not come back to zero" in result.out


def test_the_plan_is_exported_as_a_table(capsys, tmp_path):
    assert run(capsys, "plan", write(tmp_path), "-o", tmp_path / "plan.CSV").status == 0
    assert "rover" in (tmp_path / "plan.CSV").read_text()


def test_planning_and_simulating_load_neither_ros_nor_matplotlib():
    script = """
import sys, persist_ros
task = persist_ros.load_task("turtlebot3")
persist_ros.simulate(task, persist_ros.plan(task), duration=5)
print([name for name in ("rclpy", "matplotlib") if name in sys.modules])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
