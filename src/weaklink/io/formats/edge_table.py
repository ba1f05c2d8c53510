"""Edges as the rows of a table: CSV and its kin, plain, SNAP and KONECT lists, xlsx and Parquet."""

from collections.abc import Mapping
from dataclasses import replace

from weaklink.io import cells, roles
from weaklink.io.draft import Draft
from weaklink.io.sheet import Sheet
from weaklink.io.source import Source
from weaklink.io.tables import read_table


def parse(source: Source, chosen: Mapping[str, str]) -> Draft:
    sheet = read_table(source, lambda row: _names_ends(row, chosen))
    return from_sheet(sheet, chosen)


def _names_ends(row: list[str], chosen: Mapping[str, str]) -> bool:
    by_name = {role: name for role, name in chosen.items() if not name.isdigit()}
    return roles.find_ends(row, by_name) is not None


def from_sheet(sheet: Sheet, chosen: Mapping[str, str]) -> Draft:
    if not sheet.headed and _names_ends(sheet.row(0), chosen):
        sheet = sheet.with_header()
    source, target = roles.find_ends(sheet.columns, chosen) or ("1", "2")
    ids, (tail, head) = cells.distinct(sheet.columns[source], sheet.columns[target])
    others = {name: column for name, column in sheet.columns.items() if name not in (source, target)}
    draft = Draft(ids=ids, tail=tail, head=head, edges=replace(sheet, columns=others))
    return draft
