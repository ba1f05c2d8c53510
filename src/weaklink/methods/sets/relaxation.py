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
from weaklink.posing.run import Run

_ITERATIONS = 3


def loosened_plans(problem: Problem, run: Run, clock: Clock) -> Iterator[Plan]:
    """Harmful sets of elements, from the question's own `auto`. It leaves a bound on the run too."""
    if problem.knows_sets or not problem.failures.has_sets or problem.methods is Problem.methods:
        return
    actions = problem.actions
    sizes = np.diff(actions.start)
    # At an action's whole price, the plans are cuts that as many actions can cover.
    for prices, is_bound in (actions.cost, False), (actions.cost / sizes, True):
        costs = np.full(actions.matrix.shape[1], math.inf)
        np.minimum.at(costs, actions.member, np.repeat(prices, sizes))
        try:
            loose = _on_elements(problem, costs)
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


def _on_elements(problem: Problem, costs: np.ndarray) -> Problem:
    network = problem.network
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
