import subprocess
import sys

PROGRAM = """
import sys
sys.modules["pymetis"] = None
import networkx as nx, weaklink as wl
from weaklink.engines.multilevel import _match
graph = nx.disjoint_union(nx.grid_2d_graph(12, 12), nx.grid_2d_graph(12, 12))
graph.add_edges_from([(30, 200), (70, 230), (100, 260)])
search = wl.solve(wl.Connectivity(graph, remove="edges", budget=3), method="search", iterations=5)
tree = wl.solve(wl.Connectivity(graph, remove="edges", target=144 * 143), method="tree")
print(search.after, tree.cost, bool(_match.signatures))
"""


def test_the_methods_that_use_metis_answer_without_it():
    after, cost, was_used = subprocess.check_output([sys.executable, "-c", PROGRAM], text=True).split()
    assert (float(after), float(cost), was_used) == (144 * 143, 3, "True")
