"""These add their columns to the graph itself, since results are verified against it."""

import weaklink as wl
from tests.studies.cases import SINK, SOURCE


def unlimited(graph, **options):
    for *_, data in graph.edges(data=True):
        data.pop("capacity", None)
    return wl.Supply(graph, **{"sources": [SOURCE], "budget": 2, **options})


def transport(graph, **options):
    _add_amounts(graph)
    return wl.Supply(graph, **{"remove": "both", "budget": 2, **options})


def dc(graph, **options):
    _add_amounts(graph)
    for *_, data in graph.edges(data=True):
        data["reactance"] = data["resistance"] / 10
    return wl.Supply(graph, **{"budget": 2, **options})


def _add_amounts(graph):
    for node, data in graph.nodes(data=True):
        data["supply"], data["demand"] = {SOURCE: 15, SINK: 8, 5: 3}.get(node, 0), 1 + node / 2


FORMS = {"unlimited": unlimited, "transport": transport, "dc": dc}
