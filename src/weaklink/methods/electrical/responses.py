"""How a circuit responds to removals, all worked out from one factorisation."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.laplacian import incidence
from weaklink.methods.electrical.circuit import NO_EDGES, Circuit
from weaklink.methods.electrical.couplings import Couplings
from weaklink.methods.electrical.patches import patch_couplings, surroundings
from weaklink.methods.electrical.tableau import Window

MOST_UNFROZEN = 60
"""A longer plan is mostly frozen: left out of a new factorisation."""
LARGE = 25_000
"""With more edges than this, solves are slow enough to be worth avoiding."""
_PATCH_EDGES = 3000
_PROBES = 12
"""Random vectors in the sketch; it then has each slack right to about 40%, which will do for a shortlist."""
_MOST_DIPOLES = 100


class Survey(NamedTuple):
    """The whole circuit after a plan."""

    value: float
    potential: np.ndarray
    flow: np.ndarray
    """The current from tail to head."""
    power: np.ndarray
    gain: np.ndarray
    """An estimate of what removing each edge would add; 0 for a bridge."""
    bridge: np.ndarray


class Responses:
    """The circuit without its `frozen` edges. Plans given to the methods here come on top of those."""

    def __init__(self, circuit: Circuit, frozen: np.ndarray = NO_EDGES) -> None:
        self.circuit, self.frozen = circuit, frozen
        kept = np.delete(np.arange(len(circuit.cost)), frozen)
        kept = kept[np.argsort(circuit.conductance[kept], kind="stable")]
        self.longest_path = float((1 / circuit.conductance[circuit.forest(kept)]).sum())
        """No spanning tree, and so no path, has more resistance than this."""
        # An edge's slack is r / (r + the resistance of the way round), and 0 if there is no such way.
        self._floor = 0.5 / (1 + circuit.conductance * self.longest_path)
        self._floor[frozen] = np.inf
        self._tolerance = min(float(self._floor.min()), 1e-6)
        self._solvers = circuit.solvers(frozen, factor=True)
        self._potentials = np.array([solver.solve(circuit.injection) for solver in self._solvers])
        self.terms = self._potentials @ circuit.injection
        """The energy of each term."""
        self.drops = circuit.drops(self._potentials)
        self._couplings = Couplings(circuit, self._solvers, self._tolerance)
        self.rough = len(circuit.cost) > LARGE and not self._solvers[0].factored
        """Whether solves are so slow that every window is worked out on a patch."""
        self._dipoles: dict[int, np.ndarray] = {}

    def window(self, edges: np.ndarray, clock: Clock, *, roughly: bool = False) -> Window | None:
        """The tableau of these edges; None if there are none, or if the clock stops first.

        `roughly` says that a patch will do, if the circuit is large.
        """
        if not len(edges):
            return None
        couplings, places = self._couplings, edges
        if self.rough or (roughly and len(self.circuit.cost) > LARGE):
            near = surroundings(self.circuit, edges, self.circuit.conductance, len(edges) + _PATCH_EDGES)
            couplings, origin = patch_couplings(self.circuit, self.frozen, near, self._tolerance)
            places = np.searchsorted(origin, edges)
        matrix = couplings.matrix(places, clock)
        if matrix is None:
            return None
        drop, value = self.drops.take(edges, axis=1), float(self.terms.sum())
        return Window(edges, matrix, drop, self.circuit.cost[edges], self._floor[edges], value)

    def survey(self, plan: np.ndarray) -> Survey:
        """Look at every edge after a plan of a few dozen edges at most."""
        return self._survey(plan) if len(plan) else self._first_survey

    @cached_property
    def _first_survey(self) -> Survey:
        return self._survey(NO_EDGES)

    def _survey(self, plan: np.ndarray) -> Survey:
        circuit, (probes, sketch) = self.circuit, self._sketch
        potentials = self._potentials.copy()
        if len(plan):
            dipoles = self._dipoles_of(plan)
            ends = circuit.root[plan], circuit.tail[plan], circuit.head[plan]
            for term, sign in enumerate(circuit.signs):
                matrix = np.eye(len(plan)) - sign * _across(dipoles[:, term], *ends)
                inverse = np.linalg.pinv(matrix, hermitian=True)
                potentials[term] += sign * (inverse @ self.drops[term, plan]) @ dipoles[:, term]
                if term == 0:
                    sketch = sketch - ((probes[:, plan] - _across(sketch, *ends)) @ inverse) @ dipoles[:, 0]
        slack = sum((probe - circuit.drops(row)) ** 2 for probe, row in zip(probes, sketch, strict=True))
        slack /= _PROBES
        drops = circuit.drops(potentials)
        drops[:, plan] = drops[:, self.frozen] = 0
        power = drops**2
        bridge = slack <= self._floor / 10
        bridge[plan] = True
        # The mirrored term's slack is not sketched; it is at least 1, and usually about 2.
        gain = np.where(bridge, 0, power[0] / np.clip(slack, 1e-300, 1) - power[1:].sum(axis=0) / 2)
        return Survey(
            float(potentials.sum(axis=0) @ circuit.injection),
            potentials[0],
            circuit.root * drops[0],
            power[0],
            gain,
            bridge,
        )

    @cached_property
    def _sketch(self) -> tuple[np.ndarray, np.ndarray]:
        """Random drops, and the potentials that fit them best. What they miss by estimates the slack."""
        circuit = self.circuit
        probes = np.random.default_rng(0).standard_normal((_PROBES, len(circuit.cost)))
        probes[:, self.frozen] = 0
        currents = incidence(circuit.size, circuit.tail, circuit.head).T @ (circuit.root * probes).T
        return probes, np.ascontiguousarray(self._solvers[0].solve(currents, self._tolerance / 100).T)

    def _dipoles_of(self, plan: np.ndarray) -> np.ndarray:
        """For each edge and term, the potentials of a current of `root` sent across that edge."""
        circuit, edges = self.circuit, plan.tolist()
        if len(self._dipoles) > _MOST_DIPOLES:
            self._dipoles = {edge: self._dipoles[edge] for edge in edges if edge in self._dipoles}
        for edge in set(edges) - self._dipoles.keys():
            current = np.zeros(circuit.size)
            current[circuit.tail[edge]], current[circuit.head[edge]] = circuit.root[edge], -circuit.root[edge]
            tolerances = self._tolerance / 100, 1e-4  # Only the first term has bridges to tell.
            self._dipoles[edge] = np.array(
                [s.solve(current, t) for s, t in zip(self._solvers, tolerances, strict=False)]
            )
        return np.array([self._dipoles[edge] for edge in edges])


def _across(potentials: np.ndarray, root: np.ndarray, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    return root * (potentials[:, tail] - potentials[:, head])
