import json

EDGES = "from,to,s_nom,cost,owner\na,b,5,1,x\na,b,7,-1,y\nc,c,1,1,z\n"


def test_info_shows_what_was_understood(weaklink):
    shown = weaklink("info", "-", input=EDGES).stdout
    for words in (
        "3 nodes, 2 edges (1 parallel to another)",
        "2; the largest has 2 nodes; 1 isolated node",
        "source = 'from'",
        "capacity = 's_nom': 5 to 7",
        "with no role: owner",
        "row 3: cost is negative",
        "Dropped 1 loop",
    ):
        assert words in shown


def test_info_as_json(weaklink):
    facts = json.loads(weaklink("info", "-", "--directed", "--json", input=EDGES).stdout)
    assert [facts[key] for key in ("nodes", "edges", "directed", "components")] == [3, 2, True, 3]
