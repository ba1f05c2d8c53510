"""pandas and Polars frames, and Parquet files, as sheets."""

import io
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.io.files import limits
from weaklink.io.files.source import Source
from weaklink.io.tables import forks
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
    elif forks.polars_is_safe():
        frame = frame.lazy().collect()
        columns = list(map(_from_polars, frame.iter_columns()))
    elif hasattr(frame, "collect"):
        raise InputError(
            f"{name} is lazy, and Polars can't run in a forked process; collect it before forking."
        )
    else:
        columns = [_without_threads(column.to_list()) for column in frame.get_columns()]
    numbered = {str(position): column for position, column in enumerate(columns)}
    sheet = Sheet(name, len(frame), numbered, np.arange(1, len(frame) + 1, dtype=np.int32), format="frame")
    sheet.index = index
    return sheet.named(str(column).strip() for column in frame.columns)


def _from_pandas(column: Any) -> Cells:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
        return column.to_numpy(copy=True)
    return column.astype(object).to_numpy(na_value=None, copy=True)


def _without_threads(values: list[Any]) -> Cells:
    """As `_from_polars`, from a column's Python values."""
    kinds = set(map(type, values))
    if kinds == {int} or (float in kinds and kinds <= {float, type(None)}):
        return np.array(values, dtype=float if float in kinds else None)
    spelled = (str(value).lower() if isinstance(value, bool) else value for value in values)
    return ["" if value is None else str(value).strip() for value in spelled]


def _from_polars(column: Any) -> Cells:
    import polars as pl

    if column.dtype.is_float() or (column.dtype.is_integer() and not column.null_count()):
        return column.to_numpy(writable=True)
    if column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Object, pl.Duration):
        return ["" if cell is None else str(cell) for cell in column.to_list()]
    return column.cast(pl.String).str.strip_chars().fill_null("")


def read_parquet(source: Source) -> Sheet:
    return forks.load(_load_parquet, source.data, source.name)


def _load_parquet(data: bytes, file: str) -> Sheet:
    import polars as pl

    try:
        table = pl.scan_parquet(io.BytesIO(data))
        width, height = len(table.collect_schema()), table.select(pl.len()).collect().item()
        limits.require_within(width, limits.COLUMNS, "columns", file)
        limits.require_unpacked_size(width * height, len(data), file)
        frame = table.collect()
        limits.require_text_size(sum(map(_text_size, frame.iter_columns())), len(data), file)
        # A file's ids are text, whatever their type.
        sheet = from_frame(frame.with_columns(pl.selectors.integer().cast(pl.String)), file)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        reason = str(error).partition("\n")[0][:100]
        raise InputError(f"{file} can't be read as Parquet ({reason}); save it again.") from None
    sheet.format = "parquet"
    return sheet


def _text_size(column: Any) -> int:
    """The bytes that a column's text would take once copied. So far, cells that are alike share theirs."""
    import polars as pl

    if column.dtype == pl.Struct:
        return sum(map(_text_size, column.struct.unnest().iter_columns()))
    if column.dtype in (pl.List, pl.Array):
        return _text_size(column.explode())
    if column.dtype in (pl.Categorical, pl.Enum):
        return int(column.cat.len_bytes().cast(pl.Int64).sum())
    if column.dtype in (pl.String, pl.Binary):
        return int(column.cast(pl.Binary).bin.size().cast(pl.Int64).sum())
    return 0
