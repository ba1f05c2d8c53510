"""A forked child must not wait for the threads of its parent's Polars."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import multiprocessing, sys
import pandas as pd, polars as pl, xlsxwriter

def size(what):
    import weaklink as wl
    try:
        network = wl.read(frame if what == "polars" else pd.DataFrame(ends) if what == "pandas" else what)
    except wl.InputError as error:
        return str(error)[:30]
    return network.edge_count, network.ids[1]

ends = {"source": list(range(120_000)), "target": list(range(1, 120_001))}
frame = pl.DataFrame(ends).sort("source")
frame.write_csv("large.csv")
frame.head(3).write_parquet("small.parquet")
frame.head(4).write_excel("small.xlsx")
open("cut.parquet", "wb").write(open("small.parquet", "rb").read()[:-9])
if sys.argv[1] == "before":
    size("small.xlsx")
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.map_async(size, sys.argv[2:]).get(100))
"""
EXPECTED = {
    "large.csv": (120_000, "1"),
    "small.xlsx": (4, "1"),
    "small.parquet": (3, "1"),
    "cut.parquet": "cut.parquet can't be read as P",
    "polars": (120_000, 1),
    "pandas": (120_000, 1),
}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
@pytest.mark.parametrize(("imported", "inputs"), [("before", list(EXPECTED)), ("after", ["large.csv"])])
def test_reading_in_a_forked_pool(tmp_path, imported, inputs):
    command = [sys.executable, "-c", SCRIPT, imported, *inputs]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == str([EXPECTED[name] for name in inputs])
