"""The worst plans within a budget: the question's sifter proves the list, and searches fill it meanwhile."""

import math
from dataclasses import replace

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.methods.sets.ledger import Ledger, joined, without
from weaklink.methods.sets.search import Search
from weaklink.posing.problem import Problem
from weaklink.posing.run import Run
from weaklink.posing.scorer import Choice, Scorer
from weaklink.studies.limits import Limits
from weaklink.studies.listing import Entry, Evaluator
from weaklink.studies.ranking.shortlist import Collecting, Shortlist
from weaklink.studies.watching import Tell, watch
from weaklink.text import count

_FIRST_SIFTING_SHARE = 0.1
_SEARCHING_SHARE = 0.8
_FIRST_SOLVE_SHARE = 0.55
_SOLVE_SHARE = 0.2
_IDLE_ROUNDS = 4
"""After so many rounds that change nothing, the time is better spent on a proof."""
_LEAST_SWAPS = 60
_LATE_SECONDS = 1.0
"""How long after the deadline rows may still be evaluated."""


class Worst:
    def __init__(self, problem: Problem, top: int, limits: Limits, clock: Clock) -> None:
        self.top, self.evaluator = top, Evaluator(problem, clock)
        self.proven = False
        self._problem, self._limits, self._clock = problem, limits, clock
        # The rows will each take about as long to evaluate as the intact network did.
        seconds = max(clock.remaining() - top * clock.elapsed(), clock.remaining() * 0.7)
        threads = limits.threads_each(parallel=False)
        self._run = Run(problem, time_limit=seconds, seed=limits.seed, threads=threads)
        self._run.before = self.evaluator.before
        self._shortlist = Shortlist(problem, top, problem.harm(self.evaluator.before), self._harm)
        self._scorer: Scorer | None = None
        self._is_sifted = False
        self._swapped: set[Choice] = set()
        self._entries: list[Entry] = []

    def work(self, progress: Tell) -> bool:
        """Fill the list and evaluate it, and say whether Ctrl-C ended that."""
        interrupted = watch(self._fill, self._run, progress, lambda: self._run.stage)
        is_sifted, choices = self._is_sifted, self._shortlist.choices()
        late = Clock(_LATE_SECONDS + (0 if interrupted else self._clock.remaining()))
        for chosen in choices:
            if self._entries and late.stopped():
                return interrupted
            plan, after = self.evaluator.effect(self._problem.actions.plan(chosen))
            self._entries.append(Entry(plan, self._problem.cost(plan), after))
        self.proven = is_sifted and (self._scorer is None or self._scorer.is_exact)
        return interrupted

    def entries(self) -> list[Entry]:
        return sorted(self._entries, key=lambda entry: entry.cost)

    def notes(self) -> list[str]:
        found = len(self._entries)
        if found >= self.top:
            return []
        if self.proven:
            only = f"Only {count(found, 'plan')} can count: in any other, some item adds nothing."
            return [only if found else "No failure within the budget does any harm."]
        return [
            f"{count(found, 'harmful plan')} turned up in time, which doesn't show that there are no more."
        ]

    def _harm(self, chosen: Choice) -> float:
        if self._scorer is None:
            self._scorer = self._problem.load(self._problem.scorer)(self._run)
        return self._scorer.harm(chosen)

    def _fill(self) -> None:
        run = self._run
        if self._limits.iterations:
            # A sifting that the clock cuts short can't be repeated, so only a whole one may count.
            self._search(run)
            self._sift_aside()
        elif not self._sift(self._shortlist, run.share(_FIRST_SIFTING_SHARE)):
            self._search(run.share(_SEARCHING_SHARE))
            self._sift(self._shortlist, run)

    def _sift(self, shortlist: Shortlist, clock: Clock) -> bool:
        problem = self._problem
        self._run.stage = "trying every set that could matter"
        if not clock.stopped() and problem.load(problem.sifter)(
            problem, Collecting(shortlist, self._run, clock)
        ):
            self._shortlist, self._is_sifted = shortlist, True
        return self._is_sifted

    def _sift_aside(self) -> None:
        other = Shortlist(self._problem, self.top, self._problem.harm(self.evaluator.before), self._harm)
        for chosen in self._shortlist.choices():
            other.add(chosen)
        self._sift(other, self._run.share(_FIRST_SIFTING_SHARE))

    def _search(self, clock: Clock) -> None:
        """Take turns at the question's own method, at the search over actions, and at varying the rows."""
        shortlist, random = self._shortlist, self._run.random()
        self._run.stage = "searching"
        ledger = Ledger(Collecting(shortlist, self._run, clock))
        search = Search(ledger, ledger.scorer.leads())
        rounds = idle = 0
        while not clock.stopped() and idle < _IDLE_ROUNDS and rounds < (self._limits.iterations or math.inf):
            changes = shortlist.changes
            safe = self._spoilers(random) if rounds else set()
            found = self._solve(safe, self._part(clock, _SOLVE_SHARE if rounds else _FIRST_SOLVE_SHARE))
            self._vary(ledger, found, self._part(clock, 2 * _SOLVE_SHARE))
            search.advance(self._part(clock, _SOLVE_SHARE / 4), rounds=1)
            rounds, idle = rounds + 1, idle + 1 if shortlist.changes == changes else 0

    def _spoilers(self, random: np.random.Generator) -> set[int]:
        """A protection against all the rows, which leads the method to the plans that lie elsewhere."""
        problem, safe = self._problem, set[int]()
        rows = [problem.failures.shields(problem.actions.plan(c)) for c in self._shortlist.choices()]
        while rows := [row for row in rows if row and row.isdisjoint(safe)]:
            safe.add(int(random.choice([shield for row in rows for shield in sorted(row)])))
        return safe

    def _part(self, clock: Clock, share: float) -> Clock:
        return clock if self._limits.iterations else clock.share(share)

    def _solve(self, safe: set[int], clock: Clock) -> Choice:
        problem = self._problem
        if safe:
            problem = replace(problem, protected=[*problem.protected, *problem.failures.shield_items(safe)])
        run = self._run.on(problem, clock, iterations=self._limits.iterations)
        run.open_ended = self._limits.time_limit is None and self._limits.iterations is None
        run.open()
        run.work("auto")
        chosen = () if run.best is None else tuple(self._problem.actions.of(run.best.plan))
        self._shortlist.add(chosen)
        return chosen

    def _vary(self, ledger: Ledger, found: Choice, clock: Clock) -> None:
        """Swap one action for another, in a new plan and in each row. Most runners-up differ by no more."""
        while not clock.stopped():
            choices = [found, *self._shortlist.choices()[: self.top]]
            swaps = ((without(chosen, action), action) for chosen in choices for action in chosen)
            if (swap := next((swap for swap in swaps if swap[0] not in self._swapped), None)) is None:
                return
            self._swapped.add(swap[0])
            others = _replacements(ledger, *swap)[: max(_LEAST_SWAPS, 2 * self.top)]
            ledger.harms([joined(swap[0], other) for other in others.tolist()])


def _replacements(ledger: Ledger, rest: Choice, action: int) -> np.ndarray:
    """The actions that could take the place of one: by their ceilings, or else the nearest first."""
    others = np.flatnonzero(ledger.affordable(rest) & ledger.useful(rest))
    if len(others) and (ceilings := ledger.scorer.ceilings(rest)) is not None:
        others = others[ceilings[others] > ledger.bar]
        return others[np.argsort(-ceilings[others], kind="stable")]
    network, actions = ledger.problem.network, ledger.actions
    reached = np.zeros(network.node_count + network.edge_count, dtype=bool)
    reached[actions.members(action)] = True
    nodes, edges = reached[: network.node_count], reached[network.node_count :]
    distance = np.zeros(len(actions))
    for _ in range(8):
        nodes[network.tail[edges]] = nodes[network.head[edges]] = True
        edges |= nodes[network.tail] | nodes[network.head]
        distance += actions.matrix @ reached == 0
    return others[np.argsort(distance[others], kind="stable")]
