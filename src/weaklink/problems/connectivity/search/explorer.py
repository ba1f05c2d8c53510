"""The search over components, as the rounds see it."""

from collections.abc import Sequence

import numpy as np

from weaklink.model.plan import Plan
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.search.districts import Districts
from weaklink.problems.connectivity.search.effort import Effort
from weaklink.problems.connectivity.search.elements import ElementGraph
from weaklink.problems.connectivity.search.landscape import Landscape
from weaklink.problems.connectivity.search.portfolio import Outcome, Portfolio
from weaklink.problems.connectivity.search.zooming import Zoom, suits_zooming

_WITH_DISTRICTS = range(500, 20_000)
"""Of nodes. A smaller graph's cuts are soon found anyway, and a larger one zooms if it has any."""
_COUNTS = 4, 12, 36, 100


class ComponentSearch:
    """A portfolio on a problem's graph of elements."""

    def __init__(self, problem: Connectivity, starts: Sequence[Plan], random: np.random.Generator) -> None:
        self._elements = elements = ElementGraph(problem)
        landscape = Landscape(problem, elements.graph, elements.scale)
        zoom = Zoom(landscape) if suits_zooming(landscape) else None
        self._portfolio = Portfolio(landscape, list(map(elements.mask, starts)), random, zoom)
        if zoom is None and landscape.goal.has_budget and landscape.graph.first_edge in _WITH_DISTRICTS:
            districts = Districts(landscape)
            self._portfolio.consider(districts.enclosures(districts.partings(_COUNTS, random.spawn(1)[0])))
        self.steps, self.lacks_start = landscape.steps, zoom is not None

    @property
    def best(self) -> Plan:
        return self._elements.plan(self._portfolio.best.removed)

    def explore(self, turn: int, effort: Effort, random: np.random.Generator) -> Outcome:
        return self._portfolio.explore(turn, effort, random)

    def learn(self, outcomes: list[Outcome]) -> bool:
        return self._portfolio.learn(outcomes)
