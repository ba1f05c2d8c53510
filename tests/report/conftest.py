import networkx as nx
import pytest

import weaklink as wl

HOSTILE = [
    "</script><script>hit=1</script>",
    "<img src=x onerror=hit=1>",
    '$\\frac$ & "{{ 7*7 }}" 東京',
]


@pytest.fixture(scope="session")
def hostile_labels():
    return HOSTILE


@pytest.fixture(scope="session")
def chain():
    """Triangles and squares in a row, whose joints have labels that would do harm as markup."""
    graph = nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 6), (6, 7), (7, 4), (7, 8), (8, 9)])
    nx.set_node_attributes(graph, dict(zip([4, 3, 7], HOSTILE, strict=True)), "label")
    return wl.read(graph)


@pytest.fixture(scope="session")
def report(chain, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    wl.write_report(wl.assess(chain, budgets=[1, 2], protect=1, iterations=2, threads=1), path)
    return path
