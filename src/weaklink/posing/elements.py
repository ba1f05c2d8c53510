"""Nodes and edges as one range of numbers, the nodes first."""

import numpy as np
from numpy.typing import ArrayLike

from weaklink.model.network import Network
from weaklink.model.plan import Bundle, Plan


def plan_on(network: Network, elements: np.ndarray) -> Plan:
    """The plan that acts on these elements."""
    is_node = elements < network.node_count
    return Plan(nodes=elements[is_node], edges=elements[~is_node] - network.node_count)


def elements_of(network: Network, plan: Plan | Bundle) -> np.ndarray:
    """The inverse of `plan_on`."""
    nodes, edges = (np.asarray(part, dtype=np.int64) for part in (plan.nodes, plan.edges))
    return np.concatenate([nodes, edges + network.node_count])


def bundle_on(network: Network, kind: str, key: object, elements: ArrayLike) -> Bundle:
    """The bundle that takes these elements."""
    plan = plan_on(network, np.sort(np.asarray(elements, dtype=np.int64)))
    return Bundle(kind, key, tuple(plan.nodes.tolist()), tuple(plan.edges.tolist()))
