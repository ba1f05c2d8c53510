import math

import pytest

from tests.io.views import column, edges, noticed
from weaklink.errors import InputError

CASE = """function mpc = case
mpc.bus = [1 3 0; 2 1 900; 3 1 -20; 4 4 70];
mpc.gen = [
1 0 0 0 0 1 100 1 250;
1 0 0 0 0 1 100 1 50;
2 0 0 0 0 1 100 0 80;
4 0 0 0 0 1 100 1 80;
];
mpc.gencost = [2 0 0];
mpc.branch = [
1 2 0 0.1 0 500 0 0 0 0 0;
1 2 0 0.2 0 10 0 0 0 0 1;
2 3 0 -0.5 0 90 0 0 0.5 0 1;
];
"""


def with_dc_line(low, high):
    return f"{CASE}mpc.dcline = [1 3 1 0 0 0 0 1 1 {low} {high}];"


def test_roles(parse):
    network = parse(CASE)
    nodes, branches = network.node_table, network.edge_table
    assert (column(nodes, "supply"), column(nodes, "demand")) == ([300, 0, 0, 0], [0, 900, -20, 0])
    assert (column(branches, "reactance"), network.units["demand"]) == ([0.2, -0.25], "MW")
    assert branches.columns["id"].tolist() == ["2", "3"]
    assert branches.columns["kind"].tolist() == ["line", "transformer"]


@pytest.mark.parametrize(
    ("low", "high", "arcs", "single"),
    [
        (-30, 30, [("1", "3", 30), ("3", "1", 30)], 30),
        (-100, 0, [("3", "1", 100)], 100),
        (5, 40, [("1", "3", 40)], 40),
        (0, 0, [("1", "3", 0)], 0),
        (-10, 40, [("1", "3", 40), ("3", "1", 10)], 10),
    ],
)
def test_a_dc_line_runs_between_its_limits(parse, low, high, arcs, single):
    directed = parse(with_dc_line(low, high), directed=True)
    capacities = column(directed.edge_table, "capacity")
    assert [(*edges(directed)[e], capacities[e]) for e in directed.edges_called("dc1")] == arcs
    network = parse(with_dc_line(low, high))
    assert column(network.edge_table, "capacity")[-1] == single
    assert math.isnan(network.edge_table.columns["reactance"][-1])
    assert (network.one_way is not None) == (len(arcs) == 1)
    assert noticed(network, "it has the lesser") == (low == -10)


def test_loads_that_are_listed_in_kilowatts(parse):
    scaling = (
        "mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;\npf = 0.5;\nmpc.bus(:, PD) = mpc.bus(:, PD) * pf;"
    )
    assert column(parse(CASE + scaling).node_table, "demand")[1] == pytest.approx(0.45)
    assert noticed(parse(CASE + "mpc.gen(2, PMAX) = 0;"), "row 15: this statement changes mpc.gen")


def test_an_expression_stops_only_the_questions_that_need_it(parse):
    network = parse(CASE.replace("250", "500/2"))
    assert column(network.edge_table, "capacity") == [10, 90]
    with pytest.raises(InputError, match="supply is '500/2'"):
        network.node_table.numbers("supply")


def test_a_generator_needs_its_bus(parse):
    with pytest.raises(InputError, match="generator is at bus 9"):
        parse(CASE.replace("\n4 0", "\n9 0"))
