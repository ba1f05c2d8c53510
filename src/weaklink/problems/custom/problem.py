"""The question that a caller's own simulator answers."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, ClassVar, Self

from weaklink.errors import InputError, require_whole
from weaklink.model.network import Network
from weaklink.model.plan import Failed, Plan
from weaklink.posing.problem import Problem, Reference
from weaklink.posing.removal import EDGES
from weaklink.problems.custom.measuring import Measuring, as_executor
from weaklink.text import count


@dataclass(eq=False, kw_only=True)
class Custom(Problem):
    """Find the failures that are worst by a function of your own.

    The function is given the failed elements in their own names, with `.nodes` and `.edges` to tell them
    apart, and returns a number. It is never given the same set twice.

    >>> import networkx as nx, weaklink as wl
    >>> worth = {"a": 1, "b": 5, "c": 3}
    >>> problem = Custom(nx.path_graph("abc"), measure=lambda failed: sum(map(worth.get, failed)),
    ...                  remove="nodes", budget=2)
    >>> result = wl.solve(problem)
    >>> result.nodes, result.after, result.status
    (['b', 'c'], 8.0, 'optimal')
    """

    name: ClassVar[str] = "custom"
    knows_sets: ClassVar[bool] = True
    bare_ids_are_nodes: ClassVar[bool] = False
    scorer: ClassVar[Reference] = "scoring:CustomScorer"

    measure: Callable[[Failed], float]
    remove: str = EDGES
    """What can fail: "nodes", "edges" or "both"."""
    harm_lowers: bool = False  # type: ignore[misc]
    """Whether a lower value is worse, as with demand served. By default a higher one is."""
    monotone: bool = False
    """Your word that losing more is never milder. It allows bounds, and proofs without trying every set."""
    evaluations: int | None = None
    """The most sets that one solve looks at. With it, a solve has no time limit of its own."""
    executor: Any = None
    """A `concurrent.futures` executor or a Dask client, to evaluate several sets at once."""
    journal: str | os.PathLike[str] | None = None
    """A file that keeps each value as it arrives, so that a killed run loses none."""

    measuring: Measuring = field(init=False, repr=False)

    @property
    def measure_name(self) -> str:
        return self.measuring.name.replace("_", " ")

    @property
    def is_monotone(self) -> bool:
        return self.monotone

    @property
    def worst(self) -> float:
        return self.harm(math.inf)

    @property
    def most_seconds(self) -> float:
        return super().most_seconds if self.evaluations is None else math.inf

    def _check_goal(self) -> None:
        # A caller's measure may be negative, and so may its target.
        if not (self.budget is None and isinstance(self.target, Real) and self.target < 0):
            super()._check_goal()

    def _prepare(self) -> None:
        if not callable(self.measure):
            raise InputError(f"The measure is {self.measure!r}; give a function of the failed elements.")
        for name in "harm_lowers", "monotone":
            if not isinstance(getattr(self, name), bool):
                raise InputError(f"{name} is {getattr(self, name)!r}; it must be True or False.")
        if self.evaluations is not None:
            require_whole("evaluations", self.evaluations, 1)
        as_executor(self.executor)
        # The values ride on the option, so that every variant of this problem shares them.
        self.measure = self.measuring = Measuring.of(self.measure, self.network, self.journal)
        if recalled := self.measuring.recalled:
            self.notes.append(f"The journal already held the values of {count(recalled, 'set')}.")
        if self.monotone:
            self.notes.append("Any bound or proof rests on your word that losing more is never milder.")

    def _evaluate(self, plan: Plan) -> float:
        if plan.levels is not None or plan.amounts is not None or plan.routes:
            raise InputError("The plan has a level, an amount or a path, which a custom measure can't use.")
        return self.measuring.value(plan, as_executor(self.executor))

    def parameters(self) -> dict[str, Any]:
        unsaved = "evaluations", "executor", "journal"
        options = {name: value for name, value in super().parameters().items() if name not in unsaved}
        return options | {"measure": self.measuring.name}

    @classmethod
    def from_parameters(cls, network: Network, parameters: Mapping[str, Any]) -> Self:
        raise InputError(
            "This result was measured by a function of your own, which can't be saved; in Python, pose the "
            "question again and call verify(result, problem)."
        )
