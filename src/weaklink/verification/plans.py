"""A saved plan, checked against the network and against who it says suffers."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.model.items import from_items
from weaklink.model.network import Network
from weaklink.model.plan import Item, Plan
from weaklink.model.result import Result
from weaklink.posing.problem import Problem
from weaklink.verification.figures import TOLERANCE, exact

FORBIDDEN = "The plan acts on an element that is protected or can't be acted on."


def settled(items: list[Item], cut: list[Item] | None, problem: Problem, faults: list[str]) -> Plan:
    """The plan by number. It adds what is wrong with the way that it is listed."""
    listed = from_items(problem.network, items, cut)
    plan = problem.failures.settle(listed)
    if set(plan.bundles) != set(listed.bundles):
        faults.append("The plan doesn't list the true members of what fails together.")
    faults += id_faults([*items, *(cut or [])], problem.network)
    return plan


def id_faults(items: Iterable[Any], network: Network) -> list[str]:
    """For items that are known to name edges of the network. A label may be edited freely, but no id."""
    faults = []
    for item in (item for item in items if isinstance(item, Mapping)):
        if "id" in item and "edge" in item and item["edge"] not in network.edges_called(str(item["id"])):
            own = network.edge_table.columns["id"][item["edge"]] if "id" in network.edge_table else ""
            true = f"its id is {own!r}" if own else "it has none"
            faults.append(f"Edge {item['edge']} is listed with the id {item['id']!r}, but {true}.")
        faults += id_faults(item.get("members", ()), network)
    return faults


def cut_off_faults(listed: list[Hashable] | None, plan: Plan, problem: Problem) -> list[str]:
    if listed is None or sorted(map(problem.network.index, listed)) == sorted(problem.cut_off(plan).tolist()):
        return []
    return ["The nodes in cut_off are not those that the plan cuts off."]


def consequence_faults(result: Result, plan: Plan, problem: Problem) -> list[str]:
    faults = cut_off_faults(result.cut_off, plan, problem)
    if result.unserved is None and result.trips is None:
        return faults
    found = problem.consequences(plan)
    try:
        if result.unserved is not None:
            faults += _unserved_faults(result.unserved, found["unserved"], plan, problem)
        if result.trips is not None:
            faults += _trip_faults(result.trips, found["trips"])
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError):
        faults.append("The list of who suffers is damaged, or isn't one that this question gives.")
    return faults


def _unserved_faults(
    given: Mapping[Hashable, float], found: Mapping[Hashable, float], plan: Plan, problem: Problem
) -> list[str]:
    """Best dispatches differ in who goes short, but not in the total, nor at a node that nothing reaches."""
    network = problem.network
    whole = problem.consequences(Plan(nodes=range(network.node_count)))["unserved"]
    listed, true, most = np.zeros((3, network.node_count))
    for amounts, shortfalls in (listed, given), (true, found), (most, whole):
        amounts[[network.index(node) for node in shortfalls]] = list(shortfalls.values())
    slack = TOLERANCE * most + 1e-9 * most.sum()
    lost = np.union1d(plan.nodes, problem.cut_off(plan)).astype(np.int64)
    least = np.zeros(network.node_count)
    least[lost] = true[lost]
    if (wrong := ~((least - slack <= listed) & (listed <= most + slack))).any():
        node = int(wrong.argmax())
        return [f"Node {network.ids[node]} can't go short by {exact(listed[node])}, as unserved says."]
    if not math.isclose(listed.sum(), true.sum(), rel_tol=TOLERANCE, abs_tol=1e-7 * most.sum()):
        return [f"The total of unserved is {exact(listed.sum())}, but the plan gives {exact(true.sum())}."]
    return []


def _trip_faults(given: list[Item], found: list[Item]) -> list[str]:
    """Which of some trips that suffer alike is listed is left open."""

    def are_alike(one: Item, other: Item) -> bool:
        return all(math.isclose(one[k], other[k], rel_tol=TOLERANCE) for k in ("flow", "before", "after"))

    if len(given) != len(found):
        return [f"There are {len(given):,} trips that suffer most, but the plan gives {len(found):,}."]
    true = {(str(trip["source"]), str(trip["target"])): trip for trip in found}
    return [
        f"The trip from {trip['source']} to {trip['target']} doesn't suffer as trips says."
        for trip in given
        if not are_alike(trip, true.pop((str(trip["source"]), str(trip["target"])), found[-1]))
    ]
