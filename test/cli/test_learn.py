"""`persist-ros learn`, from a log to rates that a scenario can use."""

import numpy as np
import pytest

from persist_ros import load_task
from test.cli.command import SCENARIO, run, write


@pytest.fixture
def log(tmp_path):
    """Ten laps of 40 s, in which each point is read on arrival and on leaving."""
    rows = ["time,x,y,level"]
    for lap in range(10):
        for start, y, rate in ((0, 0, 0.1), (20, 10, 0.02)):
            time = 40 * lap + start
            rows += [f"{time},5,{y},{35 * rate}", f"{time + 5},5,{y},0"]
    (tmp_path / "log.csv").write_text("\n".join(rows))
    return tmp_path / "log.csv"


def test_the_learned_rates_serve_as_a_scenarios_production(capsys, tmp_path, log):
    rates, plot = tmp_path / "rates.csv", tmp_path / "rates.png"
    result = run(capsys, "learn", write(tmp_path), log, "-o", rates, "--plot", plot)
    assert result.status == 0 and "Saw 2 of 2 points" in result.out
    table = np.genfromtxt(rates, delimiter=",", names=True)
    assert table.dtype.names == ("x", "y", "production", "estimate", "error", "seen")
    assert table["estimate"] == pytest.approx([0.1, 0.02], rel=0.02)
    assert (table["production"] > table["estimate"] + 2 * table["error"]).all()
    assert plot.read_bytes().startswith(b"\x89PNG")
    text = SCENARIO.replace("[0.25, 0.05]", "{samples: rates.csv, column: production}")
    assert load_task(write(tmp_path, text)).production == pytest.approx(table["production"])


def test_json_says_how_much_was_seen_and_how_surely(capsys, tmp_path, log):
    facts = run(capsys, "learn", write(tmp_path), log, "--json").json
    assert (facts["rows"], facts["share_seen"], facts["kind"]) == (40, 1, "levels")
    assert 0 < facts["relative_error"] < 0.1


def test_the_log_is_never_overwritten(capsys, tmp_path, log):
    before = log.read_text()
    result = run(capsys, "learn", write(tmp_path), log, "-o", log)
    assert result.status == 2 and "the log itself" in result.err and log.read_text() == before
