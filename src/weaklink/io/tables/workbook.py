"""Excel workbooks as sheets."""

import re
from dataclasses import replace
from typing import Any

import fastexcel
import numpy as np
import polars as pl

from weaklink.errors import InputError
from weaklink.io.files.source import Source
from weaklink.io.tables import forks
from weaklink.io.tables.cells import is_empty
from weaklink.io.tables.layout import SAMPLE_ROWS, Recogniser, first_row
from weaklink.io.tables.sheet import Sheet
from weaklink.io.tables.workbook_size import require_loadable

_TITLES = {
    "edges": "edge|link|line|branch|arc",
    "nodes": "node|vert|bus|station",
    "pairs": "pair|demand|trip",
    "paths": "path|route",
}


def worksheets(source: Source) -> dict[str, Sheet]:
    """By title, each worksheet that isn't empty: its rows that aren't blank, as text, with no header yet."""
    require_loadable(source.data, source.name)
    return forks.load(_load, source.data, source.name)


def read_workbook(source: Source, kind: str, recognise: Recogniser) -> Sheet:
    """The one worksheet that holds this kind of table, so that a workbook can hold several kinds."""
    sheets = worksheets(source)
    if not sheets:
        raise InputError(f"{source.name} is empty; check the file.")
    sheet = sheets[_choose(source, sheets, kind, recognise)]
    assert sheet.rows is not None
    sheet = sheet.select(np.flatnonzero(sheet.rows >= first_row(source, _top(sheet), recognise)))
    used = [column for column in sheet.columns.values() if not is_empty(column).all()]
    return replace(sheet, columns={str(position): column for position, column in enumerate(used, 1)})


def _load(data: bytes, file: str) -> dict[str, Sheet]:
    try:
        book = fastexcel.read_excel(data)
        grids = {title: grid for title in book.sheet_names if (grid := _grid(book, title)).height}
    except (fastexcel.FastExcelError, pl.exceptions.PolarsError) as error:
        reason = str(error).partition("\n")[0][:100]
        raise InputError(f"{file} can't be read as a workbook ({reason}); save it again.") from None
    sheets = {}
    for title, grid in grids.items():
        columns = {str(position): column for position, column in enumerate(grid.drop("row"), 1)}
        rows = grid["row"].to_numpy().astype(np.int32)
        sheets[title] = Sheet(file, grid.height, columns, rows, headed=False, format="xlsx")
    return sheets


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


def _top(sheet: Sheet) -> dict[int, list[str]]:
    assert sheet.rows is not None
    rows = zip(*(list(column[:SAMPLE_ROWS]) for column in sheet.columns.values()), strict=True)
    return dict(zip(sheet.rows[:SAMPLE_ROWS].tolist(), map(list, rows), strict=True))


def _choose(source: Source, sheets: dict[str, Sheet], kind: str, recognise: Recogniser) -> str:
    headed = [title for title, sheet in sheets.items() if any(map(recognise, _top(sheet).values()))]
    headed = headed or list(sheets)
    titled = [
        title for title in headed if re.search(_TITLES.get(kind, kind.removesuffix("s")), title.lower())
    ]
    for fitting in headed, titled, [title for title in titled if title.lower() == kind]:
        if len(fitting) == 1:
            if len(sheets) > 1:
                source.notices.append(f"{source.name}: the {kind} are read from the sheet {fitting[0]!r}.")
            return fitting[0]
    raise InputError(
        f"{source.name}: any of the sheets {', '.join(map(repr, headed))} could hold the {kind}; name the "
        f"right one {kind!r}."
    )
