"""What a question tells the search over actions, beyond its plain `evaluate`."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from weaklink.model.plan import Plan
from weaklink.posing.run import Run

Choice = tuple[int, ...]
"""Some of a problem's `actions`, by number."""


class Scorer:
    """Scores choices by their harm: the measure, signed so that more is worse.

    This one uses `evaluate`. A question that knows a quicker way names a subclass as its `scorer`. One
    thread uses a scorer. No figure of its is ever reported, but proofs rest on them.
    """

    batch = 1
    """How many choices `harms` likes to be given at once."""

    def __init__(self, run: Run) -> None:
        self.run, self.problem, self.actions = run, run.problem, run.problem.actions
        self.is_exact = True
        """Cleared once any harm may have been understated."""

    def harm(self, chosen: Choice) -> float:
        """The harm of these actions; minus infinity if they aren't allowed together."""
        plan = self.actions.plan(chosen)
        if self.problem.cost(plan) == math.inf:
            return -math.inf
        plan, is_exact = self.problem.complete(plan, self.run)
        self.is_exact &= is_exact
        return self.problem.harm(self.problem.evaluate(plan))

    def harms(self, choices: Sequence[Choice]) -> list[float]:
        """The harm of each choice in turn. The list ends early if the run stops."""
        return [self.harm(chosen) for chosen in choices if not self.run.stopped()]

    def can_try(self, choices: float, scored: int) -> bool:
        """Whether a branching over so many choices may well end in time, going by those `scored`."""
        run = self.run
        # A branching skips most choices.
        if run.iterations:
            return choices <= 20_000 * run.iterations
        return choices <= 30 * scored * run.remaining() / max(run.elapsed(), 1e-3)

    def ceilings(self, chosen: Choice) -> np.ndarray | None:
        """For each action, a harm that `chosen` with it doesn't exceed; at best, that very harm."""
        return None

    def in_use(self, chosen: Choice) -> np.ndarray | None:
        """Marks the elements that the service relies on after `chosen`.

        Losing any of the others as well, in any number, must do no further harm.
        """
        return None

    def leads(self) -> Iterator[Plan]:
        """Sets of elements that are likely to be harmful, the best first. They needn't be affordable."""
        return iter(())
