"""What if these fail? The effect of one given failure, or of a table of them."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from weaklink.engines.clock import Clock
from weaklink.errors import InputError
from weaklink.io.lists.scenarios import Named, read_scenarios
from weaklink.model.curve import Curve
from weaklink.model.items import labels_of
from weaklink.model.plan import Ends, Plan
from weaklink.model.ranking import Ranking
from weaklink.model.result import Result
from weaklink.posing.problem import Problem
from weaklink.posing.run import Run, Scored
from weaklink.solver import Interrupted, write_up
from weaklink.studies.limits import Limits
from weaklink.studies.listing import Entry, Evaluator, parameters_of, ranking_of
from weaklink.studies.scenarios.naming import Resolver
from weaklink.studies.scenarios.saved import Saved, adapted, opened, scenarios_of
from weaklink.studies.watching import Tell, watch


def evaluate(
    problem: Problem,
    fail: Any = (),
    *,
    plan: Any = None,
    time_limit: float | None = None,
    progress: Tell = None,
) -> Result | Ranking:
    """The effect of a given failure, and who it cuts off. The problem's budget or target is ignored.

    `fail` is a name or a list of them, in any form that `protected` takes, or as `node:ID` or `area:X,Y`.
    `plan` is a result, whose plan fails as well. It may also hold many scenarios, which gives a
    `Ranking` of them: a curve, a ranking, a frame, or a mapping from their names to what fails. A file
    will do for any of these.

    >>> import networkx as nx, weaklink as wl
    >>> problem = wl.Connectivity(nx.path_graph("abcde"), budget=0)
    >>> result = evaluate(problem, "b")
    >>> result.after, result.cut_off, result.status
    (3.0, ['a'], 'given')
    >>> [(row.scenario, row.after) for row in evaluate(problem, plan={"end": "a", "storm": ["b", "d"]})]
    [('storm', 0.0), ('end', 6.0)]
    """
    Limits(method="auto", time_limit=time_limit, iterations=None, seed=0, threads=None).check(problem)
    clock = Clock(time_limit or problem.most_seconds)
    if plan is None and isinstance(fail, Saved):
        fail, plan = (), fail
    notes: list[str] = []
    network, plan = problem.network, opened(plan)
    if isinstance(plan, Curve) and not problem.nested:
        raise InputError(
            f"The effect of a {problem.name} plan depends on its budget; evaluate one at a time."
        )
    if isinstance(plan, Saved):
        scenarios, problem = scenarios_of(plan, network, notes), adapted(problem, plan, notes)
    elif isinstance(plan, Mapping):
        scenarios = {str(name): _named(names, f"Scenario {name}") for name, names in plan.items()}
    else:
        scenarios = {"": []} if plan is None else read_scenarios(plan, network, notes)
    resolver, common = Resolver(problem, notes), _named(fail)
    items = {name: resolver.items([*names, *common]) for name, names in scenarios.items()}
    plans = {name: resolver.plan(each) for name, each in items.items()}
    evaluator = Evaluator(resolver.problem, clock)
    if plans.keys() != {""}:
        return _table(evaluator, plans, notes, clock, progress)
    result = _given(evaluator, plans[""], notes, clock)
    if isinstance(plan, Result) and plan.added:
        labels = result.labels | labels_of(network, plan.added)
        return replace(result, network=plan.network, added=plan.added, labels=labels)
    return result


def _named(names: Any, where: str = "") -> list[Named]:
    is_one = isinstance(names, str | Mapping | Ends) or not isinstance(names, Iterable)
    return [Named(name, where) for name in ([names] if is_one else names)]


def _cut_off(problem: Problem, plan: Plan) -> list[Hashable] | None:
    return [problem.network.ids[node] for node in problem.cut_off(plan).tolist()] if problem.removes else None


def _given(evaluator: Evaluator, plan: Plan, notes: list[str], clock: Clock) -> Result:
    problem = evaluator.problem
    plan, after = evaluator.effect(plan)
    run = Run(problem)
    run.before, run.best = evaluator.before, Scored(plan, problem.cost(plan), after)
    result, cut_off = write_up(run, "given"), _cut_off(problem, plan)
    return replace(
        result,
        parameters=parameters_of(problem, with_goal=not problem.removes),
        seconds=round(clock.elapsed(), 3),
        status="given",
        objective=after,
        bound=None,
        gap=None,
        cut_off=cut_off,
        labels=result.labels | labels_of(problem.network, [{"node": node} for node in cut_off or ()]),
        notes=list(dict.fromkeys([*problem.notes, *notes, *evaluator.notes])),
    )


def _table(
    evaluator: Evaluator, plans: dict[str, Plan], notes: list[str], clock: Clock, progress: Tell
) -> Ranking:
    problem = evaluator.problem
    done: list[Entry] = []

    def work() -> None:
        for name, given in plans.items():
            if not clock.stopped():
                plan, after = evaluator.effect(given)
                done.append(Entry(plan, problem.cost(plan), after, name, _cut_off(problem, plan)))

    interrupted = watch(work, clock, progress, lambda: f"{len(done):,} of {len(plans):,} scenarios")
    entries = done[:]
    left = [Entry(plan, problem.cost(plan), None, name) for name, plan in list(plans.items())[len(entries) :]]
    if left:
        notes.append(
            "Interrupted." if interrupted else "The time ran out; raise --time-limit for the whole table."
        )
    ranking = ranking_of(
        evaluator, "scenarios", entries + left, proven=not left, seconds=clock.elapsed(), notes=notes
    )
    if interrupted:
        raise Interrupted(ranking)
    return ranking
