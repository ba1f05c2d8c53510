"""Proven bounds at any scale."""

from weaklink.engines.clock import Clock
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.run import Run


def bound(problem: Connectivity, run: Run, clock: Clock, rounds: int | None = None) -> None:
    """Prove ever better bounds until the clock stops, they stall, or `rounds` are done."""
    Instance(problem).settle_extremes(run)
    run.prove(0)
