"""Standard error: notices, errors and the live progress line."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from weaklink.text import number, printable

if TYPE_CHECKING:
    from weaklink.solver import Progress


def notice(text: str) -> None:
    print(f"note: {printable(text)}", file=sys.stderr, flush=True)


def error(text: str) -> None:
    print(f"error: {printable(text)}", file=sys.stderr, flush=True)


@contextmanager
def live_progress(*, quiet: bool) -> Iterator[Callable[["Progress"], None]]:
    """A progress callback. It draws on a terminal only, but tells of compiling anywhere."""
    told = quiet
    with ExitStack() as stack:
        status = None
        if not quiet and sys.stderr.isatty():
            from rich.console import Console
            from rich.text import Text

            status = stack.enter_context(Console(stderr=True).status("starting"))

        def show(progress: "Progress") -> None:
            nonlocal told
            if progress.compiling and not told:
                told = True
                notice(
                    "compiling for this machine. This happens once, and doesn't count toward the time limit."
                )
            if status is not None:
                status.update(Text(_line(progress)))

        yield show


def _line(progress: "Progress") -> str:
    parts = [f"{progress.seconds:.1f} s", "compiling" if progress.compiling else printable(progress.stage)]
    if progress.objective is not None:
        parts.append(f"best {number(progress.objective)}")
    if progress.bound is not None:
        parts.append(f"bound {number(progress.bound)}")
    return " · ".join(filter(None, [*parts, "Ctrl-C stops and shows the best so far"]))
