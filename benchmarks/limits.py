"""Whether every method of every question keeps to its time limit and to Ctrl-C."""

import json
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

import weaklink as wl
from benchmarks.connectivity import square_grid
from benchmarks.harness import main, table

SIDE, LIMIT, CTRL_C_AT = 120, 2, 3.5
LAST = SIDE * SIDE - 1


def write_inputs(folder: Path) -> None:
    """A mesh whose arcs lead right and down, the pairs to part on it, and users who cross it."""
    random = np.random.default_rng(0)
    mesh = square_grid(SIDE)
    columns = {name: random.integers(1, 50, len(mesh)) for name in ("capacity", "length")}
    mesh.with_columns(**columns).write_csv(folder / "mesh.csv")
    corner = random.integers(SIDE // 2, size=(2, 60, 2)) @ [SIDE, 1]
    pairs = {"source": corner[0], "target": corner[1] + (SIDE + 1) * (SIDE // 2), "flow": 0.02}
    pl.DataFrame(pairs).write_csv(folder / "pairs.csv")


def questions() -> Iterator[tuple[str, str, str]]:
    """The question, the method and the options."""
    sides = " ".join(f"--source {row} --sink {LAST - row}" for row in range(0, LAST, 2 * SIDE))
    ends = f"--source {SIDE + 1} --sink {LAST - SIDE - 1}"
    usual = {
        wl.Connectivity: "--budget 200",
        wl.Supply: f"--source 0 --source {LAST // 2} --budget 20",
        wl.Traffic: "--pairs pairs.csv --budget 10",
        wl.Flow: f"{sides} --budget 40",
        wl.Separation: "--pairs pairs.csv --budget 10",
        wl.Delay: "--pairs pairs.csv --target 3000 --function quadratic",
        wl.Congestion: f"{ends} --pairs pairs.csv --budget 1 --directed",
        wl.Resistance: f"{ends} --budget 20 --keep-connected",
        wl.Consensus: "--budget 20 --keep-connected",
    }
    special = {
        "tree": "--remove edges --fraction 0.1",
        "spreading": "--fraction 0.3",
        "zero": f"{sides} --target 0",
    }
    for problem, options in usual.items():
        for method in problem.methods:
            yield problem.name, method, special.get(method, options)
    yield "flow", "auto", f"{sides} --budget 100 --keep 0.6,0.3,0.1"
    yield "connectivity", "auto", "--budget 200 --hops 8"


def run(folder: Path, arguments: list[str], ctrl_c_at: float | None = None) -> tuple[str, float | None]:
    """The outcome, and the process's seconds: in all, or from Ctrl-C on. None if it ended before Ctrl-C."""
    command = [sys.executable, "-m", "weaklink", *arguments, "--json", "--quiet"]
    started: float | None = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            output, errors = process.communicate(timeout=ctrl_c_at)
            started = None if ctrl_c_at else started
        except subprocess.TimeoutExpired:
            started = time.perf_counter()
            process.send_signal(signal.SIGINT)
            output, errors = process.communicate()
            assert process.returncode == 130 and output, errors
    assert b"Traceback" not in errors, errors
    outcome = json.loads(output)["status"] if output else "refused"
    return outcome, started and time.perf_counter() - started


def limits(data: Path) -> None:
    def row(folder: Path, question: str, method: str, options: str) -> tuple[object, ...]:
        arguments = [question, "mesh.csv", *options.split(), "--method", method, "--time-limit"]
        # The first run compiles.
        _, (outcome, seconds) = (run(folder, [*arguments, str(LIMIT)]) for _ in range(2))
        form = "".join(f" `{flag}`" for flag in ("--keep", "--hops") if flag in options.split())
        return question + form, method, outcome, seconds, run(folder, [*arguments, "60"], CTRL_C_AT)[1]

    with tempfile.TemporaryDirectory() as name:
        write_inputs(Path(name))
        header = ["question", "method", "outcome", f"process seconds at {LIMIT} s", "seconds after Ctrl-C"]
        table(header, (row(Path(name), *question) for question in questions()))


if __name__ == "__main__":
    main(__doc__, limits)
