"""The report: one HTML page that needs no other file and no network."""

from __future__ import annotations

import base64
import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from string import Template

import numpy as np
from matplotlib.figure import Figure

from persist_ros.model.diagnosis import Diagnosis
from persist_ros.model.task import Task
from persist_ros.planning.analysis.summary import Summary
from persist_ros.report import figures
from persist_ros.report.panels import collision_places
from persist_ros.report.playback import data_url, playback
from persist_ros.report.timetable import timetable_caption, timetable_figure

_HERE = Path(__file__).parent
_LISTED = 30  # encounters


def feasible(title: str, summary: Summary) -> str:
    """The page for a task with a plan."""
    drifting = len(summary.robots) > 1 and not summary.robots[0].slot
    return _page(
        title,
        _verdict(summary),
        _section("Courses", _robots(summary), _picture(
            figures.courses_figure(summary),
            "A course is the curve that a robot drives, here coloured by the planned speed. Each "
            "robot is shown at its start, with its footprint: the area that it acts on.",
        )),
        _production(summary),
        _section("Speed", _picture(
            figures.speeds_figure(summary),
            "The planned speed along each course, within the band that its limits allow.",
        )),
        _timetable(summary),
        _section("Peak at each point", _picture(
            figures.peaks_figure(summary),
            "The highest level that each point reaches once the robots have settled in"
            + (", however their laps line up." if drifting else "."),
        )),
        _section("The worst points over time", _picture(
            figures.history_figure(summary),
            "The field from a clean start, under the plan and with the same robots at top speed."
            + " With no timetable they start in a queue." * bool(summary.robots[0].slot),
        )),
        _section("Playback", _playback(summary)),
        _encounters(summary),
        _notes([*summary.task.warnings, *summary.plan.warnings]),
    )  # fmt: skip


def infeasible(title: str, task: Task, diagnosis: Diagnosis) -> str:
    """The page for a task without one."""
    heading = (
        "Not stable: the task cannot be done as stated" if diagnosis.proven else "No plan was found"
    )
    verdict = f"<h2>{heading}</h2><p>{escape(diagnosis.reason)}</p>"
    if diagnosis.conflicts:
        verdict += _table(
            ["Point", "x (m)", "y (m)", "Production (per s)", "Part in the conflict"],
            (
                [c.index, f"{c.x:.7g}", f"{c.y:.7g}", f"{c.production:.3g}", f"{c.weight:.0%}"]
                for c in diagnosis.conflicts
            ),
        )
    remedies = _list(remedy.text for remedy in diagnosis.remedies)
    return _page(
        title,
        f'<section id="verdict" class="infeasible">{verdict}</section>',
        _section("What would help", "<p>Any one of these is enough:</p>", remedies)
        if diagnosis.remedies
        else "",
        _section("Where", _picture(
            figures.conflicts_figure(task, diagnosis),
            "The routes over the production. The points named above are ringed.",
        )),
        _notes(task.warnings),
    )  # fmt: skip


def _verdict(summary: Summary) -> str:
    task, plan, planned = summary.task, summary.plan, summary.planned
    laps = ", ".join(f"{_duration(robot.period)} for {robot.name}" for robot in summary.robots)
    served = int(planned.served.sum())
    mean = task.production[planned.served].mean()
    tolerance = planned.production_tolerance
    share = f", which is {100 * tolerance / mean:.3g} % of the mean" if mean else ""
    facts = [
        f"Once the robots have settled in, the field peaks at {planned.peak:.4g} or less.",
        summary.comparison(),
        f"A lap takes {laps}.",
        *summary.room_for_error(),
        f"The plan tolerates an error in production of {tolerance:.3g} per second "
        f"at every point{share}.",
    ]
    if plan.peak_if_clocks_lost is not None:
        lost = plan.peak_if_clocks_lost
        outcome = f"peaks at {lost:.4g} or less" if math.isfinite(lost) else "may grow for ever"
        facts.append(f"The robots keep a timetable. If their clocks drift, the field {outcome}.")
    if task.learning:
        facts.append("These figures are for the first guess of the rates, which robots will learn.")
    if served < len(task.points):
        facts.append(f"{len(task.points) - served:,} more points are out of reach, and not served.")
    if places := collision_places(summary):
        facts.append(f"Robots could collide at {len(places)} places, listed below.")
    heading = f"Stable: the field stays bounded at all {served:,} points served"
    return f'<section id="verdict"><h2>{heading}</h2>{_list(facts)}</section>'


def _robots(summary: Summary) -> str:
    return _table(
        ["Robot", "Route", "Length (m)", "Lap (s)", "Halted (s)", "Speed (m/s)", "Corners cut (m)"],
        (
            [
                own.name,
                "designed" if robot.path is None else "given",
                f"{own.path.length:.1f}",
                f"{own.period:.1f}",
                f"{own.rests.sum():.1f}",
                f"{own.speeds.min():.3g} to {own.speeds.max():.3g}",
                f"{own.deviation:.2f}",
            ]
            for robot, own in zip(summary.task.robots, summary.robots, strict=True)
        ),
    )


def _production(summary: Summary) -> str:
    if not np.ptp(summary.task.production):
        return ""
    caption = "How fast the field grows at each point. The plan was made for these rates."
    return _section("Production", _picture(figures.production_figure(summary), caption))


def _timetable(summary: Summary) -> str:
    if not summary.robots[0].slot:
        return ""
    task, plan = summary.task, summary.plan
    chart = _picture(timetable_figure(task, plan), timetable_caption(task, plan))
    return _section("Timetable", chart)


def _playback(summary: Summary) -> str:
    data = json.dumps(playback(summary), separators=(",", ":")).replace("<", "\\u003c")
    return f"""<p>One lap of the slowest robot, or one cycle of a timetable, in steady state.</p>
<canvas id="playback" role="img" aria-label="The robots and the field"></canvas>
<div class="controls"><button id="play" type="button">Play</button>
<input id="time" type="range" min="0" value="0" aria-label="Time">
<output id="reading"></output></div>
<script id="playback-data" type="application/json">{data}</script>
<script>{_read("playback.js")}</script>"""


def _encounters(summary: Summary) -> str:
    if not collision_places(summary):
        return ""
    more = len(summary.encounters) - _LISTED
    return _section(
        "Where robots could collide",
        "<p>The robots do not coordinate, so each needs its own collision avoidance here.</p>",
        _table(
            ["Robots", "x (m)", "y (m)", "Too close for (m)"],
            (
                [" and ".join(met.robots), f"{met.x:.1f}", f"{met.y:.1f}", f"{met.length:.1f}"]
                for met in summary.encounters[:_LISTED]
            ),
        ),
        f"<p>And at {more} more places.</p>" if more > 0 else "",
    )


def _notes(warnings: Sequence[str]) -> str:
    return _section("Notes", _list(dict.fromkeys(warnings))) if warnings else ""


def _duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{seconds:.3g} s" if minutes < 2 else f"{minutes} min {rest} s"


def _page(title: str, *sections: str) -> str:
    digest = base64.b64encode(hashlib.sha256(_read("playback.js").encode()).digest()).decode()
    return Template(_read("page.html")).substitute(
        title=escape(title), body="\n".join(sections), script_hash=f"sha256-{digest}"
    )


def _section(heading: str, *parts: str) -> str:
    return f"<section><h2>{heading}</h2>{''.join(parts)}</section>"


def _picture(figure: Figure, caption: str) -> str:
    source = data_url(figures.render(figure))
    return f'<p>{escape(caption)}</p><img src="{source}" alt="{escape(caption)}">'


def _list(items: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>"


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    return f"<table>{line('th', headings)}{''.join(line('td', row) for row in rows)}</table>"


def _read(name: str) -> str:
    return (_HERE / name).read_text(encoding="utf-8")
