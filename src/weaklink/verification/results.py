"""One result: its figures against its plan, and its claims against each other."""

import math
from collections.abc import Iterator
from typing import Any

from weaklink.errors import InputError
from weaklink.model.growth import links_of_edges
from weaklink.model.plan import Plan
from weaklink.model.record import NO_GUARANTEE
from weaklink.model.result import Result, relative_gap
from weaklink.posing.costs import fits
from weaklink.posing.problem import Problem
from weaklink.verification.figures import TOLERANCE, exact, is_worse, mismatches, same
from weaklink.verification.plans import FORBIDDEN, consequence_faults, id_faults, settled


def result_faults(result: Result, problem: Problem) -> list[str]:
    try:
        faults = [*_protection_faults(result, problem), *_reinforcement_faults(result, problem)]
        plan = settled(result.plan, result.cut, problem, faults)
        idle = problem.idle_plan()
        found = {} if idle is None else {"before": problem.evaluate(idle)}
        if result.status in ("infeasible", "unknown"):
            if len(plan):
                return [f"The plan is not empty, though the status is {result.status}."]
            found |= {"cost": 0.0, "after": result.before}
        else:
            cost, after = problem.cost(plan), problem.evaluate(plan)
            if cost == math.inf:
                return [FORBIDDEN]
            objective = after if result.status == "given" else problem.objective(cost, after)
            found |= {"cost": cost, "after": after, "objective": objective}
        faults += mismatches(result, found, problem, found.get("before", 0.0))
        faults += _status_faults(result, problem, found["cost"], found["after"])
        faults += consequence_faults(result, plan, problem)
    except InputError as error:
        return [f"The plan is not valid: {error}"]
    return faults or list(_bound_faults(result, problem))


def _status_faults(result: Result, problem: Problem, cost: float, after: float) -> Iterator[str]:
    status, budget = result.status, problem.budget
    if status in ("optimal", "feasible") and not problem.allows(cost, after):
        yield f"The plan {'misses the target' if budget is None else 'breaks the budget'}."
    if status == "optimal" and not same(result.bound, result.objective, problem):
        yield "The status is optimal, but the value of bound doesn't meet the objective."
    if status == "infeasible" and budget is not None:
        yield "The status is infeasible, but under a budget the empty plan is always allowed."
    elif status == "infeasible" and (result.bound != math.inf or problem.allows(0.0, result.before)):
        yield "The status is infeasible, but neither the bound nor the intact network bears that out."
    if status in ("infeasible", "unknown") and result.objective is not None:
        yield f"The status is {status}, but there is an objective."
    if status == "given" and (result.bound is not None or result.guarantee):
        yield "The status is given, which comes with no bound and no guarantee."
    if status == "relaxed":
        if problem.allows(cost, after) if budget is None else cost <= budget:
            yield "The status is relaxed, but the plan keeps to its budget or its target."
        elif not result.guarantee and not _may_lack_guarantee(result):
            yield "The status is relaxed, but there is no guarantee to say by how much."


def _may_lack_guarantee(result: Result) -> bool:
    """A published method that was cut short has none, and says so. The first release didn't say."""
    is_said = NO_GUARANTEE in result.notes or "digests" not in result.network
    return is_said and result.method not in ("auto", "exact", "search")


def _bound_faults(result: Result, problem: Problem) -> Iterator[str]:
    objective, bound = result.objective, result.bound
    if result.status in ("optimal", "feasible") and objective is not None and bound is not None:
        is_beaten = objective < bound if problem.minimises else objective > bound
        if is_beaten and not same(bound, objective, problem, result.before):
            yield f"The plan beats the bound, {exact(bound)}, which no plan should."
            return
    gap = None if result.status == "relaxed" else relative_gap(objective, bound)
    if (gap is None) != (result.gap is None) or not abs((gap or 0.0) - (result.gap or 0.0)) <= TOLERANCE:
        yield f"The value of gap is {exact(result.gap)}, but the objective and the bound give {exact(gap)}."
    if result.protection is not None:
        yield from _defence_faults(result, problem, "protection", "unprotected")
    if result.reinforcement is not None:
        yield from _defence_faults(result, problem, "reinforcement", "unreinforced")


def _defence_faults(result: Result, problem: Problem, noun: str, without: str) -> Iterator[str]:
    defence = getattr(result, noun)
    if defence["proven"] != (result.status == "optimal"):
        yield f"The status is {result.status}, but the {noun} is {'' if defence['proven'] else 'not '}proven."
    elif defence["proven"] and not same(defence["bound"], result.after, problem):
        yield f"The {noun} is proven, but its bound doesn't meet the worst case."
    if result.bound is not None and is_worse(defence["bound"], result.bound, problem):
        yield f"The {noun} beats the bound, {exact(defence['bound'])}, which no {noun} should."
    if is_worse(result.after, defence[without], problem) and (problem.is_monotone or result.added):
        yield f"The worst case is milder without the {noun} than with it."
    if not result.is_checked and (result.protected or result.added or defence["proven"]):
        yield f"The {noun} is not checked, so it should claim nothing."


def _protection_faults(result: Result, problem: Problem) -> list[str]:
    if result.protected is None:
        return []
    failures = problem.failures
    chosen, safe = (
        failures.shields(problem.plan_of(items)) for items in (result.protected, problem.protected)
    )
    faults = [] if chosen <= safe else ["An element in protected is not protected in the parameters."]
    if result.protection is not None:
        cost = math.fsum(failures.shield_prices(problem.acts_on)[list(chosen)])
        faults += _price_faults("protection", result.protection, cost)
    return faults + id_faults(result.protected, problem.network)


def _reinforcement_faults(result: Result, problem: Problem) -> list[str]:
    if result.reinforcement is None:
        return []
    added, network = result.added or [], problem.network
    prices = [link.get("build_cost", 1) for link in added]
    if not all(isinstance(price, int | float) and price >= 0 for price in prices):
        return ["An added link needs a build_cost of 0 or more."]
    faults = _price_faults("reinforcement", result.reinforcement, math.fsum(prices))
    if len({str(link.get("candidate")) for link in added}) < len(added):
        faults.append("A candidate is added twice.")
    new = range(network.edge_count - len(links_of_edges(network, added)), network.edge_count)
    if not same(result.reinforcement["intact"], intact := problem.evaluate(Plan(edges=new)), problem):
        given = exact(result.reinforcement["intact"])
        faults.append(f"The value of intact is {given}, but the old network gives {exact(intact)}.")
    return faults


def _price_faults(noun: str, defence: dict[str, Any], cost: float) -> list[str]:
    faults = []
    if not math.isclose(cost, defence["cost"]):
        faults.append(
            f"The cost of the {noun} is {exact(defence['cost'])}, but its parts give {exact(cost)}."
        )
    return faults if fits(cost, defence["limit"]) else [*faults, f"The {noun} breaks its limit."]
