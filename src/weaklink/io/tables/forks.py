"""Polars' threads don't survive a fork: if the parent had started them, the child waits for ever.

So a forked process that inherited Polars reads text with plain Python, and has a new process read the
files that need Polars.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from weaklink.errors import InputError

T = TypeVar("T")

_FORKED_WITHOUT_EXEC = 0x40
_SERVE = "import sys; sys.path[:] = sys.argv[1:]; from weaklink.io.tables.forks import serve; serve()"


def _was_forked() -> bool:
    try:
        return bool(
            int(Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[6]) & _FORKED_WITHOUT_EXEC
        )
    except OSError:
        import multiprocessing

        return bool(multiprocessing.parent_process()) and multiprocessing.get_start_method(True) == "fork"


# This module may be first imported in the child, too late to see the fork.
_inherited = "polars" in sys.modules and _was_forked()


def _note_fork() -> None:
    global _inherited
    _inherited = "polars" in sys.modules


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


def polars_is_safe() -> bool:
    return not _inherited


def load(loader: Callable[[bytes, str], T], data: bytes, file: str) -> T:
    """Call the loader on a file's contents, in a new process if need be. Series then come back as lists."""
    if polars_is_safe():
        return loader(data, file)
    request = pickle.dumps((loader, data, file))
    done = subprocess.run([sys.executable, "-c", _SERVE, *sys.path], input=request, capture_output=True)
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:100]
        raise InputError(f"{file} can't be read in a forked process ({reason}); read it before forking.")
    answer: T | InputError = pickle.loads(done.stdout)
    if isinstance(answer, InputError):
        raise answer
    return answer


def serve() -> None:
    """The other end of `load`."""
    loader, data, file = pickle.load(sys.stdin.buffer)
    try:
        answer = loader(data, file)
    except InputError as error:
        answer = error
    _WithoutPolars(sys.stdout.buffer).dump(answer)


class _WithoutPolars(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        return (
            (list, (value.to_list(),)) if isinstance(value, sys.modules["polars"].Series) else NotImplemented
        )
