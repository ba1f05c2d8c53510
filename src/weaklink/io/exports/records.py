"""A result's items as flat records."""

from collections.abc import Iterator
from typing import Any

from weaklink.model.plan import Item
from weaklink.model.result import Result, spell_ids

Record = dict[str, Any]


def items(result: Result) -> Iterator[tuple[str, Item]]:
    """Each item, and the part of the result that it is in."""
    for part in "plan", "cut", "protected":
        for item in getattr(result, part) or ():
            yield part, item


def record_of(result: Result, part: str, item: Item) -> Record:
    """The item with its part, its ids as text, and their labels."""
    record = {"part": part} | spell_ids(item)
    for key, column in ("node", "label"), ("source", "source_label"), ("target", "target_label"):
        if record.get(key) in result.labels:
            record[column] = result.labels[record[key]]
    return record
