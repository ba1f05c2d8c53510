"""The commands that repeat each figure of an assessment."""

import math
import os
import re
import shlex
from collections.abc import Iterator
from typing import Any, NamedTuple

from weaklink.model.network import Network
from weaklink.model.result import to_json_values
from weaklink.studies.assessment.baselines import RANDOM
from weaklink.studies.assessment.record import Assessment
from weaklink.studies.assessment.section import Section

_IN_MEMORY = ("networkx", "igraph", "matrix", "frame")
_FLAGS = {
    "sources": "source",
    "sinks": "sink",
    "terminals": "terminal",
    "columns": "column",
    "points": "points",
}


class Command(NamedTuple):
    purpose: str
    line: str


def single_points_commands(assessment: Assessment) -> list[Command]:
    problems = [section.question.problem for section in assessment.sections[:1]]
    protected = [word for problem in problems for word in _protected(problem.protected, ("node", "edge"))]
    words = ["assess", *_reading(assessment.network), *protected, "--json"]
    return [Command("every single point of failure, under single_points", _line(words))]


def curve_commands(assessment: Assessment, section: Section) -> list[Command]:
    question, points = _question(section), section.curve.points
    budgets = ["--budget", ",".join(map(_figure, section.curve.budgets))]
    focus = ["--budget", _figure(section.focus.parameters["budget"])]
    file = re.sub(r"\W+", "-", section.title.lower())
    open_seconds = [point.seconds for point in points if point.status != "optimal"]
    whole = _limits(assessment, sum(point.seconds for point in points) if open_seconds else None)
    one = _limits(assessment, None if section.focus.status == "optimal" else section.focus.seconds)
    commands = [
        Command("the chart and the table", _line([*question, *budgets, *whole, "--plot", f"{file}.png"])),
        Command("the map, at one budget", _line([*question, *focus, *one, "--plot", f"{file}-map.png"])),
    ]
    for method, _, draws in section.baselines:
        seeds = (
            f"one draw of {draws}, whose seeds run from {assessment.seed} to {assessment.seed + draws - 1}"
        )
        words = [*question, *budgets, "--method", method, *_seed(assessment)]
        commands.append(Command(seeds if method == RANDOM else f"the ranking by {method}", _line(words)))
    return commands


def protection_command(assessment: Assessment, section: Section) -> Command:
    result = section.protection
    assert result is not None and result.protection is not None
    amounts = [
        "--protect",
        _figure(result.protection["limit"]),
        "--budget",
        _figure(result.parameters["budget"]),
    ]
    limits = _limits(assessment, None if result.status == "optimal" else result.seconds)
    return Command(section.title.lower(), _line(["protect", *_question(section), *amounts, *limits]))


def criticality_command(section: Section) -> Command:
    return Command(
        "the whole table", _line(["rank", *_question(section), "--singles", "--out", "criticality.csv"])
    )


def ranking_command(assessment: Assessment, section: Section) -> Command:
    ranking = section.ranking
    assert ranking is not None
    amounts = ["--budget", _figure(ranking.parameters["budget"]), "--top", str(ranking.top)]
    limits = _limits(assessment, None if ranking.proven else ranking.seconds)
    return Command("the runners-up", _line(["rank", *_question(section), *amounts, *limits]))


def reinforcement_command(assessment: Assessment, section: Section) -> Command:
    result = section.reinforcement
    assert result is not None and result.reinforcement is not None
    amounts = [
        "--add",
        _figure(result.reinforcement["limit"]),
        "--budget",
        _figure(result.parameters["budget"]),
    ]
    limits = _limits(assessment, None if result.status == "optimal" else result.seconds)
    return Command(
        "give your own with --candidates FILE", _line(["reinforce", *_question(section), *amounts, *limits])
    )


def _question(section: Section) -> list[str]:
    problem = section.question.problem
    options = [word for option in section.question.options.items() for word in _option(*option)]
    return [
        problem.name,
        *_reading(problem.network),
        *options,
        *_protected(problem.protected, problem.acts_on),
    ]


def _reading(network: Network) -> list[str]:
    named = network.format not in _IN_MEMORY and network.name != "standard input"
    options = [word for option in network.reading.items() for word in _option(*option)]
    return [network.name if named else "NETWORK", *options]


def _option(name: str, value: Any) -> Iterator[str]:
    if name == "directed":
        yield "--directed" if value else "--undirected"
    elif value is True:
        yield f"--{name.replace('_', '-')}"
    elif name in ("pairs", "paths", "groups"):
        yield from (
            f"--{name}",
            str(value) if isinstance(value, str | os.PathLike) else getattr(value, "file", name.upper()),
        )
    else:
        values = [f"{role}={column}" for role, column in value.items()] if name == "columns" else value
        for each in values if name in _FLAGS else [values]:
            yield from (f"--{_FLAGS.get(name, name.replace('_', '-'))}", str(each))


def _protected(items: Any, kinds: tuple[str, ...]) -> Iterator[str]:
    for item in items:
        if any(kind in item for kind in kinds):
            yield from ("--protected", str(item["node"]) if "node" in item else f"edge:{item['edge']}")


def _limits(assessment: Assessment, seconds: float | None) -> list[str]:
    """The effort that went into a figure. One that is proven needs no `seconds`."""
    if assessment.iterations:
        return ["--iterations", str(assessment.iterations), *_seed(assessment)]
    return [*([] if seconds is None else ["--time-limit", str(math.floor(seconds) + 1)]), *_seed(assessment)]


def _seed(assessment: Assessment) -> list[str]:
    return ["--seed", str(assessment.seed)] if assessment.seed else []


def _figure(value: Any) -> str:
    return str(to_json_values(float(value)))


def _line(words: list[str]) -> str:
    if os.name != "nt":
        return shlex.join(["weaklink", *words])
    # Windows' shells know only double quotes.
    return " ".join(
        word if re.fullmatch(r"[\w./\\:=-]+", word) else '"' + word.replace('"', '""') + '"'
        for word in ["weaklink", *words]
    )
