"""A curve, a ranking, or a plan on its network, as a PNG, SVG or PDF file."""

import os
from functools import partial
from pathlib import Path
from typing import Any

from weaklink.errors import InputError
from weaklink.io import as_network
from weaklink.io.files.atomic import require_writable, write_whole
from weaklink.model.curve import Curve
from weaklink.model.fingerprint import network_of
from weaklink.model.growth import grown
from weaklink.model.network import Network
from weaklink.model.ranking import Ranking
from weaklink.model.result import Result
from weaklink.model.summary import measure
from weaklink.report.chart import draw_curve, draw_ranking
from weaklink.report.figures import FORMATS, rendered
from weaklink.report.heat import heat_scene
from weaklink.report.picture import draw_scene
from weaklink.report.scene import scene_of
from weaklink.studies.assessment.wording import capitalised, damage_title
from weaklink.text import number, printable

_STATUS = {
    "optimal": "proven",
    "feasible": "not proven",
    "given": "as given",
    "relaxed": "over the budget or short of the target",
    "infeasible": "the target is out of reach",
    "unknown": "no plan was found in time",
}


def plot(answer: Result | Curve | Ranking, path: str | os.PathLike[str], *, network: Any = None) -> None:
    """Draw a curve, a ranking, or a result's plan on its `network`, into a .png, .svg or .pdf file.

    Nodes stand at their `lon` and `lat`, or `x` and `y`; without those, a layout is computed. The
    file is written whole or not at all. A ranking of single failures is a map if it is given its network.
    """
    format = check_format(path)
    if not isinstance(answer, Result | Curve | Ranking):
        raise InputError(f"plot draws a ranking, a result or a curve, not a {type(answer).__name__}.")
    network = None if network is None else as_network(network)
    if isinstance(answer, Curve):
        title = f"{_title(answer.points[0], network)}, as the budget grows"
        draw = partial(draw_curve, curve=answer, title=title)
    elif isinstance(answer, Ranking) and (answer.kind != "singles" or network is None):
        what = (
            "the scenarios"
            if answer.kind == "scenarios"
            else "the worst failures" + " found" * (not answer.proven)
        )
        draw = partial(draw_ranking, ranking=answer, title=f"{_title(answer, network)}: {what}")
    else:
        title, network = _title(answer, network), _own_network(answer, network)
        if isinstance(answer, Ranking):
            scene, subtitle = (
                heat_scene(network, answer),
                f"{damage_title(answer)} when one thing fails alone",
            )
        else:
            network = grown(network, answer.added)
            scene, subtitle = scene_of(network, answer), _effect(answer)
        draw = partial(draw_scene, network=network, scene=scene, title=title, subtitle=subtitle)
    write_whole(path, rendered(draw, format))


def check_format(path: str | os.PathLike[str]) -> str:
    """The format that a path's extension names. Refuses a path that a plot couldn't be saved to."""
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf.")
    require_writable(path)
    return format


def _own_network(answer: Result | Ranking, network: Network | None) -> Network:
    if network is None:
        raise InputError("A plan is drawn on its network; pass that too, as network=.")
    if (network.node_count, network.edge_count) == (answer.network["nodes"], answer.network["edges"]):
        return network
    try:
        return network_of(answer.network, network)
    except InputError:
        raise InputError(
            f"The result isn't about {network.name}; pass the network that it was solved on."
        ) from None


def _title(answer: Result | Ranking, network: Network | None) -> str:
    place = "" if network is None else f" of {printable(Path(network.name).name)}"
    return answer.problem.capitalize() + place


def _effect(result: Result) -> str:
    name = capitalised(measure(result))
    if not result.is_checked:
        return "There was no time to find the worst case that remains; the failure shown may be far from it."
    if defence := result.protection or result.reinforcement:
        bare = defence["unprotected" if result.protection else "unreinforced"]
        change = f"{number(bare)} without the green, {number(result.after)} with it"
        return f"{name} in the worst case: {change} ({_STATUS[result.status]})"
    change = f"{name}: {number(result.before)} → {number(result.after)}"
    return f"{change}, at a cost of {number(result.cost)} ({_STATUS[result.status]})"
