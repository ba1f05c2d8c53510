import json
from pathlib import Path

from weaklink.io import read
from weaklink.io.description import describe

READERS = Path(__file__).parents[1] / "saved" / "readers"


def test_info_shows_ids_units_supply_and_demand(weaklink):
    rows = {" ".join(row.split()) for row in weaklink("info", READERS / "town.inp").stdout.splitlines()}
    assert rows >= {
        "Kinds pipe 6, pump 2, valve 1",
        "Direction undirected; 4 one-way for supply",
        "Edge ids 10, 11, 12, 13, 15 ...",
        "Supply unlimited, at 2 nodes",
        "Demand 133.75 LPS, at 5 nodes",
    }


def test_only_what_a_question_would_refuse_is_a_fault(save):
    nodes = save("id,supply,demand,population\na,,-3,1\nb,-1,,-2\n", "nodes.csv")
    facts = describe(read(save("from,to,reactance\na,b,-0.1\na,b,\n"), nodes=nodes))
    assert [fault.split(": ")[1].split(";")[0] for fault in facts["faults"]] == [
        "supply is negative",
        "weight is negative",
    ]
    assert json.loads(json.dumps(facts, allow_nan=False))["demand"] == {"total": 0, "nodes": 0}
