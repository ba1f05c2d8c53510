"""A file's contents, unpacked and decoded."""

import io
import json
import lzma
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import Any

from weaklink.errors import InputError
from weaklink.io.files import limits, paths
from weaklink.io.files.decoding import to_utf8
from weaklink.text import suggestion

FilePath = str | os.PathLike[str]

_PACKINGS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)", "lzma": rb"\xfd7zXZ\0"}
_CHUNK = 2**22


@dataclass
class Source:
    name: str
    data: bytes
    path: Path | None = None
    encoding: str | None = None
    format: str | None = None
    """The kind of table that the user says it is."""
    notices: list[str] = field(default_factory=list)

    @property
    def extension(self) -> str:
        """In lower case, and without that of the packing."""
        return Path(re.sub(r"\.(gz|bz2|xz)$", "", self.name.lower())).suffix

    @cached_property
    def utf8(self) -> bytes:
        return to_utf8(self.data, self.name, self.encoding, self.notices)

    @cached_property
    def text(self) -> str:
        return self.utf8.decode()

    @cached_property
    def line_count(self) -> int:
        return self.utf8.count(b"\n") + 1

    def lines(self, comments: str = "") -> Iterator[tuple[int, str]]:
        """Each row's number and trimmed text, unless it is blank or starts with one of `comments`."""
        for row, raw in enumerate(io.BytesIO(self.utf8), 1):
            if (line := raw.decode().strip()) and line[0] not in comments:
                yield row, line

    def json(self) -> Any:
        try:
            return json.loads(self.text)
        except json.JSONDecodeError as error:
            raise self.error(error.lineno, f"the JSON is damaged ({error.msg}); save it again.") from None
        except (RecursionError, ValueError):
            raise InputError(f"{self.name}: a number's length or the nesting is past the limit.") from None

    def where(self, row: int) -> str:
        return f"{self.name}, row {row}"

    def error(self, row: int, complaint: str) -> InputError:
        return InputError(f"{self.where(row)}: {complaint}")

    def whole_number(self, row: int, word: str) -> int:
        """A count or a node's number."""
        if not (word.isascii() and word.isdigit() and len(word) < 19):
            raise self.error(row, f"{word[:40]!r} stands where a whole number should; check the row.")
        return int(word)

    def node_count(self, row: int, word: str) -> int:
        """The number of nodes that a header claims."""
        claimed = self.whole_number(row, word)
        limits.require_node_count(claimed, len(self.data), self.where(row))
        return claimed

    def node_index(self, row: int, word: str, size: int) -> int:
        """The index of a node in a format that numbers them from 1."""
        number = self.whole_number(row, word)
        if not 1 <= number <= size:
            raise self.error(row, f"{number} is not a node; nodes are numbered from 1 to {size:,}.")
        return number - 1

    def require_count(self, claimed: int, found: int, what: str) -> None:
        """Hold a file to its header, since one that was cut short would read without any other sign."""
        if claimed != found:
            raise InputError(
                f"{self.name}: the header promises {claimed:,} {what}, but the file has {found:,}; "
                "see if it was cut short, or correct the header."
            )


def open_source(path: FilePath, encoding: str | None = None) -> Source:
    """Read a file, or standard input for "-"."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A {type(path).__name__} was given where a file's path should be.")
    if path == "-":
        if not hasattr(sys.stdin, "buffer"):
            raise InputError("There is no standard input to read; name a file.")
        name, data = "standard input", _drain(sys.stdin.buffer, "standard input")
        return Source(name, _unpack(data, name), None, encoding)
    name, located = os.fspath(path), paths.expanded(path)
    try:
        with open(located, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            limits.require_within(size, limits.BYTES, "bytes", name)
            data = stream.read() if size else _drain(stream, name)
    except FileNotFoundError:
        raise InputError(f"There is no file {name}; {_nearby(located) or 'check the path.'}") from None
    except OSError as error:
        # Windows reports a folder as a denied permission.
        if os.path.isdir(located):
            raise InputError(f"{name} is a folder; name a file in it.") from None
        raise InputError(f"{name} can't be read: {paths.explain(error, located)}") from None
    return Source(name, _unpack(data, name), located, encoding)


def _nearby(missing: Path) -> str:
    try:
        return suggestion(missing.name, os.listdir(missing.parent))
    except OSError:
        return ""


def _drain(stream: Any, name: str, packed: int = limits.BYTES) -> bytes:
    """All of a stream whose size isn't known, as long as it keeps to the limits."""
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        content.write(chunk)
        limits.require_unpacked_size(content.tell(), packed, name)
    return content.getvalue()


def _unpack(data: bytes, name: str) -> bytes:
    for packing, magic in _PACKINGS.items():
        if re.match(magic, data):
            with _unpacking(name), import_module(packing).open(io.BytesIO(data)) as stream:
                data = _drain(stream, name, len(data))
            break
    if data.startswith(b"PK\x03\x04") and b"xl/workbook" not in data:
        members = list(islice(zip_members(data, name), 2))
        if len(members) == 1:
            return members[0][1]
    elif data[257:263] not in (b"ustar\0", b"ustar "):
        return data
    raise InputError(f"{name} is an archive, or a workbook that isn't xlsx; unpack it, or save it as CSV.")


def zip_members(data: bytes, name: str) -> Iterator[tuple[str, bytes]]:
    """The name and contents of each file in a zip archive."""
    import zipfile

    with (
        _unpacking(name, zipfile.BadZipFile, RuntimeError, ValueError),
        zipfile.ZipFile(io.BytesIO(data)) as archive,
    ):
        members = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX")]
        limits.require_unpacked_size(sum(member.file_size for member in members), len(data), name)
        for member in members:
            with archive.open(member) as stream:
                yield member.filename, _drain(stream, name, len(data))


@contextmanager
def _unpacking(name: str, *failures: type[Exception]) -> Iterator[None]:
    damage: tuple[type[Exception], ...] = (OSError, EOFError, zlib.error, lzma.LZMAError, *failures)
    try:
        yield
    except InputError:
        raise
    except damage as error:
        raise InputError(f"{name} can't be unpacked ({error}); fetch or pack it again.") from None
