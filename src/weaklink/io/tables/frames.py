"""pandas and Polars frames, and Parquet files, as sheets."""

import io
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.io.files import limits
from weaklink.io.files.source import Source
from weaklink.io.tables.cells import Cells
from weaklink.io.tables.sheet import Sheet


def is_frame(candidate: Any) -> bool:
    return hasattr(candidate, "columns") and hasattr(candidate, "dtypes")


def from_frame(frame: Any, name: str = "the frame") -> Sheet:
    index = None
    if hasattr(frame, "iloc"):
        # An index that is named, or isn't a count, holds ids.
        if any(frame.index.names) or frame.index.dtype.kind not in "iu":
            frame = frame.reset_index(allow_duplicates=True)
        else:
            index = frame.index.to_numpy(copy=True)
        columns = [_from_pandas(frame.iloc[:, position]) for position in range(frame.shape[1])]
    else:
        frame = frame.lazy().collect()
        columns = list(map(_from_polars, frame.iter_columns()))
    numbered = {str(position): column for position, column in enumerate(columns)}
    sheet = Sheet(name, len(frame), numbered, np.arange(1, len(frame) + 1, dtype=np.int32), format="frame")
    sheet.index = index
    return sheet.named(str(column).strip() for column in frame.columns)


def _from_pandas(column: Any) -> Cells:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
        return column.to_numpy(copy=True)
    return column.astype(object).to_numpy(na_value=None, copy=True)


def _from_polars(column: Any) -> Cells:
    import polars as pl

    if column.dtype.is_float() or (column.dtype.is_integer() and not column.null_count()):
        return column.to_numpy(writable=True)
    if column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Object, pl.Duration):
        return ["" if cell is None else str(cell) for cell in column.to_list()]
    return column.cast(pl.String).str.strip_chars().fill_null("")


def read_parquet(source: Source) -> Sheet:
    import polars as pl

    try:
        table = pl.scan_parquet(io.BytesIO(source.data))
        width, height = len(table.collect_schema()), table.select(pl.len()).collect().item()
        limits.require_within(width, limits.COLUMNS, "columns", source.name)
        limits.require_unpacked_size(width * height, len(source.data), source.name)
        # A file's ids are text, whatever their type.
        sheet = from_frame(table.with_columns(pl.selectors.integer().cast(pl.String)), source.name)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        reason = str(error).partition("\n")[0][:100]
        raise InputError(f"{source.name} can't be read as Parquet ({reason}); save it again.") from None
    sheet.format = "parquet"
    return sheet
