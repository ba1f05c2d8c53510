"""The files that pandapower saves. They name Python classes to build; only their tables are read."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from weaklink.errors import InputError
from weaklink.io.building.draft import Draft
from weaklink.io.files.source import Source
from weaklink.io.formats import edge_table
from weaklink.io.formats.grids.elements import Element, from_rows, from_sheet
from weaklink.io.formats.grids.pandapower import from_tables


def parse(source: Source) -> Draft:
    """From JSON."""
    net = _content(source.json(), source.name)

    @cache
    def table(name: str) -> list[Element]:
        where = f"{source.name}, {name}"
        if net.get(name) is None:
            return []
        frame = _content(net[name], where)
        try:
            if frame.keys() != {"index", "columns", "data"}:
                frame = _split(frame)
            return from_rows(where, map(str, frame["index"]), frame["columns"], frame["data"])
        except (TypeError, AttributeError, ValueError):
            raise _damaged(where) from None

    return from_tables(table, source.name)


def parse_workbook(source: Source, chosen: Mapping[str, str]) -> Draft:
    from weaklink.io.tables.workbook import worksheets

    sheets = worksheets(source)

    @cache
    def table(name: str) -> list[Element]:
        if name not in sheets:
            return []
        sheet = sheets[name].with_header()
        return from_sheet(f"{source.name}, {name}", sheet, next(iter(sheet.columns)))

    draft = from_tables(table, source.name)
    if draft.notices or list(draft.edges.columns.get("id", ())) != [line.key for line in table("line")]:
        draft.corrections.append("only one sheet was read, without the other branches, circuits or switches")
    else:
        with suppress(InputError):
            draft.former = edge_table.parse(replace(source, notices=[]), chosen)
    return draft


def _content(wrapped: Any, where: str) -> dict[str, Any]:
    """An object is wrapped with the name of its class, and a table is JSON within the JSON."""
    content = wrapped.get("_object", wrapped) if isinstance(wrapped, dict) else wrapped
    try:
        content = json.loads(content) if isinstance(content, str) else content
    except (ValueError, RecursionError):
        raise _damaged(where) from None
    if not isinstance(content, dict):
        raise _damaged(where)
    return content


def _split(columns: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """Older versions save a table column by column."""
    index = list(next(iter(columns.values()), ()))
    rows = zip(*([column.get(key) for key in index] for column in columns.values()), strict=True)
    return {"index": index, "columns": list(columns), "data": rows}


def _damaged(where: str) -> InputError:
    return InputError(f"{where}: this is not as pandapower writes it; save the net again with to_json.")
