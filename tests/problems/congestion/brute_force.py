"""Small random questions, and their answers from every route in turn."""

import math
import random
from functools import cached_property
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
from scipy.optimize import linprog

import weaklink as wl

SHAPES = ("acyclic", "cyclic", "undirected")


class Case:
    """Node 0 is the source and the last is the sink. Edges may be parallel, thin, protected or boundless."""

    def __init__(self, seed, shape="acyclic", *, scenarios=1, disjoint=False, size=6, scale=1.0):
        rng = random.Random(f"{seed} {shape} {scenarios}")
        ends = [pair for pair in combinations(range(size), 2) if rng.random() < 1.5 / (pair[1] - pair[0])]
        ends += rng.choices(ends, k=2)
        if shape == "cyclic":
            ends += [pair[::-1] for pair in rng.choices(ends, k=5)]
        self.graph = nx.MultiGraph() if shape == "undirected" else nx.MultiDiGraph()
        self.graph.add_nodes_from(range(size))
        self.graph.add_edges_from(ends)
        self.edges = [data for *_, data in self.graph.edges(data=True)]
        for number, data in enumerate(self.edges):
            data.update(number=number, cost=rng.choices([0, 1, math.inf], [4, 25, 1])[0])
        self.scale, self.rate, self.sink = scale, 3 * scale, size - 1
        self.scenarios = [self._users(rng, name, disjoint) for name in range(scenarios)]
        for number, data in enumerate(self.edges):
            load = max(sum(u["flow"] for u in users if number in u["edges"]) for users in self.scenarios)
            room = rng.choices([0, rng.uniform(0, 3) * scale, math.inf], [6, 13, 1])[0]
            data["capacity"] = max(load + room, self.rate * (rng.random() < 0.95))

    def _users(self, rng, scenario, disjoint):
        users, taken = [], set()
        for _ in range(10):
            nodes, edges = [rng.choice([node for node in self.graph if self.graph[node]])], []
            for _ in range(rng.randint(1, 4)):
                if steps := [s for s in self.graph.edges(nodes[-1], data="number") if s[1] not in nodes]:
                    _, node, edge = rng.choice(steps)
                    nodes.append(node)
                    edges.append(edge)
            if not (disjoint and taken & set(edges)):
                taken |= set(edges)
                flow = rng.choices([0, rng.uniform(0.2, 5)], [1, 15])[0] * self.scale
                users.append({"path": nodes, "edges": edges, "flow": flow, "scenario": scenario})
        return users

    def problem(self, **options):
        paths = [user for users in self.scenarios for user in users]
        return wl.Congestion(self.graph, source=0, sink=self.sink, paths=paths, budget=self.rate, **options)

    def loss(self, route, users):
        """LP (1) as the paper writes it."""
        finite = [edge for edge, data in enumerate(self.edges) if data["capacity"] < math.inf]
        crossing = [[edge in user["edges"] for user in users] for edge in finite]
        left = [(self.edges[edge]["capacity"] - self.rate * (edge in route)) / self.scale for edge in finite]
        flows = [user["flow"] / self.scale for user in users]
        kept = -linprog(-np.ones(len(users)), crossing, left, bounds=[(0, flow) for flow in flows]).fun
        return (sum(flows) - kept) * self.scale

    @cached_property
    def routes(self):
        paths = nx.all_simple_edge_paths(self.graph, 0, self.sink)
        steps = ([self.graph.edges[step] for step in path] for path in paths)
        return [
            [data["number"] for data in route]
            for route in steps
            if all(data["capacity"] >= self.rate and data["cost"] < math.inf for data in route)
        ]

    @cached_property
    def optimum(self):
        if not self.routes:
            return 0.0
        losses = (
            np.array([[self.loss(r, users) for r in self.routes] for users in self.scenarios]) / self.scale
        )
        count = len(self.routes)
        at_least = np.hstack([-losses, np.ones((len(losses), 1))])
        game = linprog([0] * count + [-1], at_least, np.zeros(len(losses)), [[1] * count + [0]], [1])
        return -game.fun * self.scale

    def harm(self, result):
        """What a result's plan truly does, after checking that it is a mixture of allowed routes."""
        assert all(item["edges"] in self.routes for item in result.plan)
        assert math.isclose(sum(item["probability"] for item in result.plan), bool(self.routes))
        return min(
            sum(item["probability"] * self.loss(item["edges"], users) for item in result.plan)
            for users in self.scenarios
        )


def graph_of(paths, capacity, kind=nx.DiGraph):
    """The graph of some paths, each a string of one-letter nodes."""
    graph = kind()
    for path in paths:
        graph.add_edges_from(pairwise(path), capacity=capacity)
    return graph


def crowded_grid(side, users, *, scenarios=1):
    """A question that is too hard to settle at once."""
    rng = random.Random(0)
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    for *_, data in graph.edges(data=True):
        data.update(capacity=rng.uniform(15, 25), length=rng.random())
    pairs = [(*rng.sample(list(graph), 2), 12, name) for name in range(scenarios) for _ in range(users)]
    return wl.Congestion(graph, source=0, sink=side * side - 1, pairs=pairs, budget=14)
