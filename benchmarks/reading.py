"""Reading speed and memory: a large CSV beside NetworkX, and how each format's time grows with size."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import main, table, timed
from weaklink.io import read

ROWS = 10_000_000
NODES = 1_000_000

_MEASURED = """
import json, resource, sys, time
{setup}
started = time.perf_counter()
{call}
print(json.dumps([time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss]))
"""
_WEAKLINK = _MEASURED.format(setup="from weaklink.io import read", call="network = read(sys.argv[1])")
# The header starts with "source", so NetworkX skips it as a comment.
_NETWORKX = _MEASURED.format(
    setup="import networkx as nx",
    call="graph = nx.read_edgelist(sys.argv[1], 'source', ',', data=[('capacity', float)])",
)


def _in_own_process(script: str, path: Path) -> tuple[float, float]:
    """Seconds and peak memory in GB."""
    script += "import os; sys.stdout.flush(); os._exit(0)"  # Freeing a large graph is not reading it.
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True, check=True)
    seconds, kilobytes = json.loads(done.stdout)
    return seconds, kilobytes * 1024 / 1e9


def large_csv(data: Path) -> None:
    """Ten million random edges with capacities. NetworkX reads every id as text, so it runs once."""
    random = np.random.default_rng(0)
    ends = random.integers(NODES, size=(2, ROWS))
    edges = pl.DataFrame(
        {"source": ends[0], "target": ends[1], "capacity": random.integers(1, 10**4, ROWS) / 100}
    )
    with tempfile.TemporaryDirectory() as folder:
        numbers, names = Path(folder, "numbers.csv"), Path(folder, "names.csv")
        edges.write_csv(numbers)
        edges.with_columns(pl.format("bus_{}", end).alias(end) for end in ("source", "target")).write_csv(
            names
        )
        edges.with_row_index("id").write_csv(with_ids := Path(folder, "with_ids.csv"))
        runs = [
            ("weaklink.read", "numbers", *_in_own_process(_WEAKLINK, numbers)),
            ("weaklink.read", "names", *_in_own_process(_WEAKLINK, names)),
            ("weaklink.read", "numbers, and one for each edge", *_in_own_process(_WEAKLINK, with_ids)),
            ("networkx.read_edgelist", "numbers", *_in_own_process(_NETWORKX, numbers)),
        ]
    header = ["reader", "ids", "seconds", "peak GB", "times as fast as NetworkX"]
    table(header, [(*run, runs[-1][2] / run[2]) for run in runs])


def _rows(pattern: str, size: int) -> str:
    """The pattern for each node `u` of a ring, with its neighbours `v` and `w`."""
    return "".join(
        pattern.format(u=u, v=u % size + 1, w=(u - 2) % size + 1) + "\n" for u in range(1, size + 1)
    )


def _ring_as_json(size: int) -> str:
    links = [{"source": u, "target": (u + 1) % size} for u in range(size)]
    return json.dumps({"nodes": [{"id": u} for u in range(size)], "links": links})


def _ring_as_xml(root: str, size: int) -> str:
    body = _rows('<node id="{u}"/>', size) + _rows('<edge source="{u}" target="{v}"/>', size)
    return f"<{root}><graph>{body}</graph></{root}>"


_RINGS: dict[str, Callable[[int], str]] = {
    "csv": lambda n: "source,target,cost\n" + _rows("{u},{v},2.5", n),
    "edgelist": lambda n: _rows("{u} {v}", n),
    "adjacency": lambda n: _rows("{u}: {v} {w}", n),
    "graphml": lambda n: _ring_as_xml("graphml", n),
    "gexf": lambda n: _ring_as_xml("gexf", n),
    "gml": lambda n: "graph [\n" + _rows("node [ id {u} ] edge [ source {u} target {v} ]", n) + "]",
    "json": _ring_as_json,
    "pajek": lambda n: f"*Vertices {n}\n*Edges\n" + _rows("{u} {v}", n),
    "mtx": lambda n: f"%%MatrixMarket matrix coordinate pattern general\n{n} {n} {n}\n" + _rows("{u} {v}", n),
    "metis": lambda n: f"{n} {n}\n" + _rows("{v} {w}", n),
    "dimacs": lambda n: f"p sp {n} {n}\n" + _rows("a {u} {v} 3", n),
    "tntp": lambda n: f"<NUMBER OF NODES> {n}\n" + _rows("{u} {v} 9 2 ;", n),
    "matpower": lambda n: (
        f"mpc.bus = [\n{_rows('{u} 1;', n)}];\nmpc.branch = [\n{_rows('{u} {v} 1 1 0 5;', n)}];"
    ),
    "epanet": lambda n: "[JUNCTIONS]\n" + _rows("{u} 0", n) + "[PIPES]\n" + _rows("p{u} {u} {v} 9 1 1", n),
}


def growth(data: Path) -> None:
    """Each format at two sizes. Time in step with size keeps the time for each edge level."""
    sizes = 20_000, 200_000

    def rows(folder: str) -> Iterator[list[object]]:
        for name, ring in _RINGS.items():
            row: list[object] = [name]
            for size in sizes:
                path = Path(folder, "ring")
                path.write_text(ring(size))
                network, seconds = timed(read, path)
                assert network.edge_count == size
                row.append(seconds / size * 1e6)
            yield row

    with tempfile.TemporaryDirectory() as folder:
        table(["format", *(f"µs an edge, at {size:,} edges" for size in sizes)], rows(folder))


if __name__ == "__main__":
    main(__doc__, large_csv, growth)
