"""Rounds of annealing, each in a window of edges around the best plan and around promising places."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from weaklink.problems.electrical.annealing import Aim, Bundles, anneal, new_plans
from weaklink.problems.electrical.circuit import NO_EDGES, Circuit
from weaklink.problems.electrical.cuts import Cutter
from weaklink.problems.electrical.goal import offer, spending_limit, sufficient_value
from weaklink.problems.electrical.responses import Responses, Survey
from weaklink.problems.electrical.selection import affordable, best_buys, distinct, prices
from weaklink.problems.electrical.tableau import Window, new_stack
from weaklink.problems.run import Run

_WIDTH = 400
"""Edges in a window."""
_MOST_UNFROZEN = 60
_HEIGHT = 100
_WORK = 3e8
"""Entries of the tableau that one chain updates in one round, roughly."""
_CUTS = 4
_TEMPERATURES = (0.003, 0.01, 0.03, 0.1)


class Search:
    def __init__(self, responses: Responses, run: Run, hints: list[np.ndarray]) -> None:
        """`hints` are plans of other methods and of similar problems. They need not be allowed."""
        self._intact, self._circuit, self._run = responses, responses.circuit, run
        self._hints = [hint for hint in hints if len(hint)]
        self._cutter, self._random = Cutter(self._circuit), run.random()
        self._short, self._short_value = NO_EDGES, -np.inf
        """Under a target: of the plans cheaper than the best, the one that comes nearest."""
        self._rounds = 0

    def round(self) -> None:
        run, circuit = self._run, self._circuit
        run.stage = "searching"
        self._rounds += 1
        plan = self._focus()
        responses = self._intact
        if len(plan) > _MOST_UNFROZEN:
            plan, frozen = self._split(plan)
            responses = Responses(circuit, frozen)
        edges, bundles = self._choose(responses, plan)
        if len(edges) and (window := responses.window(edges, run)) is not None:
            self._improve(window, responses.frozen, len(plan), _bundle(circuit, edges, bundles))

    def _focus(self) -> np.ndarray:
        """The plan to start from: connected, and within the limit."""
        best = self._run.best
        if best is not None and not len(self._short):
            edges = self._random.permutation(best.plan.edges)
        else:
            edges = self._short if len(self._short) or not self._hints else self._hints[0]
        return affordable(self._circuit, edges, spending_limit(self._run))

    def _split(self, plan: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Part a long plan into what this round may change, most of it in one place, and the rest."""
        near = _ball(self._circuit, self._circuit.tail[self._random.choice(plan)], _WIDTH)
        ranked = distinct(near[np.isin(near, plan)][: _MOST_UNFROZEN // 2], self._random.permutation(plan))
        return ranked[:_MOST_UNFROZEN], ranked[_MOST_UNFROZEN:]

    def _choose(self, responses: Responses, plan: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
        """The edges of the window, with the plan's first, and some bundles among them."""
        circuit, random, limit = self._circuit, self._random, spending_limit(self._run)
        survey = responses.survey(plan)
        part = plan[: random.integers(len(plan) + 1)] if self._rounds % 2 else NO_EDGES
        loose = responses.survey(part)
        removed = np.append(responses.frozen, part)
        cuts = [self._cutter.across_current(loose, removed, random, self._run) for _ in range(_CUTS)]
        cuts = [cut for cut in cuts if len(cut) and np.sort(circuit.cost[cut])[:-1].sum() <= 1.3 * limit]
        hints = self._hints if self._rounds == 1 else self._hints[self._rounds % 8 :][:1]
        bundles = [*hints, *cuts, *self._stars(loose, limit)]
        allowed = circuit.cost <= limit
        allowed[responses.frozen] = False
        if allowed.sum() <= _WIDTH:
            return distinct(plan, np.flatnonzero(allowed)), bundles
        ends = np.unique([circuit.tail[plan], circuit.head[plan]])
        beside = distinct(NO_EDGES, *map(circuit.star, ends))
        beside = beside[np.argsort(-survey.power[beside] * random.random(len(beside)), kind="stable")]
        best = best_buys(circuit, survey.gain, _WIDTH // 8)
        centre = _draw(np.maximum(loose.gain, 0) ** 2 * allowed, 1, random)
        lists = [
            best,
            beside,
            distinct(NO_EDGES, *bundles),
            distinct(NO_EDGES, *map(circuit.star, np.ravel([circuit.tail[best], circuit.head[best]], "F"))),
            distinct(NO_EDGES, *(_ball(circuit, node, _WIDTH) for node in circuit.tail[centre])),
            best_buys(circuit, loose.gain, _WIDTH // 8),
        ]
        lists = [edges[allowed[edges]] for edges in lists]
        return distinct(plan, *(edges[: _WIDTH // 4] for edges in lists), *lists)[
            : _WIDTH + _WIDTH // 4
        ], bundles

    def _stars(self, survey: Survey, limit: float) -> list[np.ndarray]:
        """The edges of a few nodes that have much current to pass, and could be left with one weak edge."""
        circuit, (start, _, edge) = self._circuit, self._circuit.adjacency
        weakest = np.minimum.reduceat(circuit.conductance[edge], start[:-1])
        cost = np.add.reduceat(np.minimum(prices(circuit.cost), limit)[edge], start[:-1])
        worth = (
            circuit.injection**2
            / weakest
            / np.maximum(cost, 1e-300)
            * (np.diff(start) > 1)
            * (cost <= 2 * limit)
        )
        nodes = _draw((worth / (worth.max() or 1)) ** 6, 8, self._random)
        return [circuit.star(node) for node in nodes]

    def _improve(self, window: Window, frozen: np.ndarray, given: int, bundles: Bundles) -> None:
        run, circuit = self._run, self._circuit
        start, enough = np.arange(given), sufficient_value(run)
        while not run.stopped():
            limit = spending_limit(run) - circuit.cost[frozen].sum()
            value, start = self._anneal(window, bundles, start, limit)
            plan = np.append(frozen, window.edges[start])
            if run.problem.budget is not None:
                if value > (run.objective or 0) * (1 + 1e-10):
                    offer(run, plan)
                return
            if value < enough:
                if value > self._short_value:
                    self._short, self._short_value = plan, value
                return
            cheapest = run.objective
            offer(run, plan)
            self._short, self._short_value = NO_EDGES, -np.inf
            if run.objective == cheapest or not len(start):
                return

    def _anneal(
        self, window: Window, bundles: Bundles, start: np.ndarray, limit: float
    ) -> tuple[float, np.ndarray]:
        """One chain on each thread; the best value and plan of them all."""
        run, random = self._run, self._random
        height = max(1, min(_HEIGHT, self._circuit.most_removals(limit)))
        size = min(height, 2 * len(start) + 4)
        steps = int(_WORK / (window.drop.size + 100) / (size + 10) / (size / 4 + 6))
        inverse_prices = prices(window.cost) ** -np.array([[1.0], [1.0], [0.5], [0.0]])

        def chain(temperature: float, seed: int) -> tuple[float, np.ndarray]:
            aim, plans = (
                Aim(limit, sufficient_value(run), temperature, inverse_prices),
                new_plans(window, start),
            )
            value = anneal(window, new_stack(window, height), bundles, aim, plans, max(steps, 100), seed)
            return value, plans.best[: plans.best.argmin()]

        settings = (
            random.choice(_TEMPERATURES, run.threads).tolist(),
            random.integers(2**31, size=run.threads).tolist(),
        )
        with ThreadPoolExecutor(run.threads) as pool:
            return max(pool.map(chain, *settings), key=lambda outcome: outcome[0])


def _draw(weights: np.ndarray, amount: int, random: np.random.Generator) -> np.ndarray:
    """Up to this many different indices, each drawn in proportion to its weight."""
    total = weights.cumsum()
    return np.unique(np.searchsorted(total, total[-1] * random.random(amount))) if total[-1] > 0 else NO_EDGES


def _ball(circuit: Circuit, centre: int, size: int) -> np.ndarray:
    """About this many edges, the nearest to a node first."""
    start, neighbour, _ = circuit.adjacency
    nodes, seen, stars, found = [centre], {centre}, [], 0
    for node in nodes:
        stars.append(circuit.star(node)[:size])
        found += len(stars[-1])
        if found >= 2 * size:
            break
        nodes += [
            n
            for n in dict.fromkeys(neighbour[start[node] : start[node + 1]][:size].tolist())
            if n not in seen
        ]
        seen.update(nodes)
    return distinct(*stars)


def _bundle(circuit: Circuit, edges: np.ndarray, lists: list[np.ndarray]) -> Bundles:
    """The stars of the window's nodes, and the given lists as far as they are in the window."""
    nodes, at_ends = np.unique(
        np.column_stack([circuit.tail[edges], circuit.head[edges]]), return_inverse=True
    )
    others = [places for listed in lists if len(places := np.flatnonzero(np.isin(edges, listed)))]
    member = np.concatenate([np.repeat(np.arange(len(edges)), 2), *others])
    bundle = np.append(at_ends, np.repeat(len(nodes) + np.arange(len(others)), list(map(len, others))))
    order = np.lexsort((-circuit.conductance[edges[member]], bundle))
    return Bundles(np.append(0, np.bincount(bundle).cumsum()), member[order], at_ends, len(nodes))
