"""Finds the paths that are still too short: one A* search for each source."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.jit import kernel
from weaklink.engines.shortest_paths import (
    Lengths,
    Search,
    add_source,
    clear,
    explore,
    lengths_of,
    new_search,
    shortest_paths,
)
from weaklink.model.network import Adjacency, adjacency
from weaklink.problems.delay.problem import Delay

_MOST_ESTIMATES = 20_000_000
"""Beyond this many distances in each direction, the searches go without estimates."""
_WORTH_A_THREAD = 300
"""Searches that settle fewer nodes than this would mostly wait for the interpreter's lock."""


class Stopped(Exception):
    """The clock stopped before every pair was searched, so nothing is known of the rest."""


class Route(NamedTuple):
    """A shortest path of one pair."""

    pair: int
    length: float
    links: np.ndarray


class Router:
    """The network as arcs over links, of which the first are the elements that effort is spent on.

    A node that is closed, has a length or can be acted on is split into an entrance and an exit. Unless
    it is closed, a link of its own joins the two. Paths start at exits and end at entrances.
    """

    def __init__(self, problem: Delay, clock: Clock, threads: int) -> None:
        self._tail, self._head, self._link, self.base, exits = _arcs(problem)
        size = int(exits.max()) + 1
        self._graphs = self._graph(size, self._tail, self._head), self._graph(size, self._head, self._tail)
        self.sources, self.targets = exits[problem.ends[:, 0]], problem.ends[:, 1]
        self.groups = _grouped(self.sources, self.targets)
        """The pairs that one search serves, since they share an end."""
        self.group_of = np.zeros(len(self.sources), np.int64)
        for group, pairs in enumerate(self.groups):
            self.group_of[pairs] = group
        self._searches = [new_search(size) for _ in range(min(threads, len(self.groups)))]
        self._helpers = ThreadPoolExecutor(threads)
        self._lengths = lengths_of(self._graphs[0], self.base.copy())
        guided = len(self.groups) * size <= _MOST_ESTIMATES
        self._estimates = np.zeros((2, len(self.groups) if guided else 0, size))
        """Distances with nothing spent, to each group's targets and from its sources. Effort only adds."""
        list(self._helpers.map(lambda group: self._estimate(group, clock), range(self._estimates.shape[1])))
        self._work = np.array([self._possible_directions(pairs) for pairs in self.groups])

    def _graph(self, size: int, tail: np.ndarray, head: np.ndarray) -> Adjacency:
        arcs = adjacency(size, tail, head, both_ways=False)
        return arcs._replace(edge=self._link[arcs.edge].astype(np.int32))

    def _possible_directions(self, pairs: np.ndarray) -> list[float]:
        return [0.0 if np.ptp(ends[pairs]) == 0 else math.inf for ends in (self.sources, self.targets)]

    def routes(
        self, gains: np.ndarray, cutoff: float, clock: Clock, groups: np.ndarray | None = None
    ) -> list[Route]:
        """A shortest path for each pair that is at most `cutoff` apart. It may raise `Stopped`."""
        self._lengths.edge[: len(gains)] = self.base[: len(gains)] + gains
        groups = np.arange(len(self.groups)) if groups is None else groups
        waiting, found = iter(groups.tolist()), dict[int, list[Route]]()

        def work(search: Search) -> None:
            for group in waiting:
                if clock.stopped():
                    raise Stopped
                found[group] = list(self._group_routes(search, group, cutoff))

        own, *others = self._searches
        is_long = len(groups) > 1 and self._work[groups].min(axis=1).mean() >= _WORTH_A_THREAD
        tasks = [self._helpers.submit(work, search) for search in others if is_long]
        try:
            work(own)
        finally:
            wait(tasks)
        for task in tasks:
            task.result()
        return [route for group in groups.tolist() for route in found[group]]

    def _group_routes(self, search: Search, group: int, cutoff: float) -> Iterator[Route]:
        pairs = self.groups[group]
        # Estimates know nothing of the gains, so a search is quickest from the end that is nearer to them.
        backward = int(self._work[group, 1] < self._work[group, 0])
        roots, goals = (self.targets, self.sources) if backward else (self.sources, self.targets)
        if self._estimates.size:
            search = search._replace(estimate=self._estimates[backward, group])
        lengths, start, links = _search(
            search, self._graphs[backward], self._lengths, int(roots[pairs[0]]), goals[pairs], cutoff
        )
        self._work[group, 1 - backward] *= 0.95
        self._work[group, backward] = search.settled[0]
        for index in (lengths < math.inf).nonzero()[0].tolist():
            path = links[start[index] : start[index + 1]]
            yield Route(int(pairs[index]), lengths[index], path if backward else path[::-1])

    def _estimate(self, group: int, clock: Clock) -> None:
        """Fill in a group's estimates. The zeros that stay if the clock has stopped are valid too."""
        if not clock.stopped():
            pairs = self.groups[group]
            for backward, goals in enumerate([self.targets[pairs], self.sources[pairs]]):
                found = shortest_paths(self._graphs[1 - backward], self.base, goals)
                self._estimates[backward, group] = found.distance

    def fences(self, usable: np.ndarray) -> np.ndarray:
        """Mark the first `usable` links on every way out of each group's shared end."""
        is_usable, fence = np.zeros((2, len(self.base)), dtype=bool)
        is_usable[: len(usable)] = usable
        for pairs in self.groups:
            backward = int(np.ptp(self.sources[pairs]) > 0)
            start, neighbour, link = self._graphs[backward]
            waiting = [int((self.targets if backward else self.sources)[pairs[0]])]
            seen = set(waiting)
            while waiting:
                node = waiting.pop()
                row = slice(start[node], start[node + 1])
                fence[link[row]] = True
                beyond = set(neighbour[row][~is_usable[link[row]]].tolist()) - seen
                seen |= beyond
                waiting += beyond
        return fence[: len(usable)] & usable

    def groups_near(self, elements: np.ndarray, gains: np.ndarray, cutoff: float) -> np.ndarray | None:
        """The groups that may have a path within `cutoff` through one of these elements; None for all."""
        if not self._estimates.size:
            return None
        marked = np.zeros(len(self.base), dtype=bool)
        marked[elements] = True
        arcs = np.flatnonzero(marked[self._link])
        links = self._link[arcs]
        onward, behind = self._estimates[0][:, self._head[arcs]], self._estimates[1][:, self._tail[arcs]]
        return np.flatnonzero((behind + self.base[links] + gains[links] + onward <= cutoff).any(axis=1))


def _arcs(problem: Delay) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each arc's tail, head and link; each link's length; and each node's exit."""
    network, on_nodes = problem.network, problem.on == "nodes"
    size = network.node_count
    closed = np.zeros(size, dtype=bool) if network.closed is None else network.closed
    split = closed | (problem.node_lengths > 0) | on_nodes
    exits = np.where(split, size + np.cumsum(split) - 1, np.arange(size))
    start, neighbour, edge = network.outgoing
    passable = np.flatnonzero(split & ~closed)
    tail = np.concatenate([np.repeat(exits, np.diff(start)), passable])
    head = np.concatenate([neighbour, exits[passable]])
    if on_nodes:
        link, lengths = [edge + size, passable], [problem.node_lengths, problem.edge_lengths]
    else:
        link, lengths = [edge, passable + network.edge_count], [problem.edge_lengths, problem.node_lengths]
    return tail, head, np.concatenate(link), np.concatenate(lengths), exits


def _grouped(sources: np.ndarray, targets: np.ndarray) -> list[np.ndarray]:
    shared = min(sources, targets, key=lambda ends: len(np.unique(ends)))
    order = np.argsort(shared, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(shared[order])) + 1)


@kernel
def _search(
    search: Search, graph: Adjacency, lengths: Lengths, root: int, goals: np.ndarray, cutoff: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distance of each goal, and the links from each back to the root, as compressed rows."""
    clear(search)
    add_source(search, root, 0.0)
    explore(search, graph, lengths, cutoff, goals[0] if len(goals) == 1 else -1)
    distances, start = np.empty(len(goals)), np.zeros(len(goals) + 1, np.int64)
    for index, goal in enumerate(goals):
        distances[index], start[index + 1] = search.distance[goal], start[index]
        while search.parent[goal] >= 0:
            start[index + 1] += 1
            goal = search.parent[goal]
    links = np.empty(start[-1], np.int32)
    for index, goal in enumerate(goals):
        for entry in range(start[index], start[index + 1]):
            links[entry], goal = search.edge[goal], search.parent[goal]
    return distances, start, links
