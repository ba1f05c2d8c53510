import networkx as nx
import pandas as pd
import pytest

import weaklink as wl

LINES = "id,source,target\nL1,a,b\nL2,b,c\nL3,c,d\nL4,d,e\nb,a,c\n"
TOWNS = "id,x,y\na,0,0\nb,10,0\nc,10,10\nd,20,10\ne,30,10\n"


@pytest.fixture
def network(tmp_path):
    (tmp_path / "lines.csv").write_text(LINES)
    (tmp_path / "towns.csv").write_text(TOWNS)
    return wl.read(tmp_path / "lines.csv", nodes=tmp_path / "towns.csv")


def effects(table):
    return {row.scenario: row.after for row in table}


def test_nodes_and_edges_can_be_named_together_and_twice(network):
    result = wl.evaluate(wl.Connectivity(network, budget=0), ["a", "L4", "id:L4", "e>d"])
    assert (result.after, result.cost, result.cut_off) == (3, 2, ["e"])
    assert "budget" not in result.parameters and wl.verify(result, network) == []


def test_a_name_of_both_a_node_and_an_edge_is_taken_as_the_question_would(network):
    problem = wl.Supply(network, sources="a", budget=0)
    edge, node = wl.evaluate(problem, "b"), wl.evaluate(problem, "node:b")
    assert (edge.after, edge.plan[0]["id"], node.after, node.unserved) == (4, "b", 3, {"b": 1})
    assert any("write node:b" in note for note in edge.notes)


def test_an_area_is_given_by_its_centre(network):
    result = wl.evaluate(wl.Connectivity(network, radius=2, budget=0), "area:15,11")
    assert ([member["id"] for member in result.plan[0]["members"]], result.cut_off) == (["L3"], ["d", "e"])


def test_a_saved_plan_brings_its_groups_to_another_question(network):
    worst = wl.solve(wl.Connectivity(network, groups={"duct": ["id:L2", "id:b"], "x": ["L4"]}, budget=1))
    result = wl.evaluate(wl.Supply(network, sources="a", budget=0), worst)
    assert (result.plan[0]["group"], result.after, result.cut_off) == ("duct", 1, ["c", "d", "e"])


def test_a_plan_is_found_again_on_a_network_that_has_changed(network):
    worst = wl.solve(wl.Connectivity(network, remove="edges", budget=1))
    frame = pd.DataFrame({"id": ["new", "L3", "L1"], "source": list("acb"), "target": list("bdc")})
    result = wl.evaluate(wl.Connectivity(frame, budget=0), worst)
    assert (result.plan[0]["edge"], result.plan[0]["id"], result.cut_off) == (1, "L3", ["d"])


@pytest.mark.parametrize(
    "text",
    [
        "scenario,edge,node\nstorm,L1,\nstorm,L2,\nfire,,d\n",
        "Scenario,Fail\nstorm,L1; L2\nfire,d\n",
        "group,source,target,node\nstorm,a,b,\nstorm,c,b,\nfire,,,d\n",
    ],
)
def test_the_forms_of_a_table_agree(text, network, tmp_path):
    (tmp_path / "cases.csv").write_text(text)
    table = wl.evaluate(wl.Connectivity(network, budget=0), plan=tmp_path / "cases.csv")
    assert [(row.scenario, row.after, row.cut_off) for row in table] == [
        ("fire", 3, ["e"]),
        ("storm", 6, ["b"]),
    ]


def test_what_is_named_beside_a_table_fails_in_every_scenario(network):
    table = wl.evaluate(wl.Connectivity(network, budget=0), "id:b", plan=pd.DataFrame({"edge": ["L1", "L2"]}))
    assert effects(table) == {"row 1": 6, "row 2": 4}


def test_our_own_csv_is_read_back(network, tmp_path):
    problem = wl.Connectivity(network, remove="edges", budget=2)
    worst, ranking = wl.solve(problem), wl.rank(problem, 3)
    for answer in worst, ranking:
        wl.write(answer, tmp_path / "saved.csv")
        again = wl.evaluate(problem, plan=tmp_path / "saved.csv")
        if answer is worst:
            assert again.after == worst.after
        else:
            assert [row.after for row in again] == [row.after for row in ranking]


def test_a_scenario_that_there_was_no_time_for_has_no_figure(network):
    table = wl.evaluate(wl.Connectivity(network, budget=0), plan={"one": "c"}, time_limit=1e-9)
    assert (table.proven, effects(table)) == (False, {"one": None})
    assert "may be the worst of all" in str(table)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("scenario,edge\nstorm,L9\n", r"cases.csv, row 2: .* no edge with the id 'L9'"),
        ("scenario,edge\n,L1\n", "row 2: the scenario is empty"),
        ("scenario,edge,node\nstorm,L1,\nfire,,\n", "row 3: the row names nothing"),
        ("scenario,edge\nstorm,L1\nStorm,L2\n", "also spelled"),
        ("scenario,edge,source,target\nstorm,L1,c,d\n", "row 2: .* doesn't fit"),
        ("scenario,what\nstorm,L1\n", "needs a header"),
        ("scenario,edge\n", "no scenarios"),
    ],
)
def test_a_bad_table_is_refused_with_its_row(text, message, network, tmp_path):
    (tmp_path / "cases.csv").write_text(text)
    with pytest.raises(wl.InputError, match=message):
        wl.evaluate(wl.Connectivity(network, budget=0), plan=tmp_path / "cases.csv")


@pytest.mark.parametrize(
    ("options", "name", "message"),
    [
        ({"protected": ["c"]}, "c", "node c can't fail"),
        ({"remove": "nodes"}, "id:L1", "link L1 can't fail"),
        ({}, "area:1,2", "give --radius"),
        ({"radius": 1}, "area:1", "must be area:X,Y"),
        ({}, "nowhere", "no node 'nowhere'"),
    ],
)
def test_a_bad_name_is_refused(options, name, message, network):
    with pytest.raises(wl.InputError, match=message):
        wl.evaluate(wl.Connectivity(network, budget=0, **options), name)


def test_a_node_may_be_named_by_any_object():
    assert wl.evaluate(wl.Connectivity(nx.grid_2d_graph(1, 3), budget=0), [(0, 1)]).after == 0
