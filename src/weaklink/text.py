"""Numbers and users' text, spelled for people."""

import difflib
import heapq
import math
from collections.abc import Collection


def number(value: float | None) -> str:
    """A figure with thousands marked and no false precision.

    >>> number(1225.0), number(0.123456789), number(float("inf"))
    ('1,225', '0.123457', 'infinite')
    """
    if value is None:
        return "unknown"
    if math.isinf(value):
        return "infinite"
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def count(amount: int, noun: str) -> str:
    """An amount with its noun.

    >>> count(1, "node"), count(4941, "node")
    ('1 node', '4,941 nodes')
    """
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def printable(text: object) -> str:
    r"""The text with control characters spelled out, so that it can't steer a terminal.

    >>> print(printable("Köln\x1b[2J"))
    Köln\x1b[2J
    """
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def suggestion(typed: str, names: Collection[str]) -> str:
    """A question that offers the names nearest to a mistyped one; "" if none is near.

    >>> suggestion("BERLN", ["Bonn", "Berlin"])
    "did you mean 'Berlin'?"
    """
    wanted = typed.casefold()
    # Close matching is slow, so only the names that share the most letters get that far.
    letters = set(wanted)
    likely = heapq.nsmallest(2000, names, key=lambda name: len(letters ^ set(name.casefold())))
    spelled = {name.casefold(): name for name in likely}
    nearest = [repr(spelled[name]) for name in difflib.get_close_matches(wanted, spelled)]
    return f"did you mean {' or '.join(nearest)}?" if nearest else ""
