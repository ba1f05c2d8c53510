from dataclasses import replace

import networkx as nx
import pytest

import weaklink as wl
from tests.studies.cases import tangle


class Unsifted(wl.Connectivity):
    """As on a network so large that no proof ends."""

    sifter = staticmethod(lambda problem, run: False)


def test_ties_beyond_the_last_row_are_listed_or_counted():
    few, many = (wl.rank(wl.Connectivity(nx.cycle_graph(size), budget=1), 2) for size in (5, 60))
    assert ([row.rank for row in few], len(few.tied), few.more_tied) == ([1, 1], 3, False)
    assert (many.proven, len(many.tied), many.more_tied) == (True, 50, True)
    assert "3 more at 6" in str(few) and "over 50 more" in str(many)


def test_a_harmful_item_is_not_listed_again_with_every_idle_one():
    graph = nx.complete_graph(4)
    graph.add_edge(0, "far")
    ranking = wl.rank(wl.Connectivity(graph, remove="edges", budget=2))
    assert [row.edges for row in ranking] == [[(0, "far")]]
    assert ranking.proven and "Only 1 plan" in ranking.notes[-1]


def test_without_a_proof_the_searches_find_the_rows_and_claim_nothing():
    graph = tangle(40).network
    true = wl.rank(wl.Connectivity(graph, budget=3), 5)
    found, again = (wl.rank(Unsifted(graph, budget=3), 5, iterations=6, threads=1) for _ in range(2))
    assert [row.after for row in found] == [row.after for row in true]
    assert found.ranking == again.ranking
    assert (true.proven, found.proven) == (True, False)
    assert "may have been missed" in str(found)


@pytest.mark.parametrize("singles", [False, True])
def test_a_run_with_no_time_does_not_read_as_safety(singles):
    problem = tangle()
    ranking = wl.rank(problem, singles=singles, time_limit=1e-9)
    assert not ranking.proven and "does any harm" not in str(ranking)
    assert all(row.after is None for row in ranking)
    assert wl.verify(ranking, problem.network) == []


def test_ctrl_c_gives_the_rows_so_far():
    def press(progress):
        if progress.stage and not progress.compiling:
            raise KeyboardInterrupt

    with pytest.raises(wl.Interrupted) as interruption:
        wl.rank(tangle(), progress=press)
    ranking = interruption.value.result
    assert not ranking.proven and "Interrupted" in ranking.notes[-1]


def test_bad_input():
    problem = wl.Connectivity(nx.path_graph(4), budget=1)
    for top in 0, 1.5, 10**9:
        with pytest.raises(wl.InputError, match="top"):
            wl.rank(problem, top)
    with pytest.raises(wl.InputError, match="needs the budget"):
        wl.rank(replace(problem, budget=None, target=1))
    with pytest.raises(wl.InputError, match="ranking is damaged"):
        wl.Ranking.from_dict(wl.rank(problem).to_dict() | {"ranking": [{"plan": 3}]})
