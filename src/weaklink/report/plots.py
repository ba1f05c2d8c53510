"""A curve, or a plan on its network, as a PNG, SVG or PDF file."""

import os
from functools import partial
from pathlib import Path
from typing import Any

from weaklink.errors import InputError
from weaklink.io import as_network
from weaklink.io.files.atomic import require_writable, write_whole
from weaklink.model.curve import Curve
from weaklink.model.network import Network
from weaklink.model.result import Result
from weaklink.report.chart import draw_curve
from weaklink.report.figures import FORMATS, rendered
from weaklink.report.picture import draw_scene
from weaklink.report.scene import scene_of
from weaklink.text import number, printable

_STATUS = {
    "optimal": "proven best",
    "feasible": "not proven best",
    "relaxed": "over the budget or short of the target",
    "infeasible": "the target is out of reach",
    "unknown": "no plan was found in time",
}


def plot(answer: Result | Curve, path: str | os.PathLike[str], *, network: Any = None) -> None:
    """Draw a curve, or a result's plan on its `network`, into a .png, .svg or .pdf file.

    Nodes stand at their `lon` and `lat`, or `x` and `y`; without those, a layout is computed. The
    file is written whole or not at all.
    """
    format = check_format(path)
    if not isinstance(answer, Result | Curve):
        raise InputError(f"plot draws a result or a curve, not a {type(answer).__name__}.")
    network = None if network is None else as_network(network)
    if isinstance(answer, Curve):
        title = f"{_title(answer.points[0], network)}, as the budget grows"
        draw = partial(draw_curve, curve=answer, title=title)
    else:
        _check_network(answer, network)
        scene, title = scene_of(network, answer), _title(answer, network)
        draw = partial(draw_scene, network=network, scene=scene, title=title, subtitle=_effect(answer))
    write_whole(path, rendered(draw, format))


def check_format(path: str | os.PathLike[str]) -> str:
    """The format that a path's extension names. Refuses a path that a plot couldn't be saved to."""
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf.")
    require_writable(path)
    return format


def _check_network(result: Result, network: Network | None) -> None:
    if network is None:
        raise InputError("A plan is drawn on its network; pass that too, as network=.")
    if (network.node_count, network.edge_count) != (result.network["nodes"], result.network["edges"]):
        raise InputError(f"The result isn't about {network.name}; pass the network that it was solved on.")


def _title(result: Result, network: Network | None) -> str:
    place = "" if network is None else f" of {printable(Path(network.name).name)}"
    return result.problem.capitalize() + place


def _effect(result: Result) -> str:
    change = f"{result.measure.capitalize()}: {number(result.before)} → {number(result.after)}"
    return f"{change}, at a cost of {number(result.cost)} ({_STATUS[result.status]})"
