"""A result's items as flat records."""

from collections.abc import Iterator
from typing import Any

from weaklink.model.items import spell_ids
from weaklink.model.plan import Item
from weaklink.model.result import Result

Record = dict[str, Any]


def items(result: Result) -> Iterator[tuple[str, Item]]:
    """Each element or route, and the part of the result that it is in."""
    for part in "plan", "cut", "protected":
        for item in getattr(result, part) or ():
            if "members" not in item:
                yield part, item
            # A set has a row for each of its members, which says what it went with.
            together = {"group": item["group"]} if "group" in item else {}
            together |= {f"area_{key}": figure for key, figure in item.get("area", {}).items()}
            yield from ((part, member | together) for member in item.get("members", ()))


def record_of(result: Result, part: str, item: Item) -> Record:
    """The item with its part, its ids as text, and their labels."""
    record = {"part": part} | spell_ids(item)
    for key, column in ("node", "label"), ("source", "source_label"), ("target", "target_label"):
        if record.get(key) in result.labels:
            record[column] = result.labels[record[key]]
    return record
