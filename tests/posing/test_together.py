import json
import math
from dataclasses import replace

import networkx as nx
import pytest

import weaklink as wl
from weaklink.engines.disks import shapes

EDGES = "id,source,target,duct\nL0,a,b,north\nL1,b,c,\nL2,c,d,north\nL3,d,a,south\nL4,d,e,\n"


@pytest.fixture
def pose(tmp_path):
    (tmp_path / "edges.csv").write_text(EDGES)

    def posed(groups=None, **options):
        if groups is not None:
            (tmp_path / "groups.csv").write_text(groups)
            options["groups"] = tmp_path / "groups.csv"
        return wl.Connectivity(tmp_path / "edges.csv", **{"budget": 1} | options)

    return posed


def members(item):
    return [member.get("id") or member["node"] for member in item["members"]]


def test_a_row_names_a_node_an_edge_or_two_ends(pose):
    problem = pose("group,node,edge,source,target,cost\ng,e,,,,2\ng,,L0,,,\ng,,,d,c,2\nh,,L1,,,\n", budget=2)
    result = wl.solve(problem)
    ((item,),) = [result.plan]
    assert (item["group"], members(item), result.cost, result.after) == ("g", ["e", "L0", "L2"], 2, 2)
    assert (result.nodes, result.edges) == (["e"], [("a", "b"), ("c", "d")])
    assert "group g: e, link L0, link L2" in str(result)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("g,,L9,", "row 3: .* no edge with the id 'L9'"),
        ("g,,1,", "row 3: .* no edge with the id '1'"),
        ("g,z,,", "row 3: .* no node 'z'"),
        (",a,,", "row 3: the row has no group"),
        ("h,,,1", "row 3: the row names no node and no edge"),
        ("g,a,,3", "row 3: the cost of 'g' is 2 in an earlier row"),
        ("G,a,,", "row 3: the group 'G' is also spelled 'g'"),
        ("h,a,,-1", "row 3: cost is negative"),
    ],
)
def test_a_bad_row_is_named(pose, rows, words):
    with pytest.raises(wl.InputError, match=words):
        pose(f"group,node,edge,cost\ng,,L0,2\n{rows}\n")


def test_only_groups_fail_unless_remove_is_given(pose):
    only = pose("group,edge\ng,L1\n")
    assert (only.cost(["d"]), wl.solve(replace(only, budget=2)).after) == (math.inf, 10)
    assert wl.solve(pose("group,edge\ng,L1\n", remove="nodes")).nodes == ["d"]


def test_what_is_protected_survives_its_group(pose):
    result = wl.solve(pose("group,edge\ng,L0\ng,L4\n", protected=["L0"]))
    assert members(result.plan[0]) == ["L4"]


def test_a_column_groups_and_the_rest_fail_alone(pose):
    problem = pose(group_by="Duct", budget=2)
    result = wl.solve(problem)
    assert [item.get("group") or item["id"] for item in result.plan] == ["north", "L4"]
    assert (problem.cost(["L0"]), problem.cost(["south"]), problem.cost(["L1"])) == (math.inf, 1, 1)
    with pytest.raises(wl.InputError, match=r"no column 'tower' to group by; it has .*'duct'"):
        pose(group_by="tower")


def test_verify_sees_that_a_member_is_missing(pose):
    problem = pose(group_by="duct")
    result = wl.solve(problem)
    short = [result.plan[0] | {"members": result.plan[0]["members"][:1]}]
    assert "true members" in wl.verify(replace(result, plan=short), problem.network)[0]


def test_a_method_that_knows_only_elements_is_refused(pose):
    with pytest.raises(wl.InputError, match="come together; use one of: auto, exact"):
        wl.solve(pose(group_by="duct"), method="degree")


def test_both_ways_fail_and_are_protected_as_one():
    streets = nx.DiGraph(["ab", "ba", "bc", "cb", "cd", "dc", "ac"])
    problem = wl.Connectivity(streets, budget=1, both_ways=True)
    (item,) = wl.solve(problem).plan
    assert [(arc["source"], arc["target"]) for arc in (item, *item["members"])] == [
        tuple(e) for e in ("bc", "bc", "cb")
    ]
    assert (problem.evaluate([("d", "c")]), problem.cost([("d", "c"), ("c", "d")])) == (3, 1)
    assert replace(problem, protected=[("c", "b")]).cost([item]) == math.inf
    result = wl.protect(problem, 1)
    assert (result.protection["cost"], wl.verify(result, streets)) == (1, [])


def ladder():
    """Two squares, joined by two long rungs that pass within 2 of each other, far from any node."""
    graph = nx.Graph([*nx.cycle_graph("abcd").edges, *nx.cycle_graph("efgh").edges, "be", "ch"])
    places = [(0, 0), (20, 0), (20, 20), (0, 20), (120, 20), (140, 20), (140, 0), (120, 0)]
    for node, (x, y) in zip("abcdefgh", places, strict=True):
        graph.nodes[node].update(x=x, y=y)
    return graph


def test_a_disk_may_lie_where_no_node_is():
    result = wl.solve(wl.Connectivity(ladder(), radius=1, budget=1))
    area = result.plan[0]["area"]
    assert (result.after, result.status, result.nodes) == (12, "optimal", [])
    assert (area["x"], area["y"]) == pytest.approx((70, 10), abs=6)


def test_elements_are_protected_against_an_area():
    result = wl.protect(wl.Connectivity(ladder(), radius=1, budget=1), 1)
    assert (result.protection["unprotected"], result.after, result.status) == (12, 21, "optimal")
    assert wl.verify(wl.Result.from_dict(json.loads(result.to_json())), ladder()) == []


def test_a_sample_of_the_areas_proves_nothing(monkeypatch):
    monkeypatch.setattr(shapes, "_MOST_PAIRS", 1)
    result = wl.solve(wl.Connectivity(ladder(), radius=1, budget=1))
    assert (result.status, result.bound) == ("feasible", None)
    assert any("only some were tried" in note for note in result.notes)


def test_an_area_needs_coordinates():
    with pytest.raises(wl.InputError, match="needs coordinates"):
        wl.Connectivity(nx.path_graph(3), radius=1, budget=1)


def test_the_command_takes_groups_and_its_result_verifies_without_them(weaklink, tmp_path, pose):
    pose("group,edge\ng,L0\ng,L2\nh,L4\n")
    done = weaklink(
        "connectivity", "edges.csv", "--groups", "groups.csv", "--budget", "1..2", "--out", "c.json"
    )
    assert "group g, group h" in done.stdout
    (tmp_path / "groups.csv").unlink()
    assert weaklink("verify", "c.json", "edges.csv").returncode == 0
