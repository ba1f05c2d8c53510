"""What the page's map draws: the network once, and a scene for each stop of the slider."""

from typing import Any, NamedTuple

import numpy as np

from weaklink.model.items import from_items
from weaklink.model.network import Network
from weaklink.model.plan import Item, Plan
from weaklink.model.result import Result
from weaklink.report.layout import lay_out
from weaklink.report.scene import SHADES, STYLES, Scene, mark, scene, scene_of, short_name
from weaklink.studies.assessment import wording
from weaklink.studies.assessment.record import Assessment
from weaklink.studies.assessment.section import Section
from weaklink.text import count, number

SINGLE_POINTS, PROTECTION = "Single points", "Protection"
_GRID = 1_000_000
"""Positions travel as whole numbers up to this."""
_MOST_LISTED = 30


class Stop(NamedTuple):
    """One position of the slider, and the words beside the map there."""

    label: str
    figure: str
    caption: str
    certainty: str
    items: list[Item]
    scene: Scene
    harm: float = 0.0
    """What the bar above the slider shows."""


def atlas(assessment: Assessment) -> dict[str, Any]:
    """The data of the map, as JSON values. Each view is a tab, which opens at its `start`."""
    network, sections = assessment.network, assessment.sections
    points = lay_out(network).points
    views = [
        *((s.title, s.focus_index + 1, _curve_stops(network, s)) for s in sections),
        (SINGLE_POINTS, 0, _single_stops(assessment)),
        (PROTECTION, 1, [stop for section in sections for stop in _protection_stops(network, section)]),
    ]
    return {
        "x": np.rint(points.real * _GRID).astype(int).tolist(),
        "y": np.rint(points.imag * _GRID).astype(int).tolist(),
        "tail": network.tail.tolist(),
        "head": network.head.tolist(),
        "names": [short_name(network, node) for node in range(network.node_count)],
        "shades": SHADES,
        "styles": {role: style._asdict() for role, style in STYLES.items()},
        "views": [
            {"title": title, "start": start, "stops": _with_heights(network, stops)}
            for title, start, stops in views
            if stops
        ],
    }


def _curve_stops(network: Network, section: Section) -> list[Stop]:
    first = section.curve.points[0]
    intact = scene_of(network, first, acted=False)
    stops = [Stop("As it stands", number(first.before), first.measure, "", [], intact)]
    for budget, point in zip(section.curve.budgets, section.curve, strict=True):
        stops.append(_stop(network, wording.allowance(section.question, budget), point))
    return stops


def _protection_stops(network: Network, section: Section) -> list[Stop]:
    result = section.protection
    if result is None or not result.protected:
        return []
    against = wording.against(section)
    return [
        _stop(network, f"{against}, with no protection", section.focus),
        _stop(network, f"{against}, with {len(result.protected):,} protected", result),
    ]


def _stop(network: Network, label: str, result: Result) -> Stop:
    figure, certainty = wording.damage(result, result.after), wording.certainty(result)
    harm = 0 if result.after == result.before else abs(result.after - result.before) / (result.before or 1)
    drawn = scene_of(network, result)
    return Stop(label, figure, wording.damage_name(result), certainty, result.plan, drawn, harm)


def _single_stops(assessment: Assessment) -> list[Stop]:
    network, nodes, edges = assessment.network, *assessment.single_points.values()
    everywhere = Plan(nodes=nodes.everywhere.nodes, edges=edges.everywhere.edges)
    overview = scene(network, Plan(), [mark("Single point of failure", everywhere)])
    caption = "nodes and edges can split the network alone"
    stops = [Stop("All of them", f"{len(everywhere):,}", caption, "", [], overview)]
    for kind, points in assessment.single_points.items():
        for rank, point in enumerate(points.worst, start=1):
            lost = from_items(network, [point.item])
            drawn = scene(network, lost, [mark("Failed", lost)])
            label, figure = f"Worst single {kind}s: number {rank}", count(point.cut_off, "node")
            stops.append(Stop(label, figure, "cut off", "", [point.item], drawn, point.cut_off))
    return stops if len(everywhere) else []


def _with_heights(network: Network, stops: list[Stop]) -> list[dict[str, Any]]:
    """The stops, each with its harm as a share of the greatest. An infinite harm stands above the rest."""
    harm = np.array([stop.harm for stop in stops])
    greatest = (harm.max(where=np.isfinite(harm), initial=0) or 1) * (1.5 if np.isinf(harm).any() else 1)
    heights = np.minimum(harm / greatest, 1).round(3).tolist()
    return [_spelled(network, stop) | {"height": height} for stop, height in zip(stops, heights, strict=True)]


def _spelled(network: Network, stop: Stop) -> dict[str, Any]:
    names = [wording.name(network, item) for item in stop.items[:_MOST_LISTED]]
    if len(stop.items) > _MOST_LISTED:
        names.append(f"and {len(stop.items) - _MOST_LISTED:,} more")
    return {
        "label": wording.capitalised(stop.label),
        "figure": stop.figure,
        "caption": stop.caption,
        "certainty": stop.certainty,
        "items": names,
        "shades": (stop.scene.shades + ord("0")).astype(np.uint8).tobytes().decode(),
        "pieces": stop.scene.pieces,
        "marks": [
            {"role": role, "nodes": nodes.tolist(), "edges": edges.tolist()}
            for role, nodes, edges in stop.scene.marks
        ],
    }
