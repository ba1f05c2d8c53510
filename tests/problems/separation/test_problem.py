import json
import math
import pickle
from dataclasses import replace

import networkx as nx
import pytest

import weaklink as wl


def test_a_cut_counts_only_if_it_parts_every_pair():
    problem = wl.Separation(nx.path_graph(5), pairs=[(0, 2), (2, 4)], budget=1)
    assert problem.evaluate([1], cut=[{"edge": 3}]) == 1
    assert problem.evaluate([1], cut=[{"edge": 0}]) == math.inf
    assert problem.cost([2]) == math.inf
    with pytest.raises(wl.InputError, match="needs its cut"):
        problem.evaluate([1])


def test_a_directed_pair_is_parted_one_way_and_terminals_both_ways():
    ring = nx.cycle_graph(4, nx.DiGraph)
    assert wl.solve(wl.Separation(ring, pairs=[(0, 2)], budget=0)).after == 1
    assert wl.solve(wl.Separation(ring, terminals=[0, 2], budget=0)).after == 2


def test_rounding_refuses_directed_pairs():
    problem = wl.Separation(nx.cycle_graph(4, nx.DiGraph), pairs=[(0, 2)], budget=1)
    with pytest.raises(wl.InputError, match="--method auto or exact"):
        wl.solve(problem, method="rounding")


def test_a_problem_survives_replace_pickle_and_json():
    problem = wl.Separation(nx.star_graph(3), pairs=iter([(1, 2, 0.5), (2, 3, 7)]), budget=1)
    variant = pickle.loads(pickle.dumps(replace(problem, budget=2, protected=[0])))
    result = wl.Result.from_dict(json.loads(wl.solve(variant).to_json()))
    assert (result.plan, result.after) == ([], 1)
    assert wl.verify(result, problem.network) == []
    assert wl.verify(replace(result, cut=[]), problem.network) != []


def test_before_is_found_even_when_a_start_settles_the_question():
    problem = wl.Separation(nx.star_graph(3), terminals=[1, 2, 3], budget=1)
    result = wl.solve(problem, starts=[wl.solve(problem)])
    assert (result.before, result.after) == (2, 0)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({}, "either terminals"),
        ({"terminals": [0, 1], "pairs": [(0, 1)]}, "not both"),
        ({"terminals": [0, 0]}, "two different terminals"),
        ({"pairs": []}, "no pairs"),
        ({"pairs": 3}, "give a list"),
        ({"pairs": (0, 1)}, "pair 1: 0 is not a pair"),
        ({"pairs": [(0, 1), (2, 2)]}, "pair 2: 2 can't be parted from itself"),
        ({"pairs": [(0, 9)]}, "pair 1: .* has no node 9"),
    ],
)
def test_a_bad_option_is_explained(options, complaint):
    with pytest.raises(wl.InputError, match=complaint):
        wl.Separation(nx.path_graph(4), budget=1, **options)


def test_the_command_reads_pairs_and_its_result_verifies_without_them(weaklink, tmp_path):
    (tmp_path / "edges.csv").write_text("source,target,capacity\na,hub,8\nb,hub,8\nc,hub,8\na,b,1.5\n")
    (tmp_path / "pairs.csv").write_text("source,target\na,b\nb,c\n")
    done = weaklink("separation", "edges.csv", "--pairs", "pairs.csv", "--budget", 1, "--out", "result.json")
    assert "9.5 before, 1.5 after" in done.stdout
    (tmp_path / "pairs.csv").unlink()
    assert weaklink("verify", "result.json", "edges.csv").returncode == 0
