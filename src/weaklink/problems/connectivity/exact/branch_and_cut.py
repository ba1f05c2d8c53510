"""Branch and cut on the path program, for networks that are small or fall into small pieces.

HiGHS can't be handed rows during its own search, and solving its MILP anew for each batch of them
takes many times longer than this search over warm linear programs.
"""

import math
from typing import NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.posing.run import Run
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.exact.program import PathProgram, Relaxed

_WHOLE = 1e-6
_SUBTREES = 16
"""The weakest bound is taken first until this many branches wait, so that the proven bound rises."""


class _Branch(NamedTuple):
    bound: float
    lower: np.ndarray
    upper: np.ndarray
    choice: int = -1
    """What was fixed last; `shift` is how far that moved its share."""
    shift: float = 0.0


class BranchAndCut:
    def __init__(self, instance: Instance, run: Run) -> None:
        self._instance, self._run = instance, run
        budget, goal = instance.limits(run)
        least = goal if instance.problem.budget is None else run.bound or 0.0
        self._program = PathProgram(instance, budget, least)
        count = len(instance.choices)
        self._waiting = [_Branch(run.bound or 0.0, np.zeros(count, dtype=bool), instance.prices <= budget)]
        self._dive: list[_Branch] = []
        self._nearest = 4
        self._gain, self._trials = np.zeros((2, 2, count))
        """How much the bound has risen for each unit of shift, by the value fixed and the choice."""
        degree = np.diff(instance.graph.outgoing.start)
        prominence = np.append(degree, np.ones(len(instance.cost) - len(degree)))[instance.choices]
        self._prominence = prominence / prominence.mean()
        """Stands in for the gains of a choice that has not been tried."""
        self._rises: list[float] = []
        self._clock = Clock()
        self.branchings = 0

    def step(self, clock: Clock) -> bool:
        """Solve one branch. False if the search is over, or can't go on."""
        if not self._dive:
            self._waiting.sort(key=lambda branch: -branch.bound)
        branch = (self._dive or self._waiting).pop()
        if branch.bound <= self._cutoff:
            relaxed = self._relax(branch, clock)
            if relaxed.shares is None and relaxed.bound <= self._cutoff:
                return False
            self._learn(branch, relaxed.bound)
            if relaxed.shares is not None and relaxed.bound <= self._cutoff:
                children = self._split(branch, relaxed, relaxed.shares)
                (self._waiting if not self._dive and self.branchings < _SUBTREES else self._dive).extend(
                    children
                )
        open_bounds = [branch.bound for branch in self._waiting + self._dive]
        self._instance.prove(self._run, min(open_bounds, default=math.inf))
        return bool(open_bounds)

    def seconds_left(self) -> float:
        """A rough forecast, for a tree in which each branching raises the bound as they have so far."""
        if len(self._rises) < 8:
            return 0.0
        rise = max(float(np.mean(self._rises)), 1e-300)
        gaps = np.array([self._cutoff - branch.bound for branch in self._waiting + self._dive])
        return float(np.exp2(np.minimum(gaps / rise, 99)).sum()) * self._clock.elapsed() / len(self._rises)

    @property
    def _cutoff(self) -> float:
        """The worst objective that would still be an improvement."""
        budget, goal = self._instance.limits(self._run)
        return budget if self._instance.problem.budget is None else goal

    def _relax(self, branch: _Branch, clock: Clock) -> Relaxed:
        """Below the root, paths are added for the next solve, unless the solution looks whole."""
        instance, program = self._instance, self._program
        if instance.prices[branch.lower].sum() > instance.limits(self._run)[0]:
            return Relaxed(math.inf, np.zeros(0), None)
        while True:
            relaxed = program.solve(branch.lower, branch.upper, self._cutoff, clock)
            if not self.branchings:
                instance.prove(self._run, relaxed.bound)
            if relaxed.shares is None or relaxed.bound > self._cutoff:
                return relaxed
            whole = _undecided(relaxed.shares).max() < _WHOLE
            if whole:
                self._run.offer(instance.plan(instance.choices[relaxed.shares > 0.5]))
            if not self._add_paths() or (self.branchings and not whole):
                return relaxed

    def _add_paths(self) -> bool:
        # The first solutions neglect nearly every pair, and mending the near ones changes them entirely.
        while True:
            added, everything = (
                self._program.add_neglected(self._nearest),
                self._nearest >= self._instance.size,
            )
            if added < self._instance.size / 4 and not everything:
                self._nearest *= 2
            if added or everything:
                return added > 0

    def _learn(self, branch: _Branch, bound: float) -> None:
        if branch.choice < 0:
            self._clock = Clock()
            return
        rise = max(0.0, min(bound, self._cutoff) - branch.bound)
        self._rises.append(rise)
        place = int(branch.lower[branch.choice]), branch.choice
        self._gain[place] += rise / max(branch.shift, 0.01)
        self._trials[place] += 1

    def _split(self, branch: _Branch, relaxed: Relaxed, shares: np.ndarray) -> list[_Branch]:
        """Fix what the slopes decide, then branch on the choice that should raise both bounds the most."""
        spare, free = self._cutoff - relaxed.bound, branch.lower != branch.upper
        lower = branch.lower | (free & (-relaxed.slopes > spare))
        upper = branch.upper & ~(free & (relaxed.slopes > spare))
        free = lower != upper
        if not free.any():
            self._run.offer(self._instance.plan(self._instance.choices[lower]))
            return []
        usual = self._gain.sum(1, keepdims=True) / (self._trials.sum(1, keepdims=True) + 1) + 1e-6 * spare
        expected = (self._gain + usual * self._prominence) / (self._trials + 1)
        choice = int(np.where(free, expected.prod(0) * shares * (1 - shares), -1).argmax())
        kept, removed = upper.copy(), lower.copy()
        kept[choice], removed[choice] = False, True
        self.branchings += 1
        bound = max(branch.bound, relaxed.bound)
        return [
            _Branch(bound, lower, kept, choice, shares[choice]),
            _Branch(bound, removed, upper, choice, 1 - shares[choice]),
        ]


def _undecided(shares: np.ndarray) -> np.ndarray:
    return np.minimum(shares, 1 - shares)
