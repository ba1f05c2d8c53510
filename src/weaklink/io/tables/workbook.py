"""Excel workbooks as sheets."""

import re
from itertools import islice
from typing import Any

import fastexcel
import numpy as np
import polars as pl

from weaklink.errors import InputError
from weaklink.io.files import limits
from weaklink.io.files.source import Source, zip_members
from weaklink.io.tables.layout import SAMPLE_ROWS, Recogniser, first_row
from weaklink.io.tables.sheet import Sheet

_TITLES = {
    "edges": "edge|link|line|branch|arc",
    "nodes": "node|vert|bus|station",
    "pairs": "pair|demand|trip",
    "paths": "path|route",
}
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d{1,10})["'][^<>/]*>""")


def read_workbook(source: Source, kind: str, recognise: Recogniser) -> Sheet:
    """The one worksheet that holds this kind of table, so that a workbook can hold several kinds."""
    for name, content in zip_members(source.data, source.name):
        if "worksheets/" in name:
            _require_compact(content, source.name)
    try:
        book = fastexcel.read_excel(source.data)
        grids = {title: grid for title in book.sheet_names if (grid := _grid(book, title)).height}
    except (fastexcel.FastExcelError, pl.exceptions.PolarsError) as error:
        reason = str(error).partition("\n")[0][:100]
        raise InputError(f"{source.name} can't be read as a workbook ({reason}); save it again.") from None
    if not grids:
        raise InputError(f"{source.name} is empty; check the file.")
    title = _choose(source, grids, kind, recognise)
    grid = grids[title].filter(pl.col("row") >= first_row(source, _top(grids[title]), recognise))
    used = [column for column in grid.drop("row").iter_columns() if (column != "").any()]
    columns = {str(position): column for position, column in enumerate(used, 1)}
    rows = grid["row"].to_numpy().astype(np.int32)
    return Sheet(source.name, grid.height, columns, rows, headed=False, format="xlsx")


def _require_compact(worksheet: bytes, file: str) -> None:
    """A worksheet is loaded as a full rectangle, however few of its cells are filled."""
    width = height = filled = 0
    last_column = (0, b"")
    for filled, cell in enumerate(_FILLED_CELL.finditer(worksheet), 1):  # noqa: B007
        last_column, height = max(last_column, (len(cell[1]), cell[1].upper())), max(height, int(cell[2]))
    for letter in last_column[1][:8]:
        width = 26 * width + letter - ord("A") + 1
    limits.require_table_size(width, height, filled, file)


def _grid(book: Any, title: str) -> pl.DataFrame:
    """A worksheet's rows that aren't blank, as text, with their numbers in `row`."""
    texts, numbers = (
        book.load_sheet(title, header_row=None, skip_rows=0, dtypes=dtype).to_polars()
        for dtype in ("string", "float")
    )
    if not texts.width:
        return texts
    cells = pl.DataFrame(list(map(_in_full, texts.iter_columns(), numbers.iter_columns())))
    return cells.with_row_index("row", 1).filter(pl.any_horizontal(pl.exclude("row") != ""))


def _in_full(text: pl.Series, number: pl.Series) -> pl.Series:
    """As text, a number comes rounded to nine places, so those that changed are spelled afresh."""
    rounded = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
    return number.cast(pl.String).zip_with(rounded, text).str.strip_chars().fill_null("")


def _top(grid: pl.DataFrame) -> dict[int, list[str]]:
    return {row: cells for row, *cells in islice(grid.iter_rows(), SAMPLE_ROWS)}


def _choose(source: Source, grids: dict[str, pl.DataFrame], kind: str, recognise: Recogniser) -> str:
    headed = [title for title, grid in grids.items() if any(map(recognise, _top(grid).values()))] or list(
        grids
    )
    titled = [title for title in headed if re.search(_TITLES[kind], title.lower())]
    for fitting in headed, titled, [title for title in titled if title.lower() == kind]:
        if len(fitting) == 1:
            if len(grids) > 1:
                source.notices.append(f"{source.name}: the {kind} are read from the sheet {fitting[0]!r}.")
            return fitting[0]
    raise InputError(
        f"{source.name}: any of the sheets {', '.join(map(repr, headed))} could hold the {kind}; name the "
        f"right one {kind!r}."
    )
