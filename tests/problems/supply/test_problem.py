import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.problems.supply.cases import KINDS, served, system
from weaklink.model.plan import Plan


def main(**columns):
    """tank – a – b – c, with these node columns."""
    graph = nx.path_graph(["tank", "a", "b", "c"])
    for name, values in columns.items():
        nx.set_node_attributes(graph, dict(zip(graph, values, strict=True)), name)
    return graph


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_the_measure_and_the_shortfalls_agree_with_a_plain_program(kind, seed):
    network, random = system(kind, seed), np.random.default_rng(seed)
    problem = wl.Supply(network, remove="both", budget=1)
    for size in range(4):
        plan = Plan(nodes=random.choice(8, size // 2), edges=random.choice(12, size))
        after = problem.evaluate(plan)
        assert after == pytest.approx(served(network, plan.nodes.tolist(), plan.edges.tolist()), abs=1e-7)
        short = list(problem.consequences(plan)["unserved"].values())
        assert sum(short) == pytest.approx(problem.total_demand - after, abs=1e-6)
        assert short == sorted(short, reverse=True)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
@pytest.mark.parametrize("kind", KINDS)
def test_the_unit_makes_no_difference(kind, scale):
    network = system(kind, 0)
    nodes, edges = (
        replace(table, columns={name: column * scale for name, column in table.columns.items()})
        for table in (network.node_table, network.edge_table)
    )
    plain, scaled = (
        wl.solve(wl.Supply(each, budget=2))
        for each in (network, replace(network, node_table=nodes, edge_table=edges))
    )
    assert (scaled.status, scaled.after / scale) == ("optimal", pytest.approx(plain.after))


def test_the_result_says_who_goes_short():
    result = wl.solve(wl.Supply(main(supply=[math.inf, 0, 0, 0], demand=[0, 1, 0, 5]), budget=1))
    assert (result.before, result.after, list(result.unserved.items())) == (6, 0, [("c", 5), ("a", 1)])
    assert any("pressure" in note for note in result.notes)


def test_a_negative_demand_is_supply_and_named_sources_replace_it():
    graph = main(demand=[-3, 2, 2, 0])
    assert wl.Supply(graph, budget=1).evaluate([]) == 3
    problem = wl.Supply(graph, sources="c", budget=1)
    assert (problem.evaluate([]), problem.evaluate([("b", "c")])) == (4, 0)


def test_an_empty_cell_gives_and_needs_nothing():
    graph = main(supply=[9, math.nan, math.nan, math.nan], demand=[math.nan, 2, math.nan, 3])
    assert wl.Supply(graph, budget=1).evaluate([]) == 5


def test_a_pump_supplies_one_way():
    network = replace(
        wl.read(main(supply=[0, 9, 0, 0], demand=[1, 0, 2, 4])), one_way=np.array([True, True, False])
    )
    result = wl.solve(wl.Supply(network, budget=0))
    assert (result.before, result.unserved) == (6, {"tank": 1})
    assert any(
        "1 of the demand of 7 goes short: no supply reaches node tank" in note for note in result.notes
    )


@pytest.mark.parametrize("physics", ["transport", "dc"])
def test_a_link_held_as_two_arcs_is_one_line_and_fails_once(physics):
    graph = nx.DiGraph()
    graph.add_edges_from(["ab", "ba", "bc", "cb"], reactance=1, capacity=5)
    network = replace(wl.read(graph), first_arc=np.array([0, 0, 2, 2]))
    result = wl.solve(wl.Supply(network, sources="c", physics=physics, budget=1))
    assert (result.before, result.after, result.cost, len(result.plan)) == (2, 0, 1, 1)


def test_nothing_passes_through_a_zone():
    network = replace(wl.read(main()), closed=np.array([True, False, True, False]))
    assert wl.Supply(network, sources="tank", budget=1).evaluate([]) == 2


def test_cut_off_are_those_that_no_supply_reaches_any_more():
    problem = wl.Supply(main(), sources="c", remove="nodes", budget=1)
    assert problem.cut_off(problem.plan_of(["b"])).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({}, {}, "supplies anything.*--source"),
        ({"supply": [1, 0, 0, 0], "demand": [0, 0, 0, 0]}, {}, "has a demand"),
        ({"supply": [1, -1, 0, 0]}, {}, "supply is negative"),
        ({"supply": [1, 0, 0, 0], "demand": [0, math.inf, 0, 0]}, {}, "demand is infinite"),
        ({}, {"sources": "tnak"}, "no node 'tnak'"),
        ({}, {"sources": "tank", "physics": "dc"}, "has a reactance"),
        ({}, {"sources": "tank", "physics": "ac"}, "transport"),
    ],
)
def test_a_question_that_cannot_be_posed_says_why(columns, options, message):
    with pytest.raises(wl.InputError, match=message):
        wl.Supply(main(**columns), budget=1, **options)


def test_dc_power_flow_serves_what_pypsa_does():
    pypsa = pytest.importorskip("pypsa")
    network = system("dc", 0, size=12, edges=19)
    problem, names = wl.Supply(network, budget=1), [f"bus {node}" for node in range(12)]
    nodes, lines = network.node_table.columns, network.edge_table.columns
    for lost in [], [0, 4, 13]:
        kept, grid = np.setdiff1d(np.arange(19), lost), pypsa.Network()
        grid.add("Bus", names)
        ends = {
            end: np.array(names)[side[kept]] for end, side in (("bus0", network.tail), ("bus1", network.head))
        }
        rating = np.minimum(lines["capacity"][kept], 1e4)
        grid.add("Line", [f"line {line}" for line in kept], x=lines["reactance"][kept], s_nom=rating, **ends)
        grid.add("Load", names, suffix=" load", bus=names, p_set=nodes["demand"])
        grid.add("Generator", names, suffix=" plant", bus=names, p_nom=nodes["supply"])
        grid.add("Generator", names, suffix=" shed", bus=names, p_nom=nodes["demand"], marginal_cost=1)
        grid.optimize(solver_name="highs", log_to_console=False, include_objective_constant=False)
        after = problem.evaluate(Plan(edges=lost))
        assert after == pytest.approx(problem.total_demand - grid.objective)
        # The angles matter here, so this is no test of transport alone.
        assert after < replace(problem, physics="transport").evaluate(Plan(edges=lost)) - 0.1
