from functools import partial

import networkx as nx

import weaklink as wl


def weighted(graph, **options):
    if isinstance(graph, nx.Graph):
        nx.set_node_attributes(
            graph, {node: 3 ** (place % 3) / 2 for place, node in enumerate(graph)}, "weight"
        )
    return wl.Connectivity(graph, **{"budget": 2, "weighted": True} | options)


FORMS = {
    "nodes": partial(wl.Connectivity, budget=2),
    "edges": partial(wl.Connectivity, budget=3, remove="edges"),
    "largest": partial(wl.Connectivity, budget=2, remove="both", measure="largest"),
    "weighted": weighted,
}
