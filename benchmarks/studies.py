"""`rank` and `reinforce` on real networks.

Times leave out reading the file and loading the kernels. A * marks a worst case that is proven.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import weaklink as wl
from benchmarks import harness
from weaklink.model.growth import grown
from weaklink.studies.reinforcement.links import completed, nearby_links
from weaklink.text import number

Link = dict[str, Any]

JUDGING_SECONDS = 3
RIVAL_NODES = 100
"""On larger networks, NetworkX is asked only for two connections, for which it has a quick method."""


def _winnipeg(data: Path) -> wl.Traffic:
    roads = data / "roads"
    return wl.Traffic(wl.read(roads / "Winnipeg_net.tntp"), pairs=roads / "Winnipeg_trips.tntp", budget=1)


def ranking(data: Path) -> None:
    """Whole tables, and lists that are proven."""
    germany, grid = wl.read("topohub:sndlib/germany50"), wl.read(data / "power" / "pglib_opf_case118_ieee.m")
    cases = [
        ("Net6, supply, single pipes", wl.Supply(wl.read(data / "water" / "Net6.inp"), budget=1), None),
        ("Winnipeg, traffic, single roads", _winnipeg(data), None),
        ("case118, supply, worst 20 pairs", wl.Supply(grid, budget=2), 20),
        ("germany50, connectivity, worst 20 triples of nodes", wl.Connectivity(germany, budget=3), 20),
        ("germany50, connectivity, of edges", wl.Connectivity(germany, budget=3, remove="edges"), 20),
    ]

    def rows() -> Iterator[list[Any]]:
        for name, problem, top in cases:
            wl.rank(problem, 1, singles=top is None, time_limit=2)
            found, seconds = harness.timed(wl.rank, problem, top, singles=top is None, time_limit=20)
            harmful = sum(row.after not in (None, found.before) for row in found)
            yield [name, len(found), harmful, found[0].after, "yes" if found.proven else "no", seconds]

    harness.table(["list", "rows", "harmful", "worst", "proven", "seconds"], rows())


def cut_short(data: Path) -> None:
    """Where no proof ends: the worst 20 after a short run and after a long one."""
    grid, water = wl.read(data / "critical-nodes" / "powergrid.txt"), wl.read(data / "water" / "Net6.inp")
    cases = [
        ("powergrid, connectivity, 5 nodes", wl.Connectivity(grid, budget=5)),
        ("Net6, supply, 3 pipes", wl.Supply(water, budget=3)),
    ]

    def rows() -> Iterator[list[Any]]:
        for name, problem in cases:
            wl.rank(problem, time_limit=0.5)
            for seconds in 3, 15:
                found = wl.rank(problem, 20, time_limit=seconds)
                yield [name, seconds, found[0].after, found[-1].after, "yes" if found.proven else "no"]

    harness.table(["list", "seconds", "first", "20th", "proven"], rows())


def reinforcing(data: Path) -> None:
    """The worst case that remains, beside two rules that pick from the same candidates."""
    germany, water = wl.read("topohub:sndlib/germany50"), wl.read(data / "water" / "ky4.inp")
    roads = data / "roads"
    sioux = wl.read(roads / "SiouxFalls_net.tntp", nodes=roads / "SiouxFalls_node.tntp")
    trips = wl.Traffic(sioux, pairs=roads / "SiouxFalls_trips.tntp", both_ways=True, budget=2)
    cases = [
        ("germany50, connectivity, nodes", wl.Connectivity(germany, budget=3), _shortest(germany, 200)),
        ("germany50, edges", wl.Connectivity(germany, budget=3, remove="edges"), _shortest(germany, 200)),
        ("ky4, supply", wl.Supply(water, budget=2), nearby_links(water, [])),
        ("Sioux Falls, traffic", trips, nearby_links(sioux, [])),
    ]

    def rows() -> Iterator[list[Any]]:
        for name, problem, links in cases:
            wl.solve(problem, time_limit=0.2)
            offers = [(link["source"], link["target"]) for link in links]
            result, seconds = harness.timed(wl.reinforce, problem, 3, candidates=offers, time_limit=30)
            rivals = [], _by_degree(problem.network, links, 3), _by_augmentation(problem, links, 3)
            cells = [_judged(problem, choice) for choice in (*rivals, result.added or [])]
            yield [
                name,
                len(links),
                problem.budget,
                *cells,
                "yes" if result.status == "optimal" else "no",
                seconds,
            ]

    header = ["3 links for", "candidates", "B", "none", "lowest degree", "k_edge_augmentation", "weaklink"]
    harness.table([*header, "choice proven", "seconds"], rows())


def _shortest(network: wl.Network, amount: int) -> list[Link]:
    """The shortest links between nodes that have none, on longitudes and latitudes."""
    assert network.positions is not None
    x, y = network.positions[:2]
    place = x * np.cos(np.radians(y.mean())) + 1j * y
    pairs = [(u, v) for u, v in combinations(range(len(x)), 2) if not len(network.edges_between(u, v))]
    pairs.sort(key=lambda pair: abs(place[pair[0]] - place[pair[1]]))
    return [
        {"candidate": row, "source": network.ids[u], "target": network.ids[v], "columns": {}}
        for row, (u, v) in enumerate(pairs[:amount])
    ]


def _by_degree(network: wl.Network, links: list[Link], amount: int) -> list[Link]:
    graph, left, chosen = nx.MultiGraph(network.to_networkx()), list(links), []
    for _ in range(amount):
        chosen.append(min(left, key=lambda link: graph.degree[link["source"]] + graph.degree[link["target"]]))
        graph.add_edge(chosen[-1]["source"], chosen[-1]["target"])
        left.remove(chosen[-1])
    return chosen


def _by_augmentation(problem: wl.Problem, links: list[Link], amount: int) -> list[Link]:
    """It has no budget, so it is asked for one connection more than the network has, and the first count."""
    graph, by_ends = nx.Graph(problem.network.to_networkx()), {}
    for link in links:
        by_ends[link["source"], link["target"]] = by_ends[link["target"], link["source"]] = link
    wanted = nx.edge_connectivity(graph) + 1 if len(graph) <= RIVAL_NODES else 2
    offers = [(link["source"], link["target"]) for link in links]
    return [by_ends[tuple(ends)] for ends in nx.k_edge_augmentation(graph, wanted, offers, partial=True)][
        :amount
    ]


def _judged(problem: wl.Problem, links: list[Link]) -> str:
    links = completed(problem.network, links, [], two_way=problem.both_ways)
    worst = wl.solve(replace(problem, network=grown(problem.network, links)), time_limit=JUDGING_SECONDS)
    return number(worst.after) + "*" * (worst.status == "optimal")


if __name__ == "__main__":
    harness.main(__doc__, ranking, cut_short, reinforcing)
