"""Rounds of annealing, each in a window of edges around the best plan and some promising bundles."""

import numpy as np

from weaklink.methods.electrical.chains import Chains, Found
from weaklink.methods.electrical.circuit import NO_EDGES
from weaklink.methods.electrical.goal import ROUNDING, offer, spending_limit, sufficient_value
from weaklink.methods.electrical.patches import surroundings
from weaklink.methods.electrical.prospecting import Prospector
from weaklink.methods.electrical.responses import LARGE, MOST_UNFROZEN, Responses, Survey
from weaklink.methods.electrical.selection import best_buys, distinct, take_within
from weaklink.methods.electrical.tableau import calibrated
from weaklink.posing.run import Run

_NOTHING = Found(-np.inf, NO_EDGES)
_HINT_CYCLE = 8
"""All hints are tried in the first round, and each again once in this many rounds."""


class Search:
    def __init__(self, responses: Responses, run: Run, hints: list[np.ndarray]) -> None:
        """`hints` are plans of other methods and of similar problems. They need not be allowed."""
        self._intact, self._circuit, self._run = responses, responses.circuit, run
        self._hints, self._random = [hint for hint in hints if len(hint)], run.random()
        self._prospector = Prospector(self._circuit, self._random, run)
        # On a large circuit a window is dear: it is used for longer, and is narrower unless it is a patch.
        large = len(self._circuit.cost) > LARGE
        self._width = 200 if large and not responses.rough else 400
        self._work = 1e9 if large else 2e8
        self._short = _NOTHING
        """Under a target: of the plans cheaper than the best, the one that comes nearest."""
        self._rounds = 0

    def round(self) -> None:
        run, circuit = self._run, self._circuit
        run.stage = "searching"
        responses, plan = self._intact, self._focus()
        if len(plan) > MOST_UNFROZEN:
            plan, frozen = self._split(plan)
            responses = Responses(circuit, frozen)
        limit = spending_limit(run) - circuit.cost[responses.frozen].sum()
        allowed = circuit.cost <= limit
        allowed[responses.frozen] = False
        crowded = bool(allowed.sum() > self._width)
        bundles = self._bundles(responses, plan, limit, scouts=crowded)
        survey = responses.survey(plan)
        edges = self._choose(survey, plan, bundles, allowed) if crowded else np.flatnonzero(allowed)
        if (window := responses.window(edges, run)) is not None:
            if responses.rough:
                window = calibrated(window, plan, survey.value)
            self._improve(Chains(circuit, window, bundles, self._random), plan, responses.frozen)
        self._rounds += 1

    def _focus(self) -> np.ndarray:
        """The plan to start from, in random order: connected, and within the limit."""
        limit = spending_limit(self._run)
        if self._circuit.cost[self._short.edges].sum() > limit:
            self._short = _NOTHING
        edges, best = self._short.edges, self._run.best
        if not len(edges):
            edges = distinct(NO_EDGES, *self._hints[:1]) if best is None else best.plan.edges
        return take_within(self._circuit, self._random.permutation(edges), limit)

    def _split(self, plan: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Part a long plan into what this round may change, half of it in one place, and the rest."""
        near = surroundings(self._circuit, plan[:1], self._circuit.conductance, self._width)
        ranked = distinct(near[np.isin(near, plan)][: MOST_UNFROZEN // 2], plan)
        return ranked[:MOST_UNFROZEN], ranked[MOST_UNFROZEN:]

    def _bundles(
        self, responses: Responses, plan: np.ndarray, limit: float, *, scouts: bool
    ) -> list[np.ndarray]:
        """Sets of edges that might replace the plan or, in every other round, a random part of it."""
        hints = self._hints[self._rounds % _HINT_CYCLE :: _HINT_CYCLE] if self._rounds else self._hints
        if self._rounds % 2:
            part = plan[: self._random.integers(max(1, len(plan)))]
            return self._prospector.bundles(responses, part, limit, scouts=False) + hints
        return hints + self._prospector.bundles(responses, NO_EDGES, limit, scouts=scouts)

    def _choose(
        self, survey: Survey, plan: np.ndarray, bundles: list[np.ndarray], allowed: np.ndarray
    ) -> np.ndarray:
        """The plan, then half a window of bundles, a quarter near the plan and a quarter of additions."""
        circuit, width = self._circuit, self._width
        appeal = survey.power * self._random.random(len(allowed))
        lists = [
            distinct(NO_EDGES, *bundles),
            surroundings(circuit, plan, appeal, len(plan) + width)[len(plan) :],
            surroundings(circuit, best_buys(circuit, survey.gain, width // 12), appeal, width),
        ]
        bundled, near, added = (edges[allowed[edges]] for edges in lists)
        shares = bundled[: width // 2], near[: width // 4], added[: width // 4]
        return distinct(plan, *shares, bundled, near, added)[: len(plan) + width]

    def _improve(self, chains: Chains, start: np.ndarray, frozen: np.ndarray) -> None:
        """Under a target, each success lowers the limit, and the same window is tried again."""
        run, enough = self._run, sufficient_value(self._run)
        while not run.stopped():
            limit, objective = spending_limit(run) - self._circuit.cost[frozen].sum(), run.objective
            value, start = chains.run(start, limit, enough, self._work, run.threads)
            plan = np.append(frozen, start)
            if run.problem.budget is not None:
                if value > (objective or 0) * (1 + ROUNDING):
                    offer(run, plan)
                return
            if value < enough:
                if value > self._short.value:
                    self._short = Found(value, plan)
                return
            offer(run, plan)
            if run.objective == objective or not len(start):
                return
