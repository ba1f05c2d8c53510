"""A plan as a picture shows it: the pieces that are left, and what is marked. Plots and the page share it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from weaklink.model.items import from_items
from weaklink.model.network import Network
from weaklink.model.plan import Plan
from weaklink.model.result import Result
from weaklink.studies.assessment.pieces import pieces
from weaklink.text import count, printable

INK, MUTED, RED = "#1c2733", "#5d6b7a", "#d0262e"
SHADES = ("#8b99a9", "#1b76c9", "#e69a00", "#8e55c6", "#12a5a0", "#d966ab", "#8a6a3b")
"""The colours of the pieces, from the largest down."""
GONE = len(SHADES)
"""The shade of a node that has failed."""
_LONGEST_NAME = 32


class Style(NamedTuple):
    colour: str
    shape: str
    """How a node is drawn: "cross", "dot", "square" or "diamond". Edges are dashed with a cross."""


STYLES = {
    "Cut that is left": Style(INK, "dot"),
    "Source": Style("#1b4fc9", "diamond"),
    "Sink": Style("#7a2fb8", "diamond"),
    "End of a pair": Style("#1b4fc9", "diamond"),
    "Terminal": Style("#1b4fc9", "diamond"),
    "Protected": Style("#14833b", "square"),
    "Single point of failure": Style(RED, "dot"),
    "Competing flow": Style(RED, "dot"),
    "Downgraded": Style(RED, "dot"),
    "Lengthened": Style(RED, "dot"),
    "Failed": Style(RED, "cross"),
}
_END_ROLES = {
    "source": "Source",
    "sources": "Source",
    "sink": "Sink",
    "sinks": "Sink",
    "terminals": "Terminal",
    "pairs": "End of a pair",
}


class Mark(NamedTuple):
    """Elements that stand out, by index. `role` is their line in the legend, and a key of `STYLES`."""

    role: str
    nodes: np.ndarray
    edges: np.ndarray


class Scene(NamedTuple):
    shades: np.ndarray
    """Each node's place in `SHADES`, or `GONE`."""
    pieces: list[str]
    """The legend's line for each shade in use."""
    marks: list[Mark]
    """In the order of drawing, so the most important come last."""


def scene_of(network: Network, result: Result, *, acted: bool = True) -> Scene:
    """The network after a result's plan or, if not `acted`, before it."""
    plan = from_items(network, result.plan, result.cut) if acted else Plan()
    action = _action(result, plan)
    lost = plan if action.role == "Failed" else Plan()
    marks = [
        mark("Cut that is left", Plan(edges=() if plan.cut is None else np.setdiff1d(plan.cut, lost.edges))),
        *_ends(network, result),
        mark("Protected", from_items(network, result.protected or [])),
        action,
    ]
    return scene(network, lost, marks, strongly=result.problem == "connectivity")


def scene(network: Network, lost: Plan, marks: Iterable[Mark], *, strongly: bool = True) -> Scene:
    """The network without what is `lost`. In a piece, `strongly` needs a way there and a way back."""
    piece, sizes = pieces(network, lost, strongly=strongly)
    # Lone nodes, and the pieces that there are no colours left for, share the next colour.
    own = int(np.clip((sizes > 1).sum(), 1, len(SHADES) - 1))
    shades = np.where(piece < 0, GONE, np.minimum(piece, own))
    shown = [each for each in marks if len(each.nodes) or len(each.edges)]
    return Scene(shades, _legend(sizes[:own].tolist(), sizes[own:].tolist()), shown)


def mark(role: str, plan: Plan) -> Mark:
    return Mark(role, plan.nodes, plan.edges)


def short_name(network: Network, node: int) -> str:
    """What to write beside a node."""
    name = printable(network.label(node) or network.ids[node])
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _action(result: Result, plan: Plan) -> Mark:
    if plan.routes:
        return mark("Competing flow", Plan(edges=sorted({e for route in plan.routes for e in route.edges})))
    if plan.levels is not None:
        return mark("Downgraded", plan)
    blocks = result.parameters.get("function") == "block"
    return mark("Failed" if plan.amounts is None or blocks else "Lengthened", plan)


def _ends(network: Network, result: Result) -> Iterator[Mark]:
    for option, role in _END_ROLES.items():
        given = result.parameters.get(option)
        named = given if isinstance(given, list) else [] if given is None else [given]
        if option == "pairs":
            named = [end for pair in given or () for end in pair[:2]]
        yield mark(role, Plan(nodes=sorted({network.index(node) for node in named})))


def _legend(own: list[int], rest: list[int]) -> list[str]:
    if len(own) == 1 and not rest:
        return [f"All in one piece: {count(own[0], 'node')}"]
    lines = [
        f"{f'Piece {rank}' if rank > 1 else 'Largest piece'}: {count(size, 'node')}"
        for rank, size in enumerate(own, start=1)
    ]
    return [*lines, f"{count(len(rest), 'more piece')}: {count(sum(rest), 'node')}"] if rest else lines
