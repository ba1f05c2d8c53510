"""GML. Nodes go by their `id`, so labels may repeat."""

import html
import re
from collections.abc import Iterator
from typing import Any

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.io.building.draft import Builder, Draft
from weaklink.io.files import limits
from weaklink.io.files.source import Source

_TOKEN = re.compile(r'"[^"]*"?|#.*|[\[\]\n]|[^\s\[\]"]+')
_ONE_WAY = {"0": False, "1": True}
_ENTITY = re.compile(r"&#?\w{1,8};")


def parse(source: Source) -> Draft:
    builder = Builder(source.name)
    graph = None
    for path, row, values in _lists(source):
        if path == ("graph", "node"):
            node = _take(values, "id")
            builder.node(node or values.get("label"), values, row)
        elif path == ("graph", "edge"):
            one_way = _ONE_WAY.get(values.get("directed", ""))  # Gephi writes a mixed graph so.
            builder.edge(_take(values, "source"), _take(values, "target"), values, row, one_way)
        elif path == ("graph",):
            if graph is not None:
                raise source.error(row, "a second graph starts here; save each in a file of its own.")
            graph = values
    if graph is None:
        raise InputError(f"{source.name} has no graph [ ... ]; check that it is GML.")
    directed = _ONE_WAY.get(graph.get("directed", ""))
    draft = builder.draft(directed)
    draft.note_own_directions(directed)
    if not roles.find(draft.edges.columns, "weight"):
        draft.edge_roles = {"weight": "value"}
    return draft


def _take(values: dict[str, str], key: str) -> str | None:
    return values.pop(key, None) or values.pop(key.title(), None)


def _lists(source: Source) -> Iterator[tuple[tuple[str, ...], int, dict[str, Any]]]:
    """Each list as it closes: the keys that lead to it, its first row, and its plain values."""
    stack: list[tuple[tuple[str, ...], int, dict[str, str]]] = [((), 0, {})]
    key = None
    for row, token in _tokens(source):
        if key is None and token == "]" and len(stack) > 1:
            path, start, values = stack.pop()
            if path[-1] == "graphics":
                stack[-1][2].update({axis: values[axis] for axis in "xy" if axis in values})
            yield path, start, values
        elif token == "]" or (key is None and token[0] in '["'):
            raise source.error(row, f"{token[:40]} is out of place; each key needs one value.")
        elif key is None:
            key = token
        elif token == "[":
            if len(stack) > limits.NESTING:
                raise source.error(row, limits.TOO_DEEP)
            stack.append(((*stack[-1][0], key.lower()), row, {}))
            key = None
        else:
            stack[-1][2][key] = _unquoted(token)
            key = None
    if len(stack) > 1:
        raise source.error(stack[-1][1], "this [ is never closed; see if the file was cut short.")


def _tokens(source: Source) -> Iterator[tuple[int, str]]:
    row = 1
    for match in _TOKEN.finditer(source.text):
        token = match[0]
        if token != "\n" and token[0] != "#":
            yield row, token
        row += token.count("\n")


def _unquoted(token: str) -> str:
    text = token.strip('"').strip()
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text) if "&" in text else text
