"""Check a saved answer against its network, with the problem's plain `evaluate` alone."""

from dataclasses import fields, replace
from itertools import combinations
from typing import Any

from weaklink.errors import InputError
from weaklink.io import as_network
from weaklink.model.curve import Curve
from weaklink.model.fingerprint import network_of
from weaklink.model.growth import grown
from weaklink.model.network import Network
from weaklink.model.ranking import Ranking
from weaklink.model.result import Result, to_json_values
from weaklink.posing.failures.together import OPTIONS
from weaklink.posing.problem import Problem, question
from weaklink.text import number
from weaklink.verification.figures import is_worse
from weaklink.verification.rankings import ranking_faults
from weaklink.verification.results import result_faults

_GOALS = ("budget", "target", "fraction")
_SET_BY_STUDIES = (*_GOALS, *OPTIONS, "protected", "remove")


def verify(result: Result | Curve | Ranking, network: Any) -> list[str]:
    """What doesn't match, one sentence each; an empty list if all is well.

    This checks the network, each plan with its cost and effect, and that the answer agrees with itself.
    It can't check a bound, and so not that a plan is optimal. A posed problem can take the place of the
    `network`, which a question needs whose measure can't be saved.

    >>> import networkx as nx, weaklink as wl
    >>> graph = nx.path_graph(5)
    >>> wl.verify(wl.solve(wl.Connectivity(graph, budget=1)), graph)
    []
    """
    if not isinstance(result, Result | Curve | Ranking):
        raise InputError("verify takes a result, a curve or a ranking; open a saved one with load(FILE).")
    posed = network if isinstance(network, Problem) else None
    given = as_network(network) if posed is None else posed.network
    try:
        for point in result if isinstance(result, Curve) else [result]:
            known = network_of(point.network, given)
            if posed is not None:
                _require_same_question(point, posed)
        known = grown(known, result.added) if isinstance(result, Result) else known
    except InputError as error:
        return [str(error)]
    if isinstance(result, Curve):
        return _curve_faults(result, known, posed)
    problem = _pose(result, known, posed)
    return ranking_faults(result, problem) if isinstance(result, Ranking) else result_faults(result, problem)


def _curve_faults(curve: Curve, network: Network, posed: Problem | None) -> list[str]:
    faults = []
    for budget, point in zip(curve.budgets, curve, strict=True):
        problem = _pose(point, network, posed)
        faults += [f"Budget {number(budget)}: {fault}" for fault in result_faults(point, problem)]
    if problem.nested and not faults:
        beaten = {
            float(high.parameters["budget"]): None
            for low, high in combinations(curve, 2)
            if low.status in ("optimal", "feasible") and high.bound is not None
            if is_worse(low.after, high.bound, problem)
        }
        faults += [
            f"Budget {number(budget)}: The plan of a smaller budget beats the bound." for budget in beaten
        ]
    return faults


def _require_same_question(saved: Result | Ranking, posed: Problem) -> None:
    own = to_json_values(posed.parameters())
    names = {*own, *saved.parameters} - {*_SET_BY_STUDIES, "reading"}
    differing = ["question"] if saved.problem != posed.name else []
    differing = differing or [name for name in sorted(names) if own.get(name) != saved.parameters.get(name)]
    if differing:
        raise InputError(f"The problem is not that of the result: they differ in {' and '.join(differing)}.")


def _pose(saved: Result | Ranking, network: Network, posed: Problem | None) -> Problem:
    kind = question(saved.problem) if posed is None else type(posed)
    options = {name: value for name, value in saved.parameters.items() if name != "reading"}
    is_given = saved.kind != "worst" if isinstance(saved, Ranking) else saved.status == "given"
    if is_given and not options.keys() & _GOALS:
        options["budget"] = 0
    try:
        if posed is None:
            return kind.from_parameters(network, options)
        varied = {f.name: options.get(f.name, f.default) for f in fields(posed) if f.name in _SET_BY_STUDIES}
        varied |= {name: float(options[name]) for name in _GOALS if name in options}
        return replace(posed, network=network, **varied)
    except (TypeError, KeyError) as error:
        raise InputError(
            f"The result's parameters are damaged ({error}); save it again with --out."
        ) from None
