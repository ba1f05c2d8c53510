"""Rounds of annealing, each in a window of edges around the best plan and some promising bundles."""

import numpy as np

from weaklink.problems.electrical.chains import Chains
from weaklink.problems.electrical.circuit import NO_EDGES
from weaklink.problems.electrical.cuts import Cutter
from weaklink.problems.electrical.goal import offer, spending_limit, sufficient_value
from weaklink.problems.electrical.patches import surroundings
from weaklink.problems.electrical.regions import Lead, grow_leads
from weaklink.problems.electrical.responses import LARGE, MOST_UNFROZEN, Responses, Survey
from weaklink.problems.electrical.scouting import scout
from weaklink.problems.electrical.selection import affordable, best_buys, distinct, prices
from weaklink.problems.electrical.tableau import calibrated
from weaklink.problems.run import Run


class Search:
    def __init__(self, responses: Responses, run: Run, hints: list[np.ndarray]) -> None:
        """`hints` are plans of other methods and of similar problems. They need not be allowed."""
        self._intact, self._circuit, self._run = responses, responses.circuit, run
        self._hints = [hint for hint in hints if len(hint)]
        self._cutter, self._random = Cutter(self._circuit), run.random()
        large = len(self._circuit.cost) > LARGE
        self._width = 200 if large and not responses.rough else 400
        self._work = 1e9 if large else 2e8
        self._cuts = self._most_cuts = 2.0 if large else 8.0
        """How many cuts to try in a round, on average. It falls while they come out too dear."""
        self._short, self._short_value = NO_EDGES, -np.inf
        """Under a target: of the plans cheaper than the best, the one that comes nearest."""
        self._bargains: list[Lead] = []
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
        bundles = self._bundles(
            responses, plan, limit, scouts=allowed.sum() > self._width and self._rounds % 2 == 0
        )
        self._rounds += 1
        survey = responses.survey(plan)
        edges = (
            np.flatnonzero(allowed)
            if allowed.sum() <= self._width
            else self._choose(survey, plan, bundles, allowed)
        )
        if (window := responses.window(edges, run)) is None:
            return
        if responses.rough:
            window = calibrated(window, plan, survey.value)
        self._improve(Chains(circuit, window, bundles, self._random), plan, responses.frozen)

    def _focus(self) -> np.ndarray:
        """The plan to start from, in random order: connected, and within the limit."""
        edges, best = self._short, self._run.best
        if not len(edges):
            edges = distinct(NO_EDGES, *self._hints[:1]) if best is None else best.plan.edges
        return affordable(self._circuit, self._random.permutation(edges), spending_limit(self._run))

    def _split(self, plan: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Part a long plan into what this round may change, half of it in one place, and the rest."""
        near = surroundings(self._circuit, plan[:1], self._circuit.conductance, self._width)
        ranked = distinct(near[np.isin(near, plan)][: MOST_UNFROZEN // 2], plan)
        return ranked[:MOST_UNFROZEN], ranked[MOST_UNFROZEN:]

    def _bundles(
        self, responses: Responses, plan: np.ndarray, limit: float, *, scouts: bool
    ) -> list[np.ndarray]:
        """Sets of edges that might replace the plan or, in every other round, a random part of it."""
        circuit, random, run = self._circuit, self._random, self._run
        part = plan[: random.integers(max(1, len(plan)))] if self._rounds % 2 else NO_EDGES
        survey, removed = responses.survey(part), np.append(responses.frozen, part)
        left = limit - circuit.cost[part].sum()
        tries = int(self._cuts + random.random())
        cuts = [self._cutter.across_current(survey, removed, left, random, run) for _ in range(tries)]
        cuts = [cut.edges for cut in sorted(cuts, key=lambda cut: -cut.rating)[:3] if cut.rating]
        self._cuts = self._most_cuts if cuts else max(self._most_cuts / 8, self._cuts / 2)
        grown = [lead.edges for lead in grow_leads(circuit, survey, removed, left, random)]
        hints = self._hints[self._rounds % 8 :][:1] if self._rounds else self._hints
        if not len(removed):
            self._collect_bargains(
                grow_leads(circuit, survey, removed, left * random.uniform(0.15, 0.6), random)
            )
        bundles = [*hints, *cuts[:1], *grown[:2]]
        if scouts and not len(removed):
            leads = grown[int(len(grown) * random.random() ** 4) :][:1] + cuts[:1]
            bundles = [scout(responses, lead, limit, random, run) for lead in leads] + bundles
        return [*bundles, *(lead.edges for lead in self._bargains), *cuts[1:], *grown[2:12]]

    def _collect_bargains(self, leads: list[Lead]) -> None:
        """Keep the small leads with the best rating for their cost, since a plan can have several."""
        price = prices(self._circuit.cost)
        known = {frozenset(lead.edges.tolist()): lead for lead in self._bargains + leads}
        self._bargains = sorted(known.values(), key=lambda lead: -lead.rating / price[lead.edges].sum())[:10]

    def _choose(
        self, survey: Survey, plan: np.ndarray, bundles: list[np.ndarray], allowed: np.ndarray
    ) -> np.ndarray:
        """The edges of a window: the plan, the bundles, and what is near the plan and its best additions."""
        circuit, third = self._circuit, self._width // 3
        appeal = survey.power * self._random.random(len(allowed))
        additions = best_buys(circuit, survey.gain, third // 4)
        lists = [
            distinct(NO_EDGES, *bundles),
            surroundings(circuit, plan, appeal, len(plan) + self._width)[len(plan) :],
            surroundings(circuit, additions, appeal, self._width),
        ]
        lists = [edges[allowed[edges]] for edges in lists]
        return distinct(
            plan, lists[0][: third * 3 // 2], *(edges[: third * 3 // 4] for edges in lists), *lists
        )[: len(plan) + self._width]

    def _improve(self, chains: Chains, start: np.ndarray, frozen: np.ndarray) -> None:
        """Under a target, each success lowers the limit, and the same window is tried again."""
        run, enough = self._run, sufficient_value(self._run)
        while not run.stopped():
            limit, objective = spending_limit(run) - self._circuit.cost[frozen].sum(), run.objective
            value, start = chains.run(start, limit, enough, self._work, run.threads)
            plan = np.append(frozen, start)
            if run.problem.budget is not None:
                if value > (objective or 0) * (1 + 1e-10):
                    offer(run, plan)
                return
            if value < enough:
                if value > self._short_value:
                    self._short, self._short_value = plan, value
                return
            offer(run, plan)
            self._short, self._short_value = NO_EDGES, -np.inf
            if run.objective == objective or not len(start):
                return
