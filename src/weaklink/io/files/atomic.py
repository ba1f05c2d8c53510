"""Files that are written whole or not at all."""

import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from weaklink.errors import InputError
from weaklink.io.files import paths

T = TypeVar("T")

_PAUSES = (0.05, 0.1, 0.25, 0.6, 1.0)
"""On Windows a virus scanner or a sync client may hold a new file for a moment."""


def require_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a path that can't be written, before any long work is spent on its contents."""
    paths.require_nameable(path)
    target = _target(path)
    if os.path.isdir(target):
        raise InputError(f"{path} is a folder; name a file in it.")
    if not os.path.isdir(target.parent):
        raise InputError(f"{path} can't be written: there is no folder {Path(path).parent}; make it first.")
    if os.path.exists(target) and not os.path.isfile(target):
        raise InputError(f"{path} is not a regular file; name another.")
    # Only trying shows a lock, or what Windows' access lists allow.
    with _temporary(path) as probe:
        probe.touch()
        if target.exists():
            _patiently(lambda: target.open("rb+").close())


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path with the same extension, which takes the place of `path` if the block succeeds."""
    require_writable(path)
    target = _target(path)
    with _temporary(path) as temporary:
        yield temporary
        with _patiently(lambda: temporary.open("rb+")) as written:
            os.fsync(written.fileno())
        if target.exists():
            with suppress(PermissionError):  # Some network drives keep no modes.
                shutil.copymode(target, temporary)
        _patiently(lambda: temporary.replace(target))


def _target(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(paths.expanded(path)))


@contextmanager
def _temporary(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A path beside the target, gone once the block ends."""
    target = _target(path)
    temporary = target.with_name(f".weaklink-{os.urandom(6).hex()}{Path(path).suffix}")
    try:
        yield temporary
    except OSError as error:
        raise InputError(f"{path} can't be written: {paths.explain(error, target)}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _patiently(attempt: Callable[[], T]) -> T:
    for pause in _PAUSES if paths.WINDOWS else ():
        with suppress(PermissionError):
            return attempt()
        time.sleep(pause)
    return attempt()


def write_whole(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write bytes, or text as UTF-8, leaving any earlier file as it was on failure."""
    with replacing(path) as temporary:
        temporary.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
