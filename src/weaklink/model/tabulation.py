"""An answer with many plans as a table, for a terminal or a notebook."""

import html
import math
from abc import ABC, abstractmethod

from weaklink.model.plan import Item
from weaklink.model.record import Naming
from weaklink.text import printable

_MOST_ITEMS_SHOWN = 6
_PLAN_WIDTH = 60


class Tabulated(ABC):
    """Shows a heading, a table whose last column is words, and titled remarks."""

    @abstractmethod
    def _heading(self) -> str: ...

    @abstractmethod
    def _table(self) -> list[tuple[str, ...]]: ...

    @abstractmethod
    def _remarks(self) -> list[tuple[str, str]]: ...

    def __str__(self) -> str:
        table = self._table()
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ["  ".join([*map(str.rjust, row[:-1], widths), row[-1]]) for row in table]
        remarks = [f"{title:<10} {text}" for title, text in self._remarks()]
        return "\n\n".join(filter(None, [self._heading(), "\n".join(lines), "\n".join(remarks)]))

    def _repr_html_(self) -> str:
        left = ' style="text-align:left"'

        def line(row: tuple[str, ...], tag: str) -> str:
            *figures, words = map(html.escape, row)
            cells = "".join(f"<{tag}>{figure}</{tag}>" for figure in figures)
            return f"<tr>{cells}<{tag}{left}>{words}</{tag}></tr>"

        header, *rows = self._table()
        return (
            f"<table><caption{left}>{html.escape(self._heading())}</caption>"
            f"<thead>{line(header, 'th')}</thead>{''.join(line(row, 'td') for row in rows)}</table>"
            f"<table>{''.join(line(row, 'td') for row in self._remarks())}</table>"
        )


def share(after: float | None, before: float) -> str:
    """A value as a percentage of the intact network's; "" where that says nothing."""
    return f"{after / before:,.1%}" if after is not None and 0 < before < math.inf > after else ""


def in_brief(naming: Naming, plan: list[Item]) -> str:
    """The start of a plan, on one line."""
    names = [naming.brief(item) for item in plan[:_MOST_ITEMS_SHOWN]]
    while len(names) > 1 and len(", ".join(names)) > _PLAN_WIDTH:
        names.pop()
    rest = len(plan) - len(names)
    return printable(", ".join(names) or "nothing") + (f" and {rest:,} more" if rest else "")
