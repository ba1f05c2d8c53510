"""Shapefiles and GeoPackages, through GDAL.

GDAL picks a driver by a file's content, and some drivers open what a file names. So it only ever sees a
copy, alone in a new folder and under a fixed name, whose content is known to be of one of these two formats.
"""

import os
import re
import sqlite3
import struct
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from weaklink.errors import InputError
from weaklink.io.files import limits
from weaklink.io.files.source import Source
from weaklink.io.gis import systems
from weaklink.io.gis.detection import Map
from weaklink.io.gis.extra import library
from weaklink.io.gis.layer import Layer, from_shapes, sheet_of, to_cells

_SHAPE_HEADER = 100
_LINE_SHAPES = (3, 13, 23)


def shapefile_has_lines(shapes: Source) -> bool:
    return int.from_bytes(shapes.data[32:36], "little") in _LINE_SHAPES


def read_shapefile(found: Map, file: str) -> Layer:
    shapes = found.files[file]()
    index, table, projection, page = (found.beside(file, end) for end in (".shx", ".dbf", ".prj", ".cpg"))
    size = _count_shapes(shapes, index)
    notices = []
    if table is None:
        notices.append(f"{file} has no .dbf beside it, so its features have no attributes; copy that too.")
    else:
        _check_table(table, size)
    encoding = shapes.encoding or (None if page or table is None else _guess_encoding(table, notices))
    with TemporaryDirectory() as folder:
        for end, part in ("shp", shapes), ("shx", index), ("dbf", table), ("cpg", page):
            if part is not None:
                Path(folder, f"layer.{end}").write_bytes(part.data)
        layer = _read(os.path.join(folder, "layer.shp"), file, "shapefile", encoding=encoding)
    layer.crs = "" if projection is None else projection.text.strip()
    layer.notices += notices
    return layer


def _count_shapes(shapes: Source, index: Source | None) -> int:
    if index is None and shapes.data.startswith(b"\0\0\x27\x0a"):
        raise InputError(
            f"{shapes.name} has no .shx beside it; a shapefile is several files, so copy the .shx, .dbf and "
            ".prj too."
        )
    for part in filter(None, (shapes, index)):
        if len(part.data) < _SHAPE_HEADER or not part.data.startswith(b"\0\0\x27\x0a"):
            raise InputError(f"{part.name} is not part of a shapefile; export the layer again.")
        claimed = 2 * int.from_bytes(part.data[24:28])
        part.require_count(claimed, min(claimed, len(part.data)), "bytes")
    assert index is not None
    sizes = [
        2 * size for _, size in struct.iter_unpack(">II", index.data[_SHAPE_HEADER : claimed // 8 * 8 + 4])
    ]
    # An index that lists one large shape again and again would fill the memory.
    if sum(sizes) > len(shapes.data):
        raise InputError(f"{index.name} lists more than {shapes.name} holds; export the layer again.")
    return len(sizes)


def _check_table(table: Source, size: int) -> None:
    rows, header, width = struct.unpack_from("<IHH", table.data.ljust(12, b"\0"), 4)
    table.require_count(rows, min(rows, max(len(table.data) - header, 0) // max(width, 1)), "rows")
    if rows != size:
        raise InputError(f"{table.name} has {rows:,} rows for {size:,} shapes; export the layer again.")


def _guess_encoding(table: Source, notices: list[str]) -> str | None:
    """With no .cpg, GDAL goes by the code page in the table's header, or else takes Latin-1."""
    cells = table.data[int.from_bytes(table.data[8:10], "little") :]
    try:
        return "utf-8" if cells.decode() and not cells.isascii() else None
    except UnicodeDecodeError:
        notices.append(f"{table.name} has no .cpg beside it; if its text looks wrong, give --encoding.")
        return None


@contextmanager
def _database(source: Source) -> Iterator[tuple[sqlite3.Connection, str]]:
    """A copy of a GeoPackage that holds only stored data, and its path."""
    with TemporaryDirectory() as folder:
        path = os.path.join(folder, "layers.gpkg")
        Path(path).write_bytes(source.data)
        try:
            with closing(sqlite3.connect(path, isolation_level=None)) as database:
                _drop_programs(database, source.name)
                yield database, path
        except (sqlite3.Error, UnicodeDecodeError) as error:
            raise InputError(
                f"{source.name} can't be read as a GeoPackage ({error}); export the layer again."
            ) from None


def _drop_programs(database: sqlite3.Connection, name: str) -> None:
    """A view may compute without end, and a virtual table may stand for another file."""
    database.execute("PRAGMA synchronous = OFF")
    database.execute("PRAGMA writable_schema = ON")
    database.execute(
        "DELETE FROM sqlite_master WHERE coalesce(rootpage, 0) = 0 OR NOT "
        "(sql IS NULL OR sql LIKE 'CREATE TABLE%' OR sql LIKE 'CREATE INDEX%' OR sql LIKE 'CREATE UNIQUE%')"
    )
    database.execute("PRAGMA writable_schema = RESET")
    for (table,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
        computed = "SELECT name FROM pragma_table_xinfo(?) WHERE hidden = 2"
        if column := database.execute(computed, [table]).fetchone():
            raise InputError(f"{name}: the column {column[0]!r} is computed; export the layer to store it.")


def geopackage_layers(source: Source) -> dict[str, bool | None]:
    """Whether each layer holds lines; None if it may hold anything."""
    with _database(source) as (database, _):
        listed = database.execute(
            "SELECT table_name, upper(geometry_type_name) FROM gpkg_geometry_columns "
            "WHERE lower(table_name) IN (SELECT lower(name) FROM sqlite_master)"
        ).fetchall()
    return {
        str(name): None if "GEOM" in str(kind) else bool(re.search("LINE|CURVE$|STRING", str(kind)))
        for name, kind in listed
    }


def read_geopackage(source: Source, name: str) -> Layer:
    with _database(source) as (database, path):
        _check_size(database, source, name)
        system = database.execute(
            "SELECT srs_id, organization, organization_coordsys_id, definition FROM gpkg_spatial_ref_sys "
            "JOIN gpkg_geometry_columns USING (srs_id) WHERE table_name = ?",
            [name],
        ).fetchone()
        # GDAL would hand the definition to PROJ unchecked.
        database.execute("UPDATE gpkg_geometry_columns SET srs_id = -1")
        database.execute("DELETE FROM gpkg_spatial_ref_sys WHERE srs_id > 0")
        database.close()
        layer = _read(f'GPKG:"{Path(path).as_posix()}"', source.name, "gpkg", layer=name)
    if system and system[0] not in (0, -1) and system[3] != "undefined":
        layer.crs = f"EPSG:{system[2]}" if str(system[1]).upper() == "EPSG" else str(system[3])
    elif system and system[0] == 0 and systems.could_be_degrees(layer.parts.points):
        layer.crs = systems.WGS84
    log = Path(f"{source.path}-wal")
    if source.path is not None and log.is_file() and log.stat().st_size:
        layer.notices.append(
            f"{source.name} is open in another program, and its latest edits may be missing; close it there."
        )
    return layer


def _check_size(database: sqlite3.Connection, source: Source, table: str) -> None:
    """A column that was added later takes no room in the file, yet every row has its default."""
    measure = "SELECT count(*) + total(length(dflt_value)) FROM pragma_table_info(?)"
    (width,) = database.execute(measure, [table]).fetchone()
    (rows,) = database.execute('SELECT count(*) FROM "{}"'.format(table.replace('"', '""'))).fetchone()
    limits.require_unpacked_size(int(width * rows), len(source.data), source.name)


def _read(path: str, name: str, format: str, **options: Any) -> Layer:
    raw, errors = (library(f"pyogrio.{module}", f"Reading {name}") for module in ("raw", "errors"))
    shapely = library("shapely", f"Reading {name}")
    try:
        with warnings.catch_warnings(action="ignore"):
            facts, ids, geometry, fields = raw.read(
                path, force_2d=True, return_fids=True, datetime_as_string=True, **options
            )
            shapes = shapely.from_wkb(geometry, on_invalid="ignore")
    except UnicodeDecodeError:
        raise InputError(f"{name}: its text is in another encoding than it says; give --encoding.") from None
    except (errors.DataSourceError, errors.DataLayerError, NotImplementedError, ValueError) as error:
        reason = str(error).replace(path, name).partition("\n")[0][:100]
        raise InputError(f"{name} can't be read ({reason}); export the layer again.") from None
    if geometry is None:
        raise InputError(f"{name} has no geometry; export the layer again.")
    columns = {str(key): to_cells(values) for key, values in zip(facts["fields"], fields, strict=True)}
    return Layer(sheet_of(name, len(ids), columns), *from_shapes(shapes), format, ids=to_cells(ids))
