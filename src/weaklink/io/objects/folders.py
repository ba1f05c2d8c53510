"""The folders of CSV files that PyPSA exports. Only files with PyPSA's own names are opened."""

import os
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building.draft import Draft
from weaklink.io.building.roles import normal
from weaklink.io.files.source import FilePath, open_source
from weaklink.io.formats.grids import pypsa
from weaklink.io.formats.grids.elements import Element, from_sheet
from weaklink.io.tables import cells
from weaklink.io.tables.layout import cells_of
from weaklink.io.tables.opening import read_table


def from_folder(path: FilePath, chosen: Mapping[str, str], encoding: str | None) -> Draft:
    files = {file.name.lower(): file for file in Path(path).glob("*") if os.path.isfile(file)}
    if "buses.csv" not in files:
        raise InputError(f"{path} is a folder, but has no buses.csv, as PyPSA's do; name a file in it.")
    notices: list[str] = []

    @cache
    def table(name: str) -> list[Element]:
        if (file := files.get(f"{name}.csv")) is None:
            return []
        source = open_source(file, encoding)
        sheet = read_table(source, "nodes", lambda row: "name" in map(normal, row) or not row[0])
        sheet = sheet if sheet.headed else sheet.with_header()
        sheet = sheet.named(re.sub(r"^bus_(?=\d)", "bus", normal(column)) for column in sheet.columns)
        notices.extend(source.notices)
        return from_sheet(f"{file},", sheet, "name" if "name" in sheet.columns else next(iter(sheet.columns)))

    def series(name: str, attribute: str) -> pypsa.Series | None:
        file = files.get(f"{name}-{attribute}.csv")
        return None if file is None else _series(file, encoding)

    system = next((network.text("srid", "4326") for network in table("network")), "4326")
    draft = pypsa.from_tables(table, series, str(path), f"EPSG:{system}" if system.isdigit() else "")
    draft.notices[:0] = notices
    return draft


def _series(file: Path, encoding: str | None) -> pypsa.Series | None:
    """It has a column for each element, and so is often wider than a table may be."""
    source = open_source(file, encoding)
    # The header may start with an empty cell, so a tab at the start of a row must stay.
    lines = ((row, line) for row, line in enumerate(source.text.split("\n"), 1) if line.strip(" ,;\t\r"))
    _, header = next(lines, (0, ""))
    delimiter = max(",;\t", key=header.count)
    names, rows = cells_of(header, delimiter)[1:], []
    for row, line in lines:
        values, fault = cells.floats(cells_of(line, delimiter)[1:], decimal_comma=delimiter == ";")
        if fault or len(values) != len(names):
            raise source.error(row, f"this should be a snapshot and {len(names):,} numbers; check the row.")
        rows.append(values)
    return pypsa.Series(names, np.array(rows)) if rows and names else None
