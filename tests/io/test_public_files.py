import csv

import pytest

from weaklink.io import read

# The index counts every row. These are the loops, repeats and closed links that are rightly left out.
LEFT_OUT = {
    "osmnx_network.graphml": 2,
    "USpowerGrid.net": 6594,
    "power-1138-bus.mtx": 1138,
    "case33bw.m": 5,
}


@pytest.mark.parametrize("folder", ["formats", "critical-nodes"])
def test_counts_match_the_index(data, folder):
    with (data / folder / "INDEX.tsv").open(encoding="utf-8") as index:
        entries = [entry for entry in csv.DictReader(index, delimiter="\t") if entry["edges"]]
    assert entries
    for entry in entries:
        path = data / folder / entry["file"]
        network = read(path, directed=False if entry.get("directed") == "mixed" else None)
        counts = int(entry["nodes"]), int(entry["edges"]) - LEFT_OUT.get(path.name, 0)
        assert (network.node_count, network.edge_count) == counts, path
        assert network.directed == (entry.get("directed") == "yes"), path


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        ("other/as19971108.txt", (3015, 5156, False)),
        ("other/wiki-Vote.txt", (7115, 103689, True)),
        ("other/p2p-Gnutella08.txt", (6301, 20777, False)),
        ("roads/Anaheim_net.tntp", (416, 914, True)),
        ("roads/ChicagoRegional_net.tntp", (12982, 39018, True)),
    ],
)
def test_lists_and_roads(data, name, facts):
    network = read(data / name)
    assert (network.node_count, network.edge_count, network.directed) == facts
