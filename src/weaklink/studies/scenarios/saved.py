"""The plans of a saved answer, as scenarios for a problem that may be another than its own."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from weaklink.errors import InputError
from weaklink.io import load
from weaklink.io.lists.scenarios import Named
from weaklink.model.curve import Curve
from weaklink.model.fingerprint import network_of
from weaklink.model.growth import grown
from weaklink.model.network import Network
from weaklink.model.plan import Item
from weaklink.model.ranking import Ranking
from weaklink.model.result import Result
from weaklink.posing.failures.together import OPTIONS
from weaklink.posing.problem import Problem
from weaklink.text import number

Saved = Result | Curve | Ranking


def opened(plan: Any) -> Any:
    """The answer that a JSON file holds; anything else as it is."""
    is_json = isinstance(plan, str | Path) and ".json" in map(str.lower, Path(plan).suffixes)
    return load(plan) if is_json else plan


def head_of(saved: Saved) -> Result | Ranking:
    """The part that says how an answer was posed."""
    return saved[-1] if isinstance(saved, Curve) else saved


def adapted(problem: Problem, saved: Saved, notes: list[str]) -> Problem:
    """The problem with the answer's new links and, unless it has its own, with what fails together there."""
    head = head_of(saved)
    options: dict[str, Any] = {}
    if problem.removes and not any(getattr(problem, name) for name in OPTIONS):
        options = {name: head.parameters[name] for name in OPTIONS if name in head.parameters}
    if isinstance(head, Result) and head.added:
        network_of(head.network, problem.network)
        options["network"] = grown(problem.network, head.added)
        notes.append("The network has the new links of the saved result.")
    return replace(problem, **options) if options else problem


def scenarios_of(saved: Saved, network: Network, notes: list[str]) -> dict[str, list[Named]]:
    """Each plan by a name. That of a single result is ""."""
    if isinstance(saved, Result):
        plans = {"": saved.plan}
    elif isinstance(saved, Curve):
        plans = {f"budget {number(b)}": point.plan for b, point in zip(saved.budgets, saved, strict=True)}
    else:
        plans = {row.scenario or f"row {place}": row.plan for place, row in enumerate(saved, start=1)}
    try:
        network_of(head_of(saved).network, network)
    except InputError:
        notes.append("The plan was made for another network, so its edges are found by id, or by their ends.")
        plans = {name: [_found_again(item, network) for item in plan] for name, plan in plans.items()}
    return {name: [Named(item) for item in plan] for name, plan in plans.items()}


def _found_again(item: Item, network: Network) -> Item:
    if not isinstance(item, Mapping) or "edge" not in item:
        return (
            {key: value for key, value in item.items() if key != "members"}
            if isinstance(item, Mapping)
            else item
        )
    between = network.edges_between(*(network.index(item.get(end)) for end in ("source", "target"))).tolist()
    if "id" in item and "id" in network.edge_table:
        between = [edge for edge in between if edge in network.edges_called(str(item["id"]))]
    if len(between) != 1:
        raise InputError(
            f"{network.name} has {len(between) or 'no'} edges that could be the plan's "
            f"{item.get('id', 'edge')} from {item['source']!r} to {item['target']!r}; use --fail."
        )
    return {"edge": between[0]} | {key: item[key] for key in ("amount",) if key in item}
