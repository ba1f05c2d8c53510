"""An answer as CSV."""

import csv
import io
import re
from typing import Any

from weaklink.io.exports.records import COLUMNS, records
from weaklink.model.curve import Curve
from weaklink.model.ranking import Ranking
from weaklink.model.result import Result, to_json_values


def to_csv(answer: Result | Curve | Ranking) -> str:
    """One row for each record."""
    listed = list(records(answer))
    used = {column for record in listed for column in record} or {"part", "node", "edge", "source", "target"}
    columns = [column for column in COLUMNS if column in used]
    text = io.StringIO()
    rows = ([_spreadsheet_cell(record.get(column)) for column in columns] for record in listed)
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
