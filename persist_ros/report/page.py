"""The report: one HTML page that needs no other file and no network."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from string import Template

from matplotlib.figure import Figure

from persist_ros.model.diagnosis import Diagnosis
from persist_ros.model.task import Task
from persist_ros.planning.analysis.summary import Summary
from persist_ros.report import figures
from persist_ros.report.playback import data_url, playback

_HERE = Path(__file__).parent
_LISTED = 30  # encounters


def feasible(title: str, summary: Summary) -> str:
    """The page for a task with a plan."""
    team = len(summary.plan.robots) > 1
    return _page(
        title,
        _verdict(summary),
        _section("Routes", _robots(summary), _picture(
            figures.routes_figure(summary),
            "Each route is coloured by the planned speed. An arrow marks its start.",
        )),
        _section("Speed", _picture(
            figures.speeds_figure(summary),
            "The planned speed along each route, within the band that its limits allow.",
        )),
        _section("Peak at each point", _picture(
            figures.peaks_figure(summary),
            "The highest level that each point reaches once the robots have settled in"
            + (", however their laps line up." if team else "."),
        )),
        _section("The worst points over time", _picture(
            figures.history_figure(summary),
            "The field from a clean start, under the plan and at the best constant speed.",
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
    task, plan = summary.task, summary.plan
    laps = ", ".join(f"{_duration(robot.period)} for {robot.name}" for robot in plan.robots)
    mean = task.production[summary.planned.served].mean()
    share = f", which is {100 * plan.production_tolerance / mean:.3g} % of the mean" if mean else ""
    facts = [
        f"Once the robots have settled in, the field peaks at {plan.peak:.4g} or less.",
        f"A lap takes {laps}.",
        f"The plan tolerates an error in production of {plan.production_tolerance:.3g} per second "
        f"at every point{share}.",
        summary.comparison(),
    ]
    if plan.points < len(task.points):
        facts.append(
            f"{len(task.points) - plan.points:,} more points are out of reach, and are not served."
        )
    if summary.encounters:
        facts.append(f"Robots could collide at {len(summary.encounters)} places, listed below.")
    heading = f"Stable: the field stays bounded at all {plan.points:,} points served"
    return f'<section id="verdict"><h2>{heading}</h2>{_list(facts)}</section>'


def _robots(summary: Summary) -> str:
    return _table(
        ["Robot", "Length (m)", "Lap (s)", "Speed (m/s)", "Corners cut by (m)"],
        (
            [
                robot.name,
                f"{robot.path.length:.1f}",
                f"{robot.period:.1f}",
                f"{robot.speeds.min():.3g} to {robot.speeds.max():.3g}",
                f"{robot.deviation:.2f}",
            ]
            for robot in summary.plan.robots
        ),
    )


def _playback(summary: Summary) -> str:
    data = json.dumps(playback(summary), separators=(",", ":")).replace("<", "\\u003c")
    return f"""<p>One lap of the slowest robot, once the field has settled.</p>
<canvas id="playback" role="img" aria-label="The robots and the field"></canvas>
<div class="controls"><button id="play" type="button">Play</button>
<input id="time" type="range" min="0" value="0" aria-label="Time">
<output id="reading"></output></div>
<script id="playback-data" type="application/json">{data}</script>
<script>{_read("playback.js")}</script>"""


def _encounters(summary: Summary) -> str:
    if not summary.encounters:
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
    return _section("Notes", _list(warnings)) if warnings else ""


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
