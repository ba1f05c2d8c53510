"""A result or a curve as CSV."""

import csv
import io
import re
from typing import Any

from weaklink.io.exports.records import items, record_of
from weaklink.model.curve import Curve
from weaklink.model.result import Result, to_json_values

_ITEM_COLUMNS = (
    "part group area_x area_y area_radius node id label kind edge source target source_label target_label "
    "level amount path edges probability"
)
_POINT_COLUMNS = ("budget", "total_cost", "before", "after", "bound", "status")


def to_csv(answer: Result | Curve) -> str:
    """One row for each item. A curve's rows start with the figures of their point."""
    if isinstance(answer, Result):
        records = [record_of(answer, *entry) for entry in items(answer)]
    else:
        records = []
        for budget, point in zip(answer.budgets, answer.points, strict=True):
            figures = budget, point.cost, point.before, point.after, point.bound, point.status
            lead = dict(zip(_POINT_COLUMNS, figures, strict=True))
            records += [lead | record_of(point, *entry) for entry in items(point)] or [lead]
    used = {column for record in records for column in record} or {"part", "node", "edge", "source", "target"}
    columns = [column for column in (*_POINT_COLUMNS, *_ITEM_COLUMNS.split()) if column in used]
    text = io.StringIO()
    rows = ([_spreadsheet_cell(record.get(column)) for column in columns] for record in records)
    csv.writer(text).writerows([columns, *rows])
    # Without a byte-order mark, Excel reads UTF-8 as a legacy code page.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def _spreadsheet_cell(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running text as a formula.

    >>> _spreadsheet_cell("=1+1"), _spreadsheet_cell("-7"), _spreadsheet_cell(["a", "b"])
    ("'=1+1", '-7', 'a>b')
    """
    if isinstance(value, list):
        value = ">".join(map(str, value))
    if (
        isinstance(value, str)
        and re.match(r"\s*[=+@-]|[\t\r]", value)
        and not re.fullmatch(r"-[\d.]+", value)
    ):
        return f"'{value}"
    return to_json_values(value)
