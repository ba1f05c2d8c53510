"""Check a saved result against its network, with the problem's plain `evaluate` alone."""

import math
from typing import Any

from weaklink.errors import InputError
from weaklink.io import as_network
from weaklink.model.curve import Curve
from weaklink.model.fingerprint import network_of
from weaklink.model.items import from_items
from weaklink.model.network import Network
from weaklink.model.result import Result
from weaklink.posing.costs import fits
from weaklink.posing.problem import Problem, question
from weaklink.text import number

_TOLERANCE = 1e-6
"""Values that come from an LP or an iterative solve may differ by this much between machines."""


def verify(result: Result | Curve, network: Any) -> list[str]:
    """What doesn't match, one sentence each; an empty list if all is well.

    This checks the network, the plan, and the plan's cost and effect. It can't check the bound, and so
    not that a plan is optimal. A curve is checked point by point.

    >>> import networkx as nx, weaklink as wl
    >>> graph = nx.path_graph(5)
    >>> wl.verify(wl.solve(wl.Connectivity(graph, budget=1)), graph)
    []
    """
    network = as_network(network)
    try:
        for point in result if isinstance(result, Curve) else [result]:
            known = network_of(point.network, network)
    except InputError as error:
        return [str(error)]
    network = known
    if not isinstance(result, Curve):
        return _faults(result, network)
    points = zip(result.budgets, result, strict=True)
    return [
        f"Budget {number(budget)}: {fault}" for budget, point in points for fault in _faults(point, network)
    ]


def _faults(result: Result, network: Network) -> list[str]:
    problem = _pose(result, network)
    try:
        faults = _protection_faults(result, problem)
        listed = from_items(network, result.plan, result.cut)
        plan = problem.failures.settle(listed)
        if set(plan.bundles) != set(listed.bundles):
            faults.append("The plan doesn't list the true members of what fails together.")
        idle = problem.idle_plan()
        found = {} if idle is None else {"before": problem.evaluate(idle)}
        if result.status in ("infeasible", "unknown"):
            if len(plan):
                return [f"The plan is not empty, though the status is {result.status}."]
            found |= {"cost": 0.0, "after": result.before}
        else:
            cost, after = problem.cost(plan), problem.evaluate(plan)
            if cost == math.inf:
                return ["The plan acts on an element that is protected or can't be acted on."]
            found |= {"cost": cost, "after": after, "objective": problem.objective(cost, after)}
    except InputError as error:
        return [f"The plan is not valid: {error}"]
    faults += [
        f"The value of {name} is {_exact(getattr(result, name))}, but the plan gives {_exact(value)}."
        for name, value in found.items()
        if not _same(getattr(result, name), value, problem)
    ]
    if result.status in ("optimal", "feasible") and not problem.allows(found["cost"], found["after"]):
        faults.append(f"The plan {'misses the target' if problem.budget is None else 'breaks the budget'}.")
    if result.status == "optimal" and not _same(result.bound, result.objective, problem):
        faults.append("The status is optimal, but the value of bound doesn't meet the objective.")
    return faults


def _protection_faults(result: Result, problem: Problem) -> list[str]:
    if result.protected is None:
        return []
    failures = problem.failures
    chosen, safe = (
        failures.shields(problem.plan_of(items)) for items in (result.protected, problem.protected)
    )
    faults = [] if chosen <= safe else ["An element in protected is not protected in the parameters."]
    if result.protection is not None:
        cost, limit = (
            math.fsum(failures.shield_prices(problem.acts_on)[list(chosen)]),
            result.protection["limit"],
        )
        if not math.isclose(cost, result.protection["cost"]):
            given = _exact(result.protection["cost"])
            faults.append(f"The cost of the protection is {given}, but its elements give {_exact(cost)}.")
        if not fits(cost, limit):
            faults.append("The protection breaks its limit.")
    return faults


def _pose(result: Result, network: Network) -> Problem:
    kind = question(result.problem)
    try:
        return kind.from_parameters(network, {k: v for k, v in result.parameters.items() if k != "reading"})
    except (TypeError, KeyError) as error:
        raise InputError(
            f"The result's parameters are damaged ({error}); save it again with --out."
        ) from None


def _same(given: float | None, true: float | None, problem: Problem) -> bool:
    if given is None or true is None:
        return False
    is_count = problem.precision < 1e-9
    return math.isclose(given, true, rel_tol=problem.precision if is_count else _TOLERANCE, abs_tol=1e-12)


def _exact(value: float | None) -> str:
    return "null" if value is None else f"{value:.15g}"
