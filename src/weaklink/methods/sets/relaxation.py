"""A question on sets, loosened to the same question on elements, which its own methods can take.

Each element costs its share of the cheapest action that takes it. Any choice of actions then buys its
elements for no more than it costs, so a bound on the loosened question holds for the real one.
"""

import math
from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.errors import InputError
from weaklink.model.plan import Plan
from weaklink.posing.problem import Problem
from weaklink.posing.run import Run, Scored

_ITERATIONS = 3


def loosened_plans(problem: Problem, run: Run, clock: Clock) -> Iterator[Plan]:
    """Harmful sets of elements, from the question's own `auto`. It leaves a bound on the run too."""
    if not _can_loosen(problem):
        return
    actions = problem.actions
    # At an action's whole price, the plans are cuts that as many actions can cover.
    for prices, is_bound in (actions.cost, False), (actions.cost / np.diff(actions.start), True):
        try:
            loose = _on_elements(problem, prices)
            aside = run.on(
                loose,
                clock if run.iterations else clock.share(0.5),
                iterations=run.iterations and _ITERATIONS,
            )
            aside.open()
            aside.work("auto")
        except InputError:
            return
        bound = aside.objective if aside.proven and aside.objective is not None else aside.bound
        if is_bound and bound is not None:
            run.prove(bound)
        if aside.best is not None:
            yield aside.best.plan


def loses_nothing(problem: Problem) -> bool:
    """Whether the only sets are two-way links, and the question on single arcs is the very same."""
    return _can_loosen(problem) and problem.one_arc_suffices and not problem.actions.sets


def solve_on_arcs(problem: Problem, run: Run) -> None:
    """Where that `loses_nothing`, leave the whole run to the question's own `auto`."""
    relay = _Relay(_on_elements(problem, problem.actions.cost), run)
    relay.open()
    relay.work("auto")
    run.notes += relay.notes


class _Relay(Run):
    """A run on single arcs. The real run gets its bounds, and its plans with both arcs of each link."""

    def __init__(self, loose: Problem, real: Run) -> None:
        self._real = real
        super().__init__(
            loose,
            time_limit=real.remaining(),
            iterations=real.iterations,
            seed=real.seed,
            threads=real.threads,
            starts=[Plan(nodes=plan.nodes, edges=plan.edges) for plan in real.starts],
            within=real,
        )
        self.open_ended, real.stage = real.open_ended, "searching"

    def keep(self, scored: Scored) -> bool:
        if is_kept := super().keep(scored):
            actions = self._real.problem.actions
            self._real.offer(actions.plan(actions.of(scored.plan)))
        return is_kept

    def prove(self, bound: float) -> None:
        super().prove(bound)
        self._real.prove(bound)


def _can_loosen(problem: Problem) -> bool:
    return not problem.knows_sets and problem.failures.has_sets and problem.methods is not Problem.methods


def _on_elements(problem: Problem, prices: np.ndarray) -> Problem:
    """The question in which each element fails alone, at the least price of an action that takes it."""
    network, actions = problem.network, problem.actions
    costs = np.full(actions.matrix.shape[1], math.inf)
    np.minimum.at(costs, actions.member, np.repeat(prices, np.diff(actions.start)))
    parts = np.split(costs, [network.node_count])
    nodes, edges = (
        replace(
            table,
            columns={**table.columns, "cost": part},
            origins={k: v for k, v in table.origins.items() if k != "cost"},
        )
        for table, part in zip((network.node_table, network.edge_table), parts, strict=True)
    )
    options: dict[str, object] = {
        "groups": None,
        "group_by": None,
        "both_ways": False,
        "radius": None,
        "protected": (),
    }
    if any(option.name == "remove" for option in fields(problem)):
        has_nodes, has_edges = (bool(np.isfinite(part).any()) for part in parts)
        options["remove"] = "both" if has_nodes and has_edges else "nodes" if has_nodes else "edges"
    return replace(problem, network=replace(network, node_table=nodes, edge_table=edges), **options)  # type: ignore[arg-type]
