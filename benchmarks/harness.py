"""What every benchmark script shares: its command line, timing, and Markdown tables."""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")


def main(description: str | None, *parts: Callable[[Path], None]) -> None:
    """Run the parts named on the command line, or all of them. Each takes the data folder."""
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder of public networks")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(named)}; by default all")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(named):
        parser.error(f"no such part: {', '.join(unknown)}")
    for name in options.parts or named:
        print(f"\n### {name}\n", flush=True)
        named[name](options.data)


def timed(work: Callable[..., T], *arguments: Any, **options: Any) -> tuple[T, float]:
    """What a call returns, and its wall time in seconds."""
    started = time.perf_counter()
    return work(*arguments, **options), time.perf_counter() - started


def run_command(*arguments: object) -> tuple[dict[str, Any], float, float]:
    """Run `weaklink ... --json` as a process: its result, its wall seconds and its peak memory in GB."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "weaklink", *map(str, arguments), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return json.loads(output), time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e9


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)
    print()


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else "–" if value is None else str(value)
