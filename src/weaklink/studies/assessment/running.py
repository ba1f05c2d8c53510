"""`assess`: check what is asked for, pose the questions, and have them answered."""

import math
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from weaklink.engines.clock import Clock
from weaklink.errors import require_amount
from weaklink.io import as_network
from weaklink.model.network import Network
from weaklink.posing.ends import node_indices
from weaklink.problems.connectivity import Connectivity
from weaklink.solver import Progress, check_limits
from weaklink.studies.assessment.agenda import Question, pose, topics
from weaklink.studies.assessment.record import Assessment
from weaklink.studies.assessment.study import Study
from weaklink.studies.execution.workers import opened
from weaklink.studies.sweep import checked_budgets


def assess(
    network: Any,
    *,
    budgets: Iterable[float] | None = None,
    protect: float | None = None,
    sources: Any = (),
    sinks: Any = (),
    terminals: Any = (),
    pairs: Iterable[Any] | None = None,
    paths: Iterable[Any] | None = None,
    protected: Iterable[Any] = (),
    groups: Any = None,
    group_by: str | None = None,
    radius: float | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    executor: Any = None,
    progress: Callable[[Progress], object] | None = None,
) -> Assessment:
    """Find where a network is weak, by the best measure that it supports, and what to protect and to build.

    That measure is the demand that is lost if its nodes have demands and supplies, trips if it has those,
    and else connected pairs. `budgets` are those of the curves. `protect` is how much may be protected, by
    default 3 elements; 0 leaves out protecting and building. `groups`, `group_by` and `radius` add failures
    that come together. `sources` and `sinks` add flow and detours, `terminals` and `pairs` add separation
    and detours, and `paths` add congestion. `time_limit` is for the whole; by default it grows with the
    network, and keeps the call under a minute. `executor` is as for `curve`.

    >>> import networkx as nx
    >>> assessment = assess(nx.path_graph("abcde"))
    >>> print(assessment.findings[0].text)  # doctest: +ELLIPSIS
    3 nodes and 4 edges can each split the network alone. The worst node is c, which cuts off 2 other...
    """
    network = as_network(network)
    check_limits(time_limit=time_limit, iterations=iterations, seed=seed, threads=threads)
    if protect is not None:
        require_amount("The amount to protect", protect)
    everything = Connectivity(network, budget=1, remove="both", protected=protected)
    ordered = None if budgets is None else checked_budgets(budgets)
    notes: list[str] = []
    asked = topics(
        network,
        sources=_nodes(network, sources, "source"),
        sinks=_nodes(network, sinks, "sink"),
        terminals=_nodes(network, terminals, "terminal"),
        pairs=_reusable(pairs),
        paths=_reusable(paths),
        together={"groups": groups, "group_by": group_by, "radius": radius},
        notes=notes,
    )
    shielded = list(everything.protected)
    questions = [each for group in asked for each in pose(network, group, shielded, ordered, protect, notes)]
    if time_limit is None and iterations is None:
        time_limit = _default_seconds(network, questions)
    with opened(executor, network) as pool:
        return Study(
            everything=everything,
            questions=questions,
            notes=notes,
            clock=Clock(time_limit or math.inf),
            iterations=iterations,
            seed=seed,
            threads=threads,
            executor=pool,
            progress=progress,
        ).run()


def _nodes(network: Network, given: Any, role: str) -> list[Hashable]:
    """One node id or several, as the network spells them."""
    return [network.ids[node] for node in node_indices(network, given, role)]


def _reusable(rows: Any) -> Any:
    """Several questions read the same rows, so an iterator won't do."""
    return list(rows) if hasattr(rows, "__next__") else rows


def _default_seconds(network: Network, questions: list[Question]) -> float:
    """Little for a small network, and for a large one a minute less what reading and drawing it take."""
    size = network.node_count + network.edge_count
    least = sum(2.5 + (4 if question.leads else 0.5) * len(question.extras) for question in questions)
    is_led = any(question.leads for question in questions)
    return min(max(least, 2.5, size / (8 if is_led else 25)), max(15.0, 48 - size / 45_000))
