"""Nodes and edges as one range of numbers, the nodes first, and their prices."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from weaklink.model.network import Network
from weaklink.model.plan import Item, Plan, from_items, to_items
from weaklink.posing.problem import Problem

Elements = frozenset[int]


def element_costs(problem: Problem) -> np.ndarray:
    """The price of acting on each element, as a new array."""
    return np.concatenate([problem.node_costs, problem.edge_costs])


def plan_on(network: Network, elements: np.ndarray) -> Plan:
    """The plan that acts on these elements."""
    is_node = elements < network.node_count
    return Plan(nodes=elements[is_node], edges=elements[~is_node] - network.node_count)


def elements_of(network: Network, items: Iterable[Any]) -> Elements:
    """The elements that plan items act on."""
    plan = from_items(network, items)
    return frozenset([*plan.nodes.tolist(), *(plan.edges + network.node_count).tolist()])


def items_of(network: Network, elements: Elements) -> list[Item]:
    """The inverse of `elements_of`."""
    return to_items(network, plan_on(network, np.array(sorted(elements), dtype=int)))


def protection_prices(problem: Problem) -> np.ndarray:
    """What protecting each element counts toward the limit: its `protect_cost`, or else 1."""
    return np.concatenate(
        [
            table.numbers("protect_cost") if table.kind in problem.acts_on else np.full(table.size, math.inf)
            for table in (problem.network.node_table, problem.network.edge_table)
        ]
    )
