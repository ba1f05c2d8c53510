"""Quick scores for any choice of actions, for groups, areas and `rank`."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from weaklink.engines.jit import kernel
from weaklink.engines.reachability import link_matrix
from weaklink.model.network import Adjacency, adjacency
from weaklink.posing.run import Run
from weaklink.posing.scorer import Choice, Scorer
from weaklink.problems.connectivity.counting import PAIRS
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.search.components import REMOVED, relabel, scratch
from weaklink.problems.connectivity.search.graph import Graph, pack
from weaklink.problems.connectivity.singles import largest_left, new_walk, single_gains

_STEPS_AT_ONCE = 1_000_000
"""About how many elements one call of the kernel may visit."""
_ROUNDING = 1e-14


def scorer(run: Run) -> Scorer:
    """Components say nothing about distances, so with hops the plain evaluation has to do."""
    assert isinstance(run.problem, Connectivity)
    return ComponentScorer(run, run.problem) if run.problem.hops is None else Scorer(run)


class ComponentScorer(Scorer):
    """One search of the network gives a harm. Where directions play no part, one more gives all ceilings."""

    def __init__(self, run: Run, problem: Connectivity) -> None:
        super().__init__(run)
        network, self._weight = problem.network, problem.weights
        size, self._count = network.node_count, network.node_count + network.edge_count
        self._by_largest = problem.measure == "largest"
        self._slack = (
            0 if problem.has_whole_measure else _ROUNDING * self._weight.sum() ** (2 - self._by_largest)
        )
        between = np.arange(size, self._count)
        links = link_matrix(self._count, np.append(network.tail, between), np.append(between, network.head))
        links = links if network.directed else sparse.csr_array(links + links.T)
        unused = np.zeros(self._count)
        self._graph = pack(links, unused, unused, unused, first_edge=size, directed=network.directed)
        self._space = scratch(self._graph)
        self._label, self._size = np.empty(self._count, np.uint32), np.empty(self._count + 1, np.int64)
        self._sums = np.empty(self._count + 1)
        self._start, self._member = (
            each.astype(np.int64) for each in (self.actions.start, self.actions.member)
        )
        self.batch = int(np.clip(_STEPS_AT_ONCE // (self._count + 1), 1, 256))
        self._links, self._own = self._undirected()
        self._sets = np.flatnonzero(self._own < 0)
        self._walk, self._left = new_walk(size), np.zeros(0)
        self._walked: Choice | None = None

    def harm(self, chosen: Choice) -> float:
        return float(self._harms((), np.array([chosen], dtype=np.int64))[0])

    def harms(self, choices: Sequence[Choice]) -> list[float]:
        found: list[float] = []
        for first in range(0, len(choices), self.batch):
            if self.run.stopped():
                break
            part = choices[first : first + self.batch]
            width = max(map(len, part))
            rows = [(*chosen, *[-1] * (width - len(chosen))) for chosen in part]
            found += self._harms((), np.array(rows, dtype=np.int64)).tolist()
        return found

    def ceilings(self, chosen: Choice) -> np.ndarray | None:
        if len(self._sets) * self._count > 2 * _STEPS_AT_ONCE:
            return None
        has_singles = len(self._sets) < len(self._own)
        ceilings = -self._left_without_each(chosen)[self._own] if has_singles else np.empty(len(self._own))
        if len(self._sets):
            ceilings[self._sets] = self._harms(chosen, self._sets[:, None])
        return ceilings

    def in_use(self, chosen: Choice) -> np.ndarray | None:
        """A spanning forest."""
        if self._links is None:
            return None
        self._left_without_each(chosen)
        walk, marks = self._walk, np.zeros(self._count, dtype=bool)
        joined = np.flatnonzero(walk.found > 0)
        marks[joined] = marks[walk.parent[joined]] = marks[walk.link[joined]] = True
        if self._by_largest:
            marks[: len(walk.found)] = walk.found >= 0
        return marks

    def _harms(self, chosen: Choice, rows: np.ndarray) -> np.ndarray:
        """The harm of `chosen` with each row of actions, in which -1 stands for none."""
        kept, measures = np.ones(self._count, np.uint32), np.empty(len(rows))
        for action in chosen:
            kept[self.actions.members(action)] = REMOVED
        room = self._label, self._size, self._space, self._sums
        _measure(
            self._graph,
            self._weight,
            self._by_largest,
            self._start,
            self._member,
            kept,
            rows,
            *room,
            measures,
        )
        return -measures

    def _left_without_each(self, chosen: Choice) -> np.ndarray:
        """The measure after `chosen` and each one element, or a hair less."""
        assert self._links is not None
        if chosen != self._walked:
            length, gain = np.zeros((2, self._count))
            for action in chosen:
                length[self.actions.members(action)] = np.inf
            pairs = single_gains(self._links, self._weight, self._walk, length, PAIRS, gain)
            left = largest_left(self._walk, self._count) if self._by_largest else pairs - gain
            self._left, self._walked = left - self._slack, chosen
        return self._left

    def _undirected(self) -> tuple[Adjacency | None, np.ndarray]:
        """The links without directions, if no failure can tell, and each action's one element or -1."""
        network, actions = self.problem.network, self.actions
        size, sizes, first = network.node_count, np.diff(actions.start), actions.member[actions.start[:-1]]
        if not network.directed:
            return network.outgoing, np.where(sizes == 1, first, -1)
        is_link = (sizes == 2) & (np.arange(len(actions)) < len(actions) - len(actions.sets))
        other = np.ones(network.edge_count, dtype=bool)
        other[actions.member[np.repeat(is_link, sizes)] - size] = False
        lasting = link_matrix(size, network.tail[other], network.head[other])
        if (actions.matrix[:, size:] @ other).any() or (lasting != lasting.T).nnz:
            return None, np.full(len(actions), -1)
        other[first[is_link] - size] = True
        edges = np.flatnonzero(other).astype(np.int32)
        links = adjacency(size, network.tail[edges], network.head[edges], both_ways=True)
        return links._replace(edge=edges[links.edge]), np.where((sizes == 1) | is_link, first, -1)


@kernel
def _measure(
    graph: Graph,
    weight: np.ndarray,
    by_largest: bool,
    start: np.ndarray,
    member: np.ndarray,
    kept: np.ndarray,
    rows: np.ndarray,
    label: np.ndarray,
    size: np.ndarray,
    space: np.ndarray,
    sums: np.ndarray,
    measures: np.ndarray,
) -> None:
    for row in range(len(rows)):
        for element in range(len(kept)):
            label[element] = kept[element]
        for action in rows[row]:
            if action >= 0:
                for entry in range(start[action], start[action + 1]):
                    label[member[entry]] = REMOVED
        for component in range(relabel(graph, label, size, space)):
            sums[component] = 0.0
        pairs = largest = 0.0
        for node in range(len(weight)):
            if label[node] != REMOVED:
                pairs += weight[node] * sums[label[node]]
                sums[label[node]] += weight[node]
                largest = max(largest, sums[label[node]])
        measures[row] = largest if by_largest else pairs
