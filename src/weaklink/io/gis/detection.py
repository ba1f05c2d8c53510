"""Which inputs are maps, and which files belong to one. This much works without the extra."""

import os
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from weaklink.errors import InputError
from weaklink.io.files import limits
from weaklink.io.files.source import FilePath, Source, open_source, zip_members

FORMATS = ("geojson", "shapefile", "gpkg", "osm")

_EXTENSIONS = {".shp": "shapefile", ".gpkg": "gpkg", ".geojson": "geojson"}
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_HEAD = 2**16
_BINARY = {"gpkg": rb"SQLite format 3\0", "shapefile": rb"\0\0\x27\x0a\0", "osm": rb"\0\0..\x0a\x09OSMHeader"}
_TEXT = {
    "geojson": rb'\{(.*"type"\s*:\s*"FeatureCollection"|(?=.*"type"\s*:\s*"Feature").*"coordinates")',
    "osm": rb"(<[?!][^>]*>\s*)*<osm[\s>]",
}
_FOREIGN = {
    rb"(<[?!][^>]*>\s*)*<OGRVRTDataSource": "is a VRT file, which only names other files",
    rb"(<[?!][^>]*>\s*)*<kml[\s>]": "is KML",
    rb'\{\s*"type"\s*:\s*"Topology"': "is TopoJSON",
    rb'\{.*"geometryType"\s*:\s*"esriGeometry': "is Esri JSON",
}
_CONVERT = "save the layer as a GeoPackage, a shapefile or GeoJSON"


@dataclass
class Map:
    """One or more files of layers."""

    name: str
    formats: dict[str, str]
    """The format of each file that holds layers."""
    files: dict[str, Callable[[], Source]]
    """A way to open each of those, and each file beside them."""

    def beside(self, file: str, extension: str) -> Source | None:
        """The part of a shapefile that has this extension."""
        wanted = os.path.splitext(file)[0].lower() + extension
        return next((opener() for name, opener in self.files.items() if name.lower() == wanted), None)


def open_input(path: FilePath, format: str | None, encoding: str | None) -> Map | Source:
    """The map at a path, or else the contents of the file."""
    if format is None or format in FORMATS:
        if found := _on_disk(path, encoding) or _zipped(path, encoding):
            return found
        source = open_source(path, encoding)
        kind = format or _format_of(source)
        return Map(source.name, {source.name: kind}, {source.name: lambda: source}) if kind else source
    return open_source(path, encoding)


def is_geoframe(candidate: Any) -> bool:
    return hasattr(candidate, "set_geometry") and getattr(candidate, "active_geometry_name", None) is not None


def holds_layers(folder: Path) -> bool:
    """A model's folder of tables remains one after a map is saved in it."""
    names = [path.name.lower() for path in folder.glob("*")]
    if folder.suffix.lower() == ".gdb":
        raise InputError(f"{folder} is a file geodatabase; {_CONVERT}.")
    return "buses.csv" not in names and any(_extension(name) in _EXTENSIONS for name in names)


def files_of(path: FilePath) -> list[Path]:
    """All the files that reading this path may open."""
    given = Path(os.path.expanduser(path))
    if os.path.isdir(given):
        return sorted(given.glob("*"))
    if given.suffix.lower() not in _SHAPEFILE_PARTS:
        return [given]
    parts = (part for part in given.parent.glob("*") if part.suffix.lower() in _SHAPEFILE_PARTS)
    return sorted(part for part in parts if part.stem.lower() == given.stem.lower())


def _extension(name: str) -> str:
    return os.path.splitext(name)[1].lower()


def _map_of(name: str, files: dict[str, Callable[[], Source]]) -> Map | None:
    formats = {
        file: _EXTENSIONS[_extension(file)]
        for file in files
        if _extension(file) in _EXTENSIONS and not PurePosixPath(file).name.startswith(".")
    }
    return Map(name, formats, files) if formats else None


def _on_disk(path: FilePath, encoding: str | None) -> Map | None:
    """A folder of layers, or a shapefile by any of its parts."""
    if not isinstance(path, str | os.PathLike) or not os.path.exists(os.path.expanduser(path)):
        return None
    name = os.fspath(path)
    if not os.path.isdir(os.path.expanduser(name)) and _extension(name) not in _SHAPEFILE_PARTS:
        return None
    return _map_of(name, {str(file): partial(open_source, file, encoding) for file in files_of(name)})


def _zipped(path: FilePath, encoding: str | None) -> Map | None:
    try:
        file = Path(os.path.expanduser(path))
        if not file.is_file():
            return None
        with zipfile.ZipFile(file) as archive:
            if not any(_extension(member) in _EXTENSIONS for member in archive.namelist()):
                return None
    except (OSError, TypeError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return None
    limits.require_within(file.stat().st_size, limits.BYTES, "bytes", str(path))
    members = zip_members(file.read_bytes(), str(path))
    named = ((f"{path}/{member}", data) for member, data in members)
    return _map_of(str(path), {name: partial(Source, name, data, None, encoding) for name, data in named})


def _format_of(source: Source) -> str | None:
    head = source.data[:_HEAD]
    for kind, signature in _BINARY.items():
        if re.match(signature, head, re.DOTALL):
            return kind
    # Without its zeros and its byte-order mark, UTF-16 shows the same signatures as UTF-8.
    head = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe\x1e \t\r\n")
    for kind, signature in _TEXT.items():
        if re.match(signature, head, re.DOTALL):
            return kind
    for signature, complaint in _FOREIGN.items():
        if re.match(signature, head, re.DOTALL):
            raise InputError(f"{source.name} {complaint}; {_CONVERT}.")
    if source.extension == ".geojson":
        return "geojson" if head.startswith(b"{") or b'"Feature"' in head else None
    return (_EXTENSIONS | {".pbf": "osm"}).get(source.extension)
