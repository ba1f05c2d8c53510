"""What the loop needs to know of one kind of defence."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.model.plan import Item, Plan
from weaklink.model.result import Result
from weaklink.posing.problem import Problem
from weaklink.studies.defence.covering import Covering, Parts
from weaklink.studies.listing import are_tied


class Defender(ABC):
    """Remembers the failures that were found, and chooses `Parts` against them."""

    noun: ClassVar[str]

    def __init__(self, problem: Problem, prices: np.ndarray, limit: float) -> None:
        self.problem, self.limit = problem, limit
        self.covering = Covering(prices, limit)

    @abstractmethod
    def posed(self, parts: Parts) -> Problem:
        """The problem with this defence."""

    @abstractmethod
    def items(self, parts: Parts) -> list[Item]:
        """The defence as the result lists it."""

    @abstractmethod
    def learn(self, parts: Parts, result: Result) -> None:
        """Remember the failure that a solve found against this defence."""

    @abstractmethod
    def worst(self, parts: Parts) -> float:
        """The harm of the worst known failure that this defence leaves."""

    @abstractmethod
    def known(self, parts: Parts) -> list[Plan]:
        """That failure, and then others to start a search from, as plans on the defended network."""

    @abstractmethod
    def propose(self, best: Parts, clock: Clock) -> Parts | None:
        """A defence that may beat the best so far. None, or one that was tried, if there is no more hope."""

    @abstractmethod
    def fields(self, parts: Parts, figures: dict[str, Any], undefended: Result) -> dict[str, Any]:
        """What the result has beyond those of a solve."""

    @property
    @abstractmethod
    def floor(self) -> float:
        """By proof, every defence within the limit leaves a failure at least this harmful."""

    @property
    def only_helps(self) -> bool:
        """Whether more defence is sure never to make the worst failure worse."""
        return self.problem.is_monotone

    def exceeds(self, harm: float, other: float) -> bool:
        """Whether one harm is worse than another, by more than rounding."""
        return harm > other and not are_tied(self.problem, harm, other)

    def lean(self, parts: Parts) -> Parts:
        """The defence without the parts that no known failure calls for, the dearest going first."""
        harm, former = self.worst(parts), None
        while parts != former:
            former = parts
            for part in sorted(parts, key=lambda part: (-self.covering.price(frozenset([part])), part)):
                if not self.exceeds(self.worst(parts - {part}), harm):
                    parts -= {part}
        return parts
