"""An assessment as one HTML file, which loads nothing from anywhere."""

import base64
import hashlib
import math
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import jinja2

from weaklink import text
from weaklink.errors import InputError
from weaklink.io.files.atomic import require_writable, write_whole
from weaklink.model.result import Result
from weaklink.report import atlas, commands
from weaklink.report.chart import draw_curve
from weaklink.report.figures import rendered
from weaklink.report.layout import lay_out
from weaklink.studies.assessment import findings, vocabulary, wording
from weaklink.studies.assessment.baselines import RANDOM
from weaklink.studies.assessment.record import Assessment
from weaklink.studies.assessment.section import Section

_SIGNATURE = b'<meta name="generator" content="weaklink'

_LEFT_OUT = {
    "shape": "Only the network's shape counts: no demands, capacities or distances.",
    "traffic": "Every trip takes its shortest path. Congestion and capacities play no part.",
    "dc": "This is DC power flow with the best redispatch. Voltage, stability and cascades are left out.",
    "water": "Demand counts as served while water can reach it. Pressure, the emptying of tanks, fire flow "
    "and the valves that isolate a burst are left out.",
    "transport": "Supply takes any route that has room. Pressure, voltage and cascades are left out.",
}


class Tile(NamedTuple):
    """One of the figures at the top of the page."""

    figure: str
    caption: str
    tone: str
    sureness: str = ""


def write_report(assessment: Assessment, path: str | os.PathLike[str]) -> None:
    """Save an assessment as one self-contained HTML file, written whole or not at all."""
    if not isinstance(assessment, Assessment):
        raise InputError(f"write_report takes what assess returns, not a {type(assessment).__name__}.")
    check_path(path)
    write_whole(path, _page(replace(assessment, sections=list(map(_trimmed, assessment.sections)))))


def check_path(path: str | os.PathLike[str]) -> None:
    """Refuse a path that a report couldn't be saved to."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report's name must end in .html. For the figures as JSON, use --json.")
    require_writable(path)


def is_report(path: Path) -> bool:
    """Whether `write_report` wrote this file."""
    try:
        with path.open("rb") as file:
            return _SIGNATURE in file.read(1024)
    except OSError:
        return False


def _trimmed(section: Section) -> Section:
    """The section without the budgets beyond a total loss, which would only repeat it."""
    points = section.curve.points
    total = [index for index, p in enumerate(points) if p.after in (0, math.inf) and p.after != p.before]
    if not total or section.baselines or section.question.leads:
        return section
    return replace(
        section, curve=replace(section.curve, points=points[: max(total[0], section.focus_index) + 1])
    )


def _page(assessment: Assessment) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("weaklink.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    script = "\n".join(_asset(name) for name in ("painting.js", "map.js", "controls.js"))
    network = assessment.network
    return templates.get_template("report.html").render(
        assessment=assessment,
        network=network,
        title=text.printable(Path(network.name).name),
        today=date.today().isoformat(),
        version=version("weaklink"),
        tiles=list(_tiles(assessment)),
        map_data=atlas.atlas(assessment),
        map_caption=lay_out(network).caption,
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        chart=_chart,
        atlas=atlas,
        commands=commands,
        findings=findings,
        text=text,
        vocabulary=vocabulary,
        wording=wording,
        left_out=list(_left_out(assessment)),
    )


def _asset(name: str) -> str:
    return (files("weaklink.report") / "templates" / name).read_text(encoding="utf-8")


def _tiles(assessment: Assessment) -> Iterator[Tile]:
    sections = assessment.body
    if not assessment.appendix:
        total = sum(len(points.everywhere) for points in assessment.single_points.values())
        yield Tile(f"{total:,}", f"single point{'s' * (total != 1)} of failure", "bad" if total else "good")
    elif critical := next((section for section in sections if section.critical), None):
        row, ranking = critical.critical[0], critical.criticality
        assert row.after is not None
        assert ranking is not None
        caption = f"{wording.damage_from(ranking)} {vocabulary.listed(assessment.network, row.plan)} alone"
        yield Tile(wording.damage(ranking, row.after), caption, "bad", _sureness(ranking.proven, "worst"))
    for section in sections[: 1 if assessment.appendix else 2]:
        worst, proven = section.focus, section.focus.status == "optimal"
        caption = f"{wording.damage_from(worst)} {wording.against(section)}"
        tone = "bad" if worst.after != worst.before else "good" if proven else ""
        yield Tile(wording.damage(worst, worst.after), caption, tone, _sureness(proven, "worst"))
    kept = next((each for each in sections if each.protection_helps), None)
    if kept and kept.protection:
        kind = "element" if kept.question.failing == "area" else kept.question.failing
        yield _change(
            kept,
            kept.protection,
            f"{vocabulary.counted(len(kept.protection.protected or ()), kind)} protected",
        )
    built = next((each for each in sections if each.reinforcement_helps), None)
    if assessment.appendix and built and built.reinforcement:
        new = f"new {vocabulary.noun(assessment.network, 'edge')}"
        yield _change(
            built, built.reinforcement, vocabulary.counted(len(built.reinforcement.added or ()), new)
        )


def _change(section: Section, result: Result, means: str) -> Tile:
    before, after = (wording.damage(each, each.after) for each in (section.focus, result))
    sureness, against = _sureness(result.status == "optimal", "best"), wording.against(section)
    if result.added and result.status == "optimal":
        sureness += " of the links tried"
    if wording.is_amount(result):
        return Tile(after, f"in place of {before}, with {means}", "good", sureness)
    return Tile(f"{before} → {after}", f"with {means}, against {against}", "good", sureness)


def _sureness(proven: bool, most: str) -> str:
    return f"proven the {most}" if proven else f"the {most} found; not proven"


def _left_out(assessment: Assessment) -> Iterator[str]:
    for problem in [section.question.problem for section in assessment.body[:1]]:
        if problem.name != "supply":
            yield _LEFT_OUT["traffic" if problem.name == "traffic" else "shape"]
        elif not problem.is_monotone:
            yield _LEFT_OUT["dc"]
        else:
            yield _LEFT_OUT["water" if vocabulary.noun(problem.network, "edge") == "pipe" else "transport"]
    if vocabulary.noun(assessment.network, "edge") == "road" and assessment.network.courses is not None:
        yield "Routes that leave the map are unknown, so roads near its edge may look too critical."
    yield "These are worst cases, not forecasts: they say nothing of how likely or how long a failure is."


def _chart(section: Section) -> str:
    """The section's curve as SVG, to stand inside the page."""
    baselines = {
        f"Random (mean of {draws})"
        if method == RANDOM
        else wording.capitalised(wording.ranking_name(method)): after
        for method, after, draws in section.baselines
    }
    axis = wording.budget_name(section.question)
    svg = rendered(
        partial(draw_curve, curve=section.curve, budget_name=axis, baselines=baselines), "svg"
    ).decode()
    return re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg[svg.index("<svg") :], count=2)
