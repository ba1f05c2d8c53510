"""Algorithm 1 of Dinh et al.: cut the network into a tree of parts, then choose the cuts to make."""

import math

import numpy as np

from weaklink.errors import InputError
from weaklink.posing.elements import plan_on
from weaklink.posing.run import Run
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.tree.decomposition import Decomposition
from weaklink.problems.connectivity.tree.selection import Selection
from weaklink.text import number

_BALANCES = 1 / 3, 1 / 6, 1 / 20
"""The paper leaves its c free. The proof needs 1/3 or less, and mild targets need lopsided cuts."""


def tree(problem: Connectivity, run: Run) -> None:
    """Build a tree for each balance, and keep the best plan."""
    if problem.remove == "both":
        raise InputError("--method tree removes either nodes or edges. For both, use --method auto.")
    if problem.hops is not None or problem.weighted:
        raise InputError("--method tree can't take --hops or --weighted; use --method auto.")
    if problem.budget is None:
        run.offer(plan_on(problem.network, np.flatnonzero(problem.element_costs < math.inf)))
        if run.objective is None:
            run.prove(math.inf)
    for balance in _BALANCES:
        if run.stopped():
            break
        run.stage = f"cutting with balance {balance:.2g}"
        parts = Decomposition(problem, run, balance)
        if _solve(problem, run, parts) and run.guarantee is None:
            run.guarantee = _guarantee(problem, balance, parts.height)
    if run.guarantee is None and problem.budget is None and not run.proven:
        run.notes.append("No ratio is guaranteed: that takes exact cuts, and a target well above 0 pairs.")


def _solve(problem: Connectivity, run: Run, parts: Decomposition) -> bool:
    """Cut ever smaller parts until more can't help. Says whether every step was exact."""
    while not run.stopped():
        parts.deepen()
        most_cost = run.objective if problem.budget is None else problem.budget
        assert most_cost is not None
        chosen = Selection(problem, parts, most_cost, run)
        if chosen.objective < math.inf:
            run.offer(plan_on(problem.network, np.sort(chosen.elements())))
        hoped = Selection(problem, parts, most_cost, run, hopeful=True)
        if hoped.objective >= min(chosen.objective, run.objective or 0):
            return parts.exact and chosen.exact and hoped.exact
    return False


def _guarantee(problem: Connectivity, balance: float, height: int) -> str | None:
    """Lemma 1 with its constants, for exact cuts."""
    if problem.threshold is None:
        return None
    size = problem.network.node_count
    if problem.measure == "largest":
        if problem.threshold < 1:
            return None
        stricter = math.floor((1 - balance) * problem.threshold)
    else:
        stricter = math.floor(((2 * problem.threshold + size) * (1 - balance) ** 2 - size) / 2)
    if stricter < 0:
        return None
    return f"costs at most {height} times the least cost of leaving {number(stricter)} {problem.measure_name}"
