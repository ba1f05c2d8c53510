"""What the page's map draws: the network once, and a scene for each stop of the slider."""

from typing import Any, NamedTuple

import numpy as np

from weaklink.model.growth import grown
from weaklink.model.items import edge_items, from_items
from weaklink.model.network import Network
from weaklink.model.plan import Item, Plan
from weaklink.model.result import Result
from weaklink.report.heat import heat_scene
from weaklink.report.layout import lay_out, rim
from weaklink.report.scene import (
    HARMED,
    HEAT,
    PALETTE,
    STYLES,
    Scene,
    mark,
    scene,
    scene_of,
    short_name,
    shortened,
)
from weaklink.studies.assessment import findings, vocabulary, wording
from weaklink.studies.assessment.record import Assessment
from weaklink.studies.assessment.section import Section
from weaklink.studies.assessment.vocabulary import counted, noun, plural
from weaklink.studies.scenarios import evaluate

SINGLE_POINTS, PROTECTION, NEW_LINKS = "Single points", "Protection", "New links"
MOST_CRITICAL = 15
"""How many of the worst single failures have a row in the open, and a stop on the map."""
_GRID = 1_000_000
"""Positions travel as whole numbers up to this."""
_MOST_LISTED = 30
_MOST_NAMED_EDGES = 200_000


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
    tips: dict[int, str] | None = None
    """What to add to the name of an edge that is pointed at."""


def runners_up(section: Section) -> str:
    """The title of the view of a section's ranking."""
    return "Runners-up" + (" (groups)" if section.question.failing == "group" else "")


def atlas(assessment: Assessment) -> dict[str, Any]:
    """The data of the map, as JSON values. Each view is a tab, which opens at its `start`."""
    network, sections = assessment.network, assessment.body
    built = next((section for section in sections if section.reinforcement_helps), None)
    # New links are edges of the map too, and show only where they are marked.
    whole = grown(network, built.reinforcement.added) if built and built.reinforcement else network
    views: list[tuple[str, int, list[Stop]]] = []
    for section in sections:
        views.append((section.title, section.focus_index + 1, _curve_stops(network, section)))
        if section.question.leads:
            views.append((findings.criticality_title(section), 0, _criticality_stops(network, section)))
    views += [(runners_up(section), 0, _ranking_stops(network, section)) for section in sections]
    views += [
        (SINGLE_POINTS, 0, [] if assessment.appendix else _single_stops(assessment)),
        (PROTECTION, 1, [stop for section in sections for stop in _protection_stops(network, section)]),
        (NEW_LINKS, 1, [] if built is None else _reinforcement_stops(network, whole, built)),
    ]
    layout = lay_out(network)
    starts = (
        None
        if layout.start is None
        else np.append(layout.start, [layout.start[-1]] * (whole.edge_count - network.edge_count))
    )
    has_names = network.edge_count <= _MOST_NAMED_EDGES and (
        "id" in network.edge_table or "label" in network.edge_table
    )
    items = edge_items(network, np.arange(network.edge_count if has_names else 0))
    return {
        **_spots(layout.points),
        "tail": whole.tail.tolist(),
        "head": whole.head.tolist(),
        "standing": network.edge_count,
        "bends": None if starts is None else {"start": starts.astype(int).tolist(), **_spots(layout.bends)},
        "names": [short_name(network, node) for node in range(network.node_count)],
        "edgeNames": [shortened(vocabulary.short_edge_name(network, item)) for item in items],
        "shades": PALETTE,
        "harmed": HARMED,
        "heat": HEAT,
        "styles": {role: style._asdict() for role, style in STYLES.items()},
        "views": [
            {"title": title, "start": start, "stops": _with_heights(network, stops)}
            for title, start, stops in views
            if stops
        ],
    }


def _spots(points: Any) -> dict[str, list[int]]:
    points = np.nan_to_num(points) * _GRID
    return {"x": np.rint(points.real).astype(int).tolist(), "y": np.rint(points.imag).astype(int).tolist()}


def _curve_stops(network: Network, section: Section) -> list[Stop]:
    first = section.curve.points[0]
    intact = scene_of(network, first, acted=False)
    if wording.is_amount(first):
        whole = "trips can be made" if wording.is_trips(first) else "of demand served"
        stops = [Stop("As it stands", wording.amount(section.whole, first.unit), whole, "", [], intact)]
    else:
        stops = [
            Stop("As it stands", wording.amount(first.before, first.unit), first.measure, "", [], intact)
        ]
    for budget, point in zip(section.curve.budgets, section.curve, strict=True):
        stops.append(_stop(network, section, wording.allowance(section.question, budget), point))
    return stops


def _criticality_stops(network: Network, section: Section) -> list[Stop]:
    ranking, rows, failing = section.criticality, section.critical, section.question.failing
    if ranking is None or not rows:
        return []
    tips = {
        member["edge"]: wording.damage(ranking, row.after or 0)
        for row in rows[::-1]
        for member in row.plan[0].get("members", row.plan)
        if "edge" in member
    }
    caption = f"{plural(failing) if len(rows) > 1 else failing} can do harm alone"
    key = f"The colours show the {wording.damage_title(ranking).lower()}."
    overview = Stop(
        f"Each {failing} alone", f"{len(rows):,}", caption, key, [], heat_scene(network, ranking), 0, tips
    )
    return [
        overview,
        *(
            _stop(network, section, f"One {failing} alone: number {row.rank}", _given(section, row.plan))
            for row, _ in section.stretches[:MOST_CRITICAL]
        ),
    ]


def _ranking_stops(network: Network, section: Section) -> list[Stop]:
    against = wording.against(section)
    return [
        _stop(network, section, f"{against}: number {row.rank}", _given(section, row.plan))
        for row in section.ranking or ()
    ]


def _given(section: Section, plan: list[Item]) -> Result:
    result = evaluate(section.question.problem, plan)
    assert isinstance(result, Result)
    return result


def _reinforcement_stops(network: Network, whole: Network, section: Section) -> list[Stop]:
    result, against = section.reinforcement, wording.against(section)
    assert result is not None
    new = counted(len(result.added or ()), f"new {noun(network, 'edge')}")
    return [
        _stop(network, section, f"{against}, as it stands", section.focus),
        _stop(whole, section, f"{against}, with {new}", result),
    ]


def _protection_stops(network: Network, section: Section) -> list[Stop]:
    result = section.protection
    if result is None or not result.protected:
        return []
    against = wording.against(section)
    return [
        _stop(network, section, f"{against}, with no protection", section.focus),
        _stop(network, section, f"{against}, with {len(result.protected):,} protected", result),
    ]


def _stop(network: Network, section: Section, label: str, result: Result) -> Stop:
    figure, certainty = wording.damage(result, result.after), wording.certainty(result)
    harm = 0 if result.after == result.before else abs(result.after - result.before) / (result.before or 1)
    share = wording.part(section, result.after)
    caption = wording.damage_name(result) + (f" ({share})" if share else "")
    drawn = scene_of(network, result, problem=section.question.problem)
    return Stop(label, figure, caption, certainty, result.plan, drawn, harm)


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
            label, figure = (
                f"Worst single {kind}s: number {rank}",
                counted(point.cut_off, noun(network, "node")),
            )
            stops.append(Stop(label, figure, "cut off", "", [point.item], drawn, point.cut_off))
    return stops if len(everywhere) else []


def _with_heights(network: Network, stops: list[Stop]) -> list[dict[str, Any]]:
    """The stops, each with its harm as a share of the greatest. An infinite harm stands above the rest."""
    harm = np.array([stop.harm for stop in stops])
    greatest = (harm.max(where=np.isfinite(harm), initial=0) or 1) * (1.5 if np.isinf(harm).any() else 1)
    heights = np.minimum(harm / greatest, 1).round(3).tolist()
    return [_spelled(network, stop) | {"height": height} for stop, height in zip(stops, heights, strict=True)]


def _letters(shades: np.ndarray) -> str:
    return (shades + ord("A")).astype(np.uint8).tobytes().decode()


def _spelled(network: Network, stop: Stop) -> dict[str, Any]:
    names = [vocabulary.name(network, item) for item in stop.items[:_MOST_LISTED]]
    if len(stop.items) > _MOST_LISTED:
        names.append(f"and {len(stop.items) - _MOST_LISTED:,} more")
    return {
        "label": wording.capitalised(stop.label),
        "figure": stop.figure,
        "caption": stop.caption,
        "certainty": stop.certainty,
        "items": names,
        "shades": _letters(stop.scene.shades),
        "edgeShades": None if stop.scene.edge_shades is None else _letters(stop.scene.edge_shades),
        "legend": stop.scene.legend,
        "rims": [_spots(rim(network, *disk)) for disk in stop.scene.disks],
        "halos": [[node, round(share, 4)] for node, share in stop.scene.halos],
        "tips": stop.tips or {},
        "marks": [
            {"role": role, "nodes": nodes.tolist(), "edges": edges.tolist()}
            for role, nodes, edges in stop.scene.marks
        ],
    }
