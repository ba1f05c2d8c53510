"""A file of a measure's values: a line of JSON that says whose they are, then a line for each set.

It is only ever added to, so a kill can cost no more than the line that was being written.
"""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from weaklink.errors import InputError
from weaklink.io.files.atomic import write_whole
from weaklink.model.fingerprint import fingerprint
from weaklink.model.network import Network
from weaklink.model.result import FORMAT, to_json_values

Key = tuple[int, ...]
"""The failed elements in order, numbered with the nodes first."""


class Journal:
    def __init__(self, path: Any, network: Network, measure: str) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"The journal is {path!r}; give the name of a file.")
        self._path, self._size = Path(path), network.node_count
        self._header = {"format": FORMAT, "journal": measure, "sha256": fingerprint(network)}

    def read(self) -> dict[Key, float]:
        """The values so far. A file that isn't there is begun."""
        try:
            lines = self._path.read_bytes().splitlines() if self._path.exists() else []
        except OSError as error:
            raise InputError(
                f"{self._path} can't be read ({error.strerror}); name another journal."
            ) from None
        if not lines:
            write_whole(self._path, json.dumps(self._header))
            return {}
        if _parsed(lines[0]) != self._header:
            raise InputError(
                f"{self._path} is not the journal of this measure on this network, so it is left as it is; "
                "name another file."
            )
        values = {}
        for entry in map(_parsed, lines[1:]):
            with suppress(KeyError, TypeError, ValueError):
                values[(*entry["nodes"], *(self._size + edge for edge in entry["edges"]))] = float(
                    entry["value"]
                )
        return values

    def add(self, key: Key, value: float) -> None:
        nodes = [element for element in key if element < self._size]
        entry = {
            "nodes": nodes,
            "edges": [element - self._size for element in key[len(nodes) :]],
            "value": value,
        }
        try:
            # The line break comes first, to close any line that a kill left open.
            with self._path.open("ab") as file:
                file.write(b"\n" + json.dumps(to_json_values(entry)).encode())
        except OSError as error:
            raise InputError(
                f"{self._path} can't be added to ({error.strerror}); make room for it."
            ) from None


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None
