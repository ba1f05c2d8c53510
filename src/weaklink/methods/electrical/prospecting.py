"""Finding bundles of edges for the search to try, from cuts and from grown regions."""

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.methods.electrical.circuit import NO_EDGES, Circuit
from weaklink.methods.electrical.cuts import Cutter
from weaklink.methods.electrical.regions import Lead, grow_leads
from weaklink.methods.electrical.responses import LARGE, Responses, Survey
from weaklink.methods.electrical.scouting import scout
from weaklink.methods.electrical.selection import prices

_MOST_CUTS = 3
_MOST_REGIONS = 12
_MOST_BARGAINS = 10


class Prospector:
    def __init__(self, circuit: Circuit, random: np.random.Generator, clock: Clock) -> None:
        self._circuit, self._cutter, self._random, self._clock = circuit, Cutter(circuit), random, clock
        self._tries = self._most_tries = 2.0 if len(circuit.cost) > LARGE else 8.0
        """How many cuts to try at a time, on average. It falls while they come out too dear."""
        self._bargains: list[Lead] = []
        """The small leads with the best rating for their cost so far, since a plan can have several."""

    def bundles(
        self, responses: Responses, part: np.ndarray, limit: float, *, scouts: bool
    ) -> list[np.ndarray]:
        """Sets of edges that could follow this part of a plan, the most promising first."""
        circuit, random = self._circuit, self._random
        survey, removed = responses.survey(part), np.append(responses.frozen, part)
        left = limit - circuit.cost[part].sum()
        cuts = self._cuts(survey, removed, left)
        regions = [lead.edges for lead in grow_leads(circuit, survey, removed, left, random)]
        first = cuts[:1] + regions[:2]
        if not len(removed):
            self._collect_bargains(survey, left * random.uniform(0.15, 0.6))
            if scouts:
                rank = int(len(regions) * random.random() ** 4)  # Most often the best, but any has a chance.
                leads = regions[rank : rank + 1] + cuts[:1]
                first = [scout(responses, lead, limit, random, self._clock) for lead in leads] + first
        return [*first, *(lead.edges for lead in self._bargains), *cuts[1:], *regions[2:_MOST_REGIONS]]

    def _cuts(self, survey: Survey, removed: np.ndarray, limit: float) -> list[np.ndarray]:
        tries = range(int(self._tries + self._random.random()))
        leads = [
            self._cutter.across_current(survey, removed, limit, self._random, self._clock) for _ in tries
        ]
        cuts = [lead.edges for lead in sorted(leads, key=lambda lead: -lead.rating) if lead.rating]
        self._tries = self._most_tries if cuts else max(self._most_tries / 8, self._tries / 2)
        return cuts[:_MOST_CUTS]

    def _collect_bargains(self, survey: Survey, limit: float) -> None:
        leads = self._bargains + grow_leads(self._circuit, survey, NO_EDGES, limit, self._random)
        different, price = (
            {frozenset(lead.edges.tolist()): lead for lead in leads},
            prices(self._circuit.cost),
        )
        ranked = sorted(different.values(), key=lambda lead: -lead.rating / price[lead.edges].sum())
        self._bargains = ranked[:_MOST_BARGAINS]
