"""Plans that are packed from the pieces of others."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import weaklink as wl
from tests.problems.connectivity.small_cases import landscape_of, random_graph
from weaklink.engines.clock import Clock
from weaklink.problems.connectivity.search.assembly import Assembler
from weaklink.problems.connectivity.search.cliques import clique_cover
from weaklink.problems.connectivity.search.effort import Effort
from weaklink.problems.connectivity.search.elements import ElementGraph
from weaklink.problems.connectivity.search.packing import Packing
from weaklink.problems.connectivity.search.restoring import restore_greedily
from weaklink.problems.connectivity.search.turn import Turn


def turn_on(landscape, pool, seconds=0.05):
    return Turn(landscape, pool, Effort(seconds, Clock(), counted=True), np.random.default_rng(0))


def links_of(graph):
    vertices = np.repeat(np.arange(len(graph.cost)), np.diff(graph.start))
    return nx.Graph(zip(vertices.tolist(), graph.neighbour.tolist(), strict=True))


@pytest.mark.parametrize(("size", "density"), [(40, 0.1), (30, 0.5), (90, 0.95), (70, 1.0)])
def test_the_cliques_cover_every_link_and_nothing_else(size, density):
    graph = landscape_of(wl.Connectivity(nx.gnp_random_graph(size, density, seed=1), budget=3)).graph
    rows = clique_cover(graph).tolil().rows
    covered = {frozenset(pair) for row in rows for pair in itertools.combinations(row, 2)}
    assert covered == set(map(frozenset, links_of(graph).edges))


def test_packing_all_pieces_gives_the_optimum_nearly_always():
    hits = 0
    for seed in range(12):
        problem = wl.Connectivity(nx.connected_watts_strogatz_graph(10, 4, 0.3, seed=seed), budget=4)
        landscape = landscape_of(problem)
        masks = np.array(list(itertools.product([False, True], repeat=landscape.size)))
        plans = sorted(
            (landscape.score(mask) for mask in masks if mask.sum() == 4), key=lambda plan: plan.rank
        )
        links = links_of(landscape.graph)
        pieces = [
            mask for mask in masks[1:] if nx.is_connected(links.subgraph(np.flatnonzero(mask).tolist()))
        ]
        columns = sparse.csc_array(np.array(pieces, dtype=np.float32).T)
        found = Packing(turn_on(landscape, plans), columns, clique_cover(landscape.graph), plans[-1]).dive(
            0.0
        )
        assert found.cost <= 4
        hits += found.load == plans[0].load
    assert hits >= 9


@pytest.mark.parametrize("remove", ["nodes", "edges", "both"])
@pytest.mark.parametrize("goal", [{"budget": 130}, {"fraction": 0.02}, {"budget": 220, "measure": "largest"}])
def test_assembly_beats_its_parents_repeatably_and_spares_the_protected(remove, goal):
    random = np.random.default_rng(2)
    graph = random_graph(random, 300, 390, False, [1, 2, 3])
    problem = wl.Connectivity(graph, remove=remove, protected=list(graph)[:25], **goal)
    landscape = landscape_of(problem)
    assembler, everything = Assembler(landscape), landscape.removable
    masks = [restore_greedily(landscape.graph, landscape.goal, everything, random) for _ in range(15)]
    parents = sorted(map(landscape.score, masks), key=lambda plan: plan.rank)
    assembler.remember(parents)
    first, second = (assembler.assemble(turn_on(landscape, parents))[0] for _ in range(2))
    assert first.rank < parents[0].rank
    assert np.array_equal(first.removed, second.removed)
    plan = ElementGraph(problem).plan(first.removed)
    assert problem.allows(problem.cost(plan), problem.evaluate(plan))
    assert not (first.removed & ~everything).any()


def test_packing_takes_costs_of_any_range():
    graph = nx.path_graph(30)
    nx.set_node_attributes(graph, {node: 1e18 if node % 2 else 1e-18 for node in graph}, "cost")
    landscape = landscape_of(wl.Connectivity(graph, budget=3e18))
    size = landscape.size
    rival = landscape.score(landscape.graph.cost == 1e18)
    singles = sparse.eye_array(size, format="csc")
    found = Packing(turn_on(landscape, [rival]), singles, clique_cover(landscape.graph), rival).dive(0.0)
    assert found.cost <= 3e18
    assert found.load == 0
