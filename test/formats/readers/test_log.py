"""Logs as robots, loggers and spreadsheets write them."""

from dataclasses import replace

import numpy as np
import pytest

from persist_ros.formats.log import read_log
from persist_ros.formats.readers.content import Request
from persist_ros.formats.readers.tables.log import Columns
from persist_ros.model.errors import InputError
from persist_ros.model.site import Origin
from test.tasks import SQUARE, simple_task

TASK = simple_task(SQUARE, SQUARE)


@pytest.fixture
def read(tmp_path):
    def read(text, task=TASK, **columns):
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        return read_log(Request(tmp_path / "log.csv"), Columns(**columns), task)

    return read


def table(heading, first, second):
    return f"{heading};x;y;level\n{first};0;0;1\n{second};10;0;2\n"


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("time", "10", "100"),
        ("Time (min)", "1", "2,5"),
        ("time_ms", "0", "90000"),
        ("timestamp", "1741944413000", "1741944503000"),
        ("%time", "1741944413000000000", "1741944503000000000"),
        ("date", "45730,5", "45730,501041667"),
        ("time", "2025-03-14T23:59:00Z", "2025-03-15T00:00:30Z"),
        ("time", "2025-03-30 01:59:00+01:00", "2025-03-30 03:00:30+02:00"),
        ("time", "2025/03/14 09:00:00.250", "2025/03/14 09:01:30.250"),
        ("time", "31.12.2024 23:59", "01.01.2025 00:00:30"),
        ("time", "3/13/25 11:59:00 PM", "3/14/25 12:00:30 AM"),
        ("when", "28-Feb-2025 23:59:00", "Mar 1, 2025 0:00:30"),
        ("time", "23:59:00", "00:00:30"),
        ("date;time", "2025-03-14;23:59:00", "2025-03-15;00:00:30"),
    ],
)
def test_each_way_to_write_a_time_gives_seconds(read, heading, first, second):
    assert np.diff(read(table(heading, first, second)).times) == pytest.approx([90], abs=1e-3)


def test_a_date_that_could_be_read_two_ways_is_asked_about(read):
    text = table("time", "03/04/2025 10:00", "04/04/2025 10:00")
    with pytest.raises(InputError, match=r"line 2.*--dates"):
        read(text)
    days = [np.ptp(read(text, day_first=first).times) / 86400 for first in (True, False)]
    assert days == [1, 31]


def test_numbers_that_may_be_a_spreadsheets_dates_are_asked_about(read):
    with pytest.raises(InputError, match="time_days"):
        read(table("time", "45730,5", "45731"))
    assert np.ptp(read(table("time_days", "45730,5", "45731")).times) == 43200


@pytest.mark.parametrize("time", ["soon", "2025-02-30 10:00", "2025-03-14 25:61"])
def test_a_time_that_is_none_is_refused_with_its_line(read, time):
    with pytest.raises(InputError, match=r"line 3.*not understood"):
        read(table("time", "2025-03-14 10:00", time))


def test_missing_readings_are_kept_as_such_and_rows_without_a_time_are_left_out(read):
    log = read("time,x,y,level\n0,0,0,1\n1,0,10,nan\n2,10,0,\n3,10,0,inf\n,10,0,5\n")
    assert np.isnan(log.levels).tolist() == [False, True, True, True]
    assert "line 6" in log.warnings[-1]


def test_degrees_are_placed_about_the_scenarios_origin(read):
    text = "time,lat,lon,level\n0,52,5,1\n1,52.001,5,2\n"
    log = read(text, replace(TASK, origin=Origin(52.0, 5.0)))
    assert log.places == pytest.approx(np.array([[0, 0], [0, 111.27]]), abs=0.01)
    with pytest.raises(InputError, match="origin"):
        read(text)


def test_a_log_without_levels_is_of_events_unless_a_column_might_hold_them(read):
    assert read("time,x,y,kind,id\n0,0,0,can,1\n1,10,0,bag,2\n").levels is None
    assert read("time,x,y,count\n0,0,0,3\n1,10,0,1\n").counts.tolist() == [3, 1]
    text = "time,x,y,dust\n0,0,0,3\n1,10,0,1\n"
    with pytest.raises(InputError, match=r"--level 'dust'.*--events"):
        read(text)
    assert read(text, level="dust").levels.tolist() == [3, 1]
    assert read(text, events=True).counts is None


def test_a_log_without_times_is_refused(read):
    with pytest.raises(InputError, match="--time"):
        read("x,y,level\n0,0,1\n10,0,2\n")
