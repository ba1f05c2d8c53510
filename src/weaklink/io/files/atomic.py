"""Files that are written whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from weaklink.errors import InputError


def require_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a path that can't be written, before any long work is spent on its contents."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):
        raise InputError(f"{path} is a folder; name a file in it.")
    if not os.path.isdir(target.parent):
        raise InputError(f"{path} can't be written: there is no folder {Path(path).parent}; make it first.")
    if os.path.exists(target) and not os.path.isfile(target):
        raise InputError(f"{path} is not a regular file; name another.")
    if not os.access(target.parent, os.W_OK) or (os.path.exists(target) and not os.access(target, os.W_OK)):
        raise InputError(f"{path} can't be written: permission is denied; choose another place.")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path with the same extension, which takes the place of `path` if the block succeeds."""
    require_writable(path)
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".weaklink-{os.urandom(6).hex()}{Path(path).suffix}")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise InputError(f"{path} can't be written: {error.strerror or error}.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_whole(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write bytes, or text as UTF-8, leaving any earlier file as it was on failure."""
    with replacing(path) as temporary:
        temporary.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
