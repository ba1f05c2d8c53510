"""An answer as a picture shows it: who is harmed, and what is marked. Plots and the page share it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from weaklink.engines.reachability import link_matrix
from weaklink.errors import InputError
from weaklink.model.items import from_items
from weaklink.model.network import Network
from weaklink.model.plan import Plan
from weaklink.model.ranking import Ranking
from weaklink.model.result import Result
from weaklink.posing.problem import Problem, question
from weaklink.studies.assessment.pieces import pieces
from weaklink.studies.assessment.vocabulary import counted, noun, streets_at
from weaklink.text import count, printable

INK, MUTED, RED = "#1c2733", "#5d6b7a", "#d0262e"
SHADES = ("#8b99a9", "#1b76c9", "#e69a00", "#8e55c6", "#12a5a0", "#d966ab", "#8a6a3b")
"""The colours of the pieces, from the largest down."""
_HEAT = ("#e9c13d", "#ee8a1f", "#d0262e", "#6d0f2b")
PALETTE = (*SHADES, "#c5cdd6", *_HEAT)
HARMED, PALE = 2, len(SHADES)
HEAT = PALE + 1
"""The first of the shades that rise with harm, and are drawn ever wider."""
GONE = len(PALETTE)
"""The shade of a node that has failed, and of an edge that is broken."""
_SERVICES = ("supply", "traffic")
_LONGEST_NAME = 32
_MOST_HALOS = 300


class Style(NamedTuple):
    colour: str
    shape: str
    """How a node is drawn: "cross", "dot", "square", "diamond" or "ring". Edges are dashed with a cross."""
    named: bool = True
    """Whether what has this mark is named on the map."""


STYLES = {
    "Cut that is left": Style(INK, "dot", named=False),
    "Source": Style("#1b4fc9", "diamond"),
    "Sink": Style("#7a2fb8", "diamond"),
    "End of a pair": Style("#1b4fc9", "diamond"),
    "Terminal": Style("#1b4fc9", "diamond"),
    "Worst failure before": Style(MUTED, "ring"),
    "Protected": Style("#14833b", "square"),
    "New link": Style("#14833b", "square"),
    "Single point of failure": Style(RED, "dot"),
    "Among the worst": Style(INK, "ring"),
    "Competing flow": Style(RED, "dot", named=False),
    "Downgraded": Style(RED, "dot"),
    "Lengthened": Style(RED, "dot"),
    "Failed": Style(RED, "cross"),
    "Lost in the area": Style(RED, "dot", named=False),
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
    """Each node's place in `PALETTE`, or `GONE`."""
    legend: list[tuple[int, str]]
    """The shades in use, with their words."""
    marks: list[Mark]
    """In the order of drawing, so the most important come last."""
    edge_shades: np.ndarray | None = None
    """By default an edge has the lesser shade of its ends."""
    disks: tuple[tuple[float, float, float], ...] = ()
    halos: tuple[tuple[int, float], ...] = ()
    """The nodes that lose most, each with the area of its halo as a share of the largest allowed."""


def scene_of(
    network: Network, result: Result, *, acted: bool = True, problem: Problem | None = None
) -> Scene:
    """The network after a result's plan or, if not `acted`, before it. Any added links are in `network`."""
    plan = from_items(network, result.plan, result.cut) if acted else Plan()
    actions = _actions(result, plan)
    lost = plan if actions[-1].role == "Failed" else Plan()
    new = np.arange(result.network["edges"], network.edge_count if result.added else 0)
    former = (result.reinforcement or {}).get("former_plan", []) if result.added else []
    marks = [
        mark("Cut that is left", Plan(edges=() if plan.cut is None else np.setdiff1d(plan.cut, lost.edges))),
        *end_marks(network, result),
        mark("Worst failure before", once(from_items(network, former))),
        mark("Protected", once(from_items(network, result.protected or []))),
        mark("New link", Plan(edges=_one_of_each(network, new))),
        *actions,
    ]
    if result.problem in _SERVICES:
        drawn = _service_scene(network, result, lost, problem, acted=acted)._replace(marks=shown(marks))
    else:
        drawn = scene(network, lost, marks, strongly=result.problem == "connectivity")
    return drawn._replace(disks=tuple(bundle.key for bundle in plan.bundles if bundle.kind == "area"))


def scene(network: Network, lost: Plan, marks: Iterable[Mark], *, strongly: bool = True) -> Scene:
    """The pieces that a loss leaves. In a piece, `strongly` needs a way there and a way back."""
    piece, sizes = pieces(network, lost, strongly=strongly)
    # What was apart from the start, and still holds together, is no damage.
    whole = pieces(network, Plan(), strongly=strongly)[0]
    largest = np.full(network.node_count, network.node_count)
    np.minimum.at(largest, whole[piece >= 0], piece[piece >= 0])
    apart = np.isin(np.arange(len(sizes)), largest[1:]) & (np.arange(len(sizes)) > 0)
    harmed = sizes[~apart]
    # Lone nodes, and the pieces that there are no colours left for, share the next colour.
    own = int(np.clip((harmed > 1).sum(), 1, len(SHADES) - 1))
    shades = np.append(np.where(apart, PALE, np.minimum(np.cumsum(~apart) - 1, own)), GONE)[piece]
    node = noun(network, "node")
    legend = list(
        enumerate(_piece_names(harmed[:own].tolist(), harmed[own:].tolist(), node, alone=not apart.any()))
    )
    if apart.any():
        legend.append((PALE, f"Apart before any failure: {counted(int(sizes[apart].sum()), node)}"))
    return Scene(shades, legend, shown(marks))


def edge_shades(network: Network, drawn: Scene) -> np.ndarray:
    if drawn.edge_shades is not None:
        return drawn.edge_shades
    ends = drawn.shades[network.tail], drawn.shades[network.head]
    shades = np.where(np.maximum(*ends) == GONE, GONE, np.minimum(*ends))
    for each in drawn.marks:
        shades[each.edges] = GONE
    return shades


def mark(role: str, plan: Plan) -> Mark:
    return Mark(role, plan.nodes, plan.edges)


def short_name(network: Network, node: int) -> str:
    """What to write beside a node."""
    name = printable(network.label(node) or streets_at(network, node) or network.ids[node])
    kind = network.node_table.columns["kind"][node] if "kind" in network.node_table else ""
    return shortened(f"{kind} {name}" if kind in ("tank", "reservoir") and name.isdecimal() else name)


def shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def shown(marks: Iterable[Mark]) -> list[Mark]:
    return [each for each in marks if len(each.nodes) or len(each.edges)]


def _service_scene(
    network: Network, result: Result, lost: Plan, problem: Problem | None, *, acted: bool
) -> Scene:
    """Those who lose their service stand out, with the rest of the part that they are cut off in."""
    losses = {network.index(node): short for node, short in (result.unserved or {}).items() if acted}
    shades, cut_off = np.zeros(network.node_count, dtype=np.int64), np.zeros(0, dtype=np.int64)
    if len(lost):
        with suppress(InputError):
            options = {name: value for name, value in result.parameters.items() if name != "reading"}
            if problem is None or problem.network is not network:
                problem = question(result.problem).from_parameters(network, options)
            cut_off = problem.cut_off(lost)
    if result.problem == "traffic":
        sources = np.concatenate([each.nodes for each in end_marks(network, result)])
        if len(sources):
            shades[_reached(network, sources, Plan()) & ~_reached(network, sources, lost)] = HARMED
            demand = network.node_table.columns.get("demand")
            losses = {} if demand is None else {node: demand[node] for node in cut_off.tolist()}
        else:
            piece = pieces(network, lost, strongly=False)[0]
            shades[np.isin(piece, piece[cut_off]) & (piece > 0)] = HARMED
    shades[cut_off] = shades[list(losses)] = HARMED
    shades[lost.nodes] = GONE
    words = "Cut off, or short" if len(np.setdiff1d(list(losses), [*cut_off, *lost.nodes])) else "Cut off"
    legend = [(0, "No loss" if result.problem == "supply" else "Not cut off")] if acted else []
    if harmed := int((shades == HARMED).sum()):
        legend.append((HARMED, f"{words}: {counted(harmed, noun(network, 'node'))}"))
    worst = Counter(losses).most_common(_MOST_HALOS)
    # Many equal halos would hide the map, so together they cover no more than a few of the largest size.
    scale = max(worst[0][1], sum(loss for _, loss in worst) / 8) if worst else 1
    return Scene(shades, legend, [], halos=tuple((node, loss / scale) for node, loss in worst))


def _reached(network: Network, sources: np.ndarray, lost: Plan) -> np.ndarray:
    kept = ~np.isin(network.tail, lost.nodes) & ~np.isin(network.head, lost.nodes)
    kept[lost.edges] = False
    links = link_matrix(network.node_count, network.tail[kept], network.head[kept])
    return dijkstra(links, network.directed, indices=sources, unweighted=True, min_only=True) < np.inf


def _actions(result: Result, plan: Plan) -> list[Mark]:
    if plan.routes:
        return [mark("Competing flow", Plan(edges=sorted({e for route in plan.routes for e in route.edges})))]
    if plan.levels is not None:
        return [mark("Downgraded", plan)]
    if plan.amounts is not None and result.parameters.get("function") != "block":
        return [mark("Lengthened", plan)]
    areas = Plan(bundles=[bundle for bundle in plan.bundles if bundle.kind == "area"])
    rest = Plan(nodes=np.setdiff1d(plan.nodes, areas.nodes), edges=np.setdiff1d(plan.edges, areas.edges))
    pairs = [bundle for bundle in plan.bundles if bundle.kind == "edge"]
    return [
        mark("Lost in the area", areas),
        mark("Failed", once(Plan(nodes=rest.nodes, edges=rest.edges, bundles=pairs))),
    ]


def once(plan: Plan) -> Plan:
    """The plan with one arc for each that fails with its opposite, so that a road is marked once."""
    second = [
        edge
        for bundle in plan.bundles
        if bundle.kind == "edge"
        for edge in bundle.edges
        if edge != bundle.key
    ]
    return Plan(nodes=plan.nodes, edges=np.setdiff1d(plan.edges, second))


def _one_of_each(network: Network, arcs: np.ndarray) -> np.ndarray:
    return arcs if network.first_arc is None else np.unique(network.first_arc[arcs])


def end_marks(network: Network, answer: Result | Ranking) -> Iterator[Mark]:
    is_service, parameters = answer.problem in _SERVICES, answer.parameters
    for option, role in _END_ROLES.items():
        given = parameters.get(option)
        named = given if isinstance(given, list) else [] if given is None else [given]
        if option == "pairs":
            named = [] if is_service else [end for pair in given or () for end in pair[:2]]
        yield mark(role, Plan(nodes=sorted({network.index(node) for node in named})))
    has_trips = answer.problem == "traffic" and (network.demands is not None or "pairs" in parameters)
    if is_service and not has_trips and "sources" not in parameters:
        supply = network.node_table.columns.get("supply", np.zeros(0))
        yield mark("Source", Plan(nodes=np.flatnonzero(supply > 0) if len(supply) else network.sources))


def _piece_names(own: list[int], rest: list[int], node: str, *, alone: bool) -> list[str]:
    if len(own) == 1 and not rest and alone:
        return [f"All in one piece: {counted(own[0], node)}"]
    lines = [
        f"{f'Piece {rank}' if rank > 1 else 'Largest piece'}: {counted(size, node)}"
        for rank, size in enumerate(own, start=1)
    ]
    return [*lines, f"{count(len(rest), 'more piece')}: {counted(sum(rest), node)}"] if rest else lines
