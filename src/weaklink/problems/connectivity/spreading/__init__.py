"""Algorithm 3 of Dinh et al.: bisect on the size of the largest component, with a separator for each size."""

import math

import numpy as np

from weaklink.errors import InputError
from weaklink.model.plan import Plan
from weaklink.posing.run import Run
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.spreading.metric import SpreadingProgram
from weaklink.problems.connectivity.spreading.regions import grow_regions
from weaklink.text import number

_MOST_NODES = 10_000
_EPSILON = 0.05
"""The metric is made for components this much smaller than the rounding may leave."""


def spreading(problem: Connectivity, run: Run) -> None:
    """For each size, solve the spreading-metric program, round it, and put back what is not needed."""
    _require_form(problem)
    instance = Instance(problem)
    instance.settle_extremes(run)
    if run.proven:
        return
    program = SpreadingProgram(instance, run.random())
    if problem.budget is not None:
        _bisect(instance, run, program, 1, instance.size)
        return
    safe, largest = _sizes_to_try(instance)
    # The paper's ratio rests on the size that is sure to reach the target.
    least_cost = _separate(instance, run, program, safe, largest - safe + 1)[1]
    _state_guarantee(instance, run, _shrunk(safe), least_cost)
    _bisect(instance, run, program, safe + 1, largest)
    _state_guarantee(instance, run, _shrunk(safe), least_cost)
    if not run.stopped():
        instance.prove(run, program.solve(largest, run, run.iterations)[1])


def _bisect(instance: Instance, run: Run, program: SpreadingProgram, low: int, high: int) -> None:
    while low <= high and not run.stopped():
        size = (low + high) // 2
        if _separate(instance, run, program, size, high - low + 1)[0]:
            low = size + 1
        else:
            high = size - 1


def _require_form(problem: Connectivity) -> None:
    if problem.remove != "nodes":
        raise InputError("--method spreading removes nodes only. Use tree for edges, or auto.")
    if problem.hops is not None or problem.weighted:
        raise InputError("--method spreading can't take --hops or --weighted; use --method auto.")
    if problem.network.node_count > _MOST_NODES:
        raise InputError(f"--method spreading takes at most {_MOST_NODES:,} nodes; use --method auto.")


def _sizes_to_try(instance: Instance) -> tuple[int, int]:
    """The largest size of component that is sure to reach the target, and the largest that may."""
    goal = int(instance.goal)
    if instance.problem.measure == "largest":
        return goal, goal
    return 1 + 2 * goal // instance.size, (1 + math.isqrt(1 + 8 * goal)) // 2


def _shrunk(size: int) -> int:
    return max(1, math.floor((1 - _EPSILON) * size))


def _separate(
    instance: Instance, run: Run, program: SpreadingProgram, size: int, sizes_left: int
) -> tuple[bool, float]:
    """Offer a plan for this size. Returns whether to try larger sizes, and the program's bound."""
    problem = instance.problem
    run.stage = f"separating into components of {size:,}"
    clock = run.share(1 / (1 + sizes_left.bit_length()) if run.iterations is None else 1)
    lengths, least_cost = program.solve(_shrunk(size), clock, run.iterations)
    if lengths is None:
        return True, 0.0
    separator = run.score(instance.plan(grow_regions(instance, lengths, size, run)))
    allowed = problem.allows(separator.cost, separator.after)
    run.keep(separator)
    if allowed == (problem.budget is None):
        run.offer(_put_back(problem, run, separator.plan.nodes, separator.after))
        return True, least_cost
    return False, least_cost


def _put_back(problem: Connectivity, run: Run, nodes: np.ndarray, after: float) -> Plan:
    """Restore the nodes that do least for their cost, while the target holds or until the budget does."""
    costs = problem.node_costs[nodes]
    worth = np.full(len(nodes), math.inf)
    for place in np.flatnonzero(costs):
        if not run.stopped():
            worth[place] = (problem.evaluate(Plan(nodes=np.delete(nodes, place))) - after + 1) / costs[place]
    removed = np.ones(len(nodes), dtype=bool)
    for place in np.argsort(worth, kind="stable"):
        if run.stopped() or (problem.budget is not None and problem.allows(costs[removed].sum(), after)):
            break
        removed[place] = False
        if problem.budget is None:
            removed[place] = not problem.allows(0, problem.evaluate(Plan(nodes=nodes[removed])))
    return Plan(nodes=nodes[removed])


def _state_guarantee(instance: Instance, run: Run, size: int, least_cost: float) -> None:
    """Theorem 5, with the ratio that this run's program certifies in place of O(log n log log n)."""
    if least_cost > 0 and run.objective:
        ratio = math.ceil(100 * run.objective / least_cost) / 100
        # With fewer pairs than one component of size + 1 has, no component is above `size`.
        stricter = size if instance.problem.measure == "largest" else math.comb(size + 1, 2) - 1
        leaving = f"{number(stricter)} {instance.problem.measure_name}"
        run.guarantee = f"costs at most {ratio:g} times the least cost of leaving {leaving}"
