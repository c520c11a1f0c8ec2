import json
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from persist_ros import load_task, plan
from persist_ros.sim.studies import experiments as studies
from persist_ros.sim.studies.experiments import Studies
from test.cli.command import run, write
from test.tasks import SQUARE, random_task, reference, simple_task


def ignore(share):
    assert 0 < share <= 1


@pytest.mark.parametrize(
    ("task", "objective"),
    [
        (lambda: reference("ground"), "margin"),
        (lambda: reference("aerial"), "peak"),
        (lambda: reference("team"), "robust"),
        (lambda: load_task("demo"), "peak"),
        (lambda: random_task(4, robots=3)[0], "robust"),
    ],
)
def test_divergence_begins_within_2_percent_of_the_tolerance(task, objective, monkeypatch):
    monkeypatch.setattr(studies, "_POINTS", 150)
    task = task()
    result = plan(task, objective)
    table = Studies(task, result, seed=0, trials=1).error(ignore)
    assert table["onset"] == pytest.approx(result.production_tolerance, rel=0.02)
    assert all((row["unstable"] > 0) == (row["of_tolerance"] > 1) for row in table["rows"])


def test_the_onset_is_measured_and_not_copied():
    task = reference("ground")
    result = plan(task, "robust")
    boastful = replace(result, production_tolerance=1.5 * result.production_tolerance)
    onset = Studies(task, boastful, seed=0, trials=1).error(ignore)["onset"]
    assert onset == pytest.approx(result.production_tolerance, rel=0.02)


def test_noise_is_seeded_and_raises_the_peak():
    task = simple_task(SQUARE, [[5, 0], [5, 10]], [0.25, 0.05])
    result = plan(task)
    one, same, other = (Studies(task, result, seed, 20).noise(ignore) for seed in (1, 1, 2))
    assert one == same != other
    quiet, *noisy = one["rows"]
    assert quiet["least"] == quiet["greatest"] == pytest.approx(result.peak, rel=0.01)
    assert quiet["std"] == 0
    assert all(row["least"] < row["mean"] < row["greatest"] for row in noisy)
    assert (np.diff([row["mean"] for row in one["rows"]]) > 0).all()


def test_the_command_gives_tables_json_plots_and_progress(capsys, tmp_path):
    result = run(capsys, "study", write(tmp_path), "-o", tmp_path / "out")
    assert result.status == 0
    assert "constant speed" in result.out
    assert "100%" in result.err
    saved = json.loads((tmp_path / "out/study.json").read_text())
    assert saved["noise"]["trials"] == 20
    papers, defaults, drivable = saved["tracking"]["rows"]
    assert papers["rise_percent"] > 10
    assert abs(defaults["rise_percent"]) < 3 > abs(drivable["rise_percent"])
    rows = {row["objective"]: row for row in saved["objectives"]["rows"]}
    constant = rows.pop("constant speed")
    assert (constant["unstable"], constant["peak"]) == (1, None)
    assert rows.pop("top speed")["unstable"] == 1
    assert min(rows, key=lambda name: rows[name]["peak"]) == "peak"
    assert not any(row["unstable"] for row in rows.values())
    faults = {row["fault"]: row["rise_percent"] for row in saved["faults"]["rows"]}
    assert faults["hold-ups"] > 5 > abs(faults["heading bias"])
    for name in ("noise", "error", "tracking", "faults", "objectives"):
        assert len(Image.open(tmp_path / f"out/{name}.png").getcolors(10**6)) > 10
    only = run(capsys, "study", write(tmp_path), "--only", "noise", "--json").json
    assert only["noise"] == saved["noise"]
    assert "error" not in only
