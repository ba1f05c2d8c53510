"""The mixed-integer program of a cut graph."""

from collections.abc import Callable
from typing import Any

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.methods.cuts.goal import Goal
from weaklink.methods.cuts.program import Program
from weaklink.problems.flow.cut_graph import SINK, SOURCE, CutGraph


def solve_milp(
    graph: CutGraph,
    goal: Goal,
    ceiling: float,
    clock: Clock,
    *,
    on_bought: Callable[[np.ndarray, float], Any],
    on_bound: Callable[[float], Any],
    most_nodes: int | None = None,
) -> None:
    """Report the arcs to pay for in each better plan, with its objective, and each better bound."""
    plain, priced = np.flatnonzero(np.isfinite(graph.capacity)), np.flatnonzero(np.isfinite(graph.price))
    sizes = np.cumsum([graph.size, len(plain), len(graph.remainder), len(priced)])
    side, cut, due, bought = np.split(np.arange(sizes[-1]), sizes[:-1])
    capacity, price = np.zeros((2, sizes[-1]))
    capacity[cut], capacity[due], price[bought] = graph.capacity[plain], graph.remainder, graph.price[priced]
    program = Program(goal, capacity, price, ceiling)
    program.require_sums(1, (0, SOURCE, 1), (0, SINK, -1), lower=1)
    arc = np.arange(len(graph.tail))
    program.require_sums(
        len(arc), (arc, graph.tail, -1), (arc, graph.head, 1), (plain, cut, 1), (priced, bought, 1)
    )
    row, links = np.arange(len(due)), graph.remainder_links.T
    program.require_sums(len(row), (row, due, 1), (row, links[::2], -1), (row, links[1::2], 1), lower=-1)
    # Without remainders, what is left once the prices are paid is a minimum cut, whose LP is whole.
    program.solve(
        clock,
        np.append(side, bought) if len(due) else bought,
        on_solution=lambda values, objective: on_bought(priced[values[bought] > 0.5], objective),
        on_bound=on_bound,
        most_nodes=most_nodes,
    )
