import networkx as nx
import pytest

import weaklink as wl
from weaklink.model.growth import grown


@pytest.fixture
def hairpin(tmp_path):
    """A main that goes out and comes back beside itself."""
    (tmp_path / "pipes.csv").write_text(
        "id,source,target,length,capacity\nP1,a,b,20,9\nP2,b,c,20,7\nP3,c,d,2,7\nP4,d,e,20,7\nP5,e,f,20,5\n"
    )
    (tmp_path / "nodes.csv").write_text("id,x,y\na,0,0\nb,10,0\nc,20,0\nd,20,1\ne,10,1\nf,0,1\n")
    return wl.read(tmp_path / "pipes.csv", nodes=tmp_path / "nodes.csv")


def test_links_are_proposed_from_the_coordinates_and_are_like_the_old_ones(hairpin):
    result = wl.reinforce(wl.Supply(hairpin, sources="a", budget=1), 1)
    (link,) = result.added
    assert (link["source"], link["target"], link["edge"], result.after) == ("a", "f", 5, 5)
    assert link["columns"] == {"id": f"new-{link['candidate']}", "length": 2, "capacity": 7}
    assert "proposed from the coordinates" in result.notes[0] and "capacity 7" in result.notes[1]
    assert grown(hairpin, result.added).edges_called(link["id"]) == [5]


def test_a_candidates_own_columns_count(hairpin, tmp_path):
    (tmp_path / "new.csv").write_text("Pipe ID,From,To,Capacity,Build cost\nthin,a,f,2,1\nwide,a,e,8,2\n")
    problem = wl.Supply(hairpin, sources="a", budget=1)
    cheap, dear = (wl.reinforce(problem, add, candidates=tmp_path / "new.csv") for add in (1, 2))
    assert [(r.added[0]["id"], r.after) for r in (cheap, dear)] == [("thin", 2), ("wide", 4)]


def test_a_new_link_can_fail_unless_its_cost_says_otherwise():
    problem = wl.Flow(nx.path_graph("st"), sources="s", sinks="t", remove="edges", budget=2)
    link = {"source": "s", "target": "t"}
    frail, firm = (wl.reinforce(problem, 1, candidates=[link | more]) for more in ({}, {"cost": "inf"}))
    assert (frail.added, frail.after, frail.status, firm.after) == ([], 0, "optimal", 1)
    assert wl.verify(wl.Result.from_dict(firm.to_dict()), problem.network) == []


def test_in_a_directed_network_a_candidate_is_one_arc_unless_it_says_otherwise():
    problem = wl.Connectivity(nx.DiGraph(["ab", "ba", "cd", "dc"]), budget=0)
    link = {"source": "b", "target": "c"}
    arc, both = (wl.reinforce(problem, 1, candidates=[link | {"two_way": way}]) for way in ("no", "yes"))
    assert (arc.after, both.after, grown(problem.network, both.added).edge_count) == (2, 6, 6)


def test_a_line_that_would_overload_the_grid_is_not_built():
    grid = nx.Graph()
    grid.add_edge("plant", "town", reactance=1, capacity=10)
    nx.set_node_attributes(grid, {"plant": {"supply": 20, "demand": 0}, "town": {"supply": 0, "demand": 20}})
    lines = [
        {"source": "plant", "target": "town", "reactance": x, "capacity": c} for x, c in ((0.1, 1), (1, 8))
    ]
    result = wl.reinforce(wl.Supply(grid, budget=0), 2, candidates=lines)
    assert ([link["candidate"] for link in result.added], result.after, result.status) == ([1], 16, "optimal")


def test_says_so_when_nothing_can_be_paid_for(hairpin):
    result = wl.reinforce(wl.Connectivity(hairpin, budget=1), 1, candidates=[("a", "f", 3)])
    assert (result.added, result.status) == ([], "optimal") and "No candidate" in result.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target\na,z\n", "new.csv, row 2: .* no node 'z'"),
        ("source,target\na,a\n", "row 2: .* itself"),
        ("source,target,build_cost\na,f,1\na,e,\n", "row 3: build_cost is empty"),
        ("source,target,build_cost\na,f,-1\n", "negative"),
        ("source,target,capacity\na,f,wide\n", "row 2: capacity"),
        ("source,target,two_way\na,f,maybe\n", "yes or no"),
        ("one,other\na,f\n", "needs a header"),
        ("source,target\n", "no candidates"),
    ],
)
def test_a_bad_table_is_refused_with_its_row(text, message, hairpin, tmp_path):
    (tmp_path / "new.csv").write_text(text)
    with pytest.raises(wl.InputError, match=message):
        wl.reinforce(wl.Connectivity(hairpin, budget=1), 1, candidates=tmp_path / "new.csv")


def test_without_coordinates_it_asks_for_candidates():
    with pytest.raises(wl.InputError, match="--candidates"):
        wl.reinforce(wl.Connectivity(nx.path_graph(4), budget=1), 1)
