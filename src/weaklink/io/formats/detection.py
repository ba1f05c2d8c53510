"""Which format a file has, and the parser for it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module

from weaklink.errors import InputError
from weaklink.io.building.draft import Draft
from weaklink.io.files.source import Source, zip_members
from weaklink.io.formats import attribute_list, edge_table, metis
from weaklink.io.tables.opening import is_binary_table

_TABLES = ("csv", "tsv", "edgelist", "snap", "konect", "xlsx", "parquet")
_MODULES = {
    "mtx": "matrix_market",
    "pace": "dimacs",
    "json": "node_link",
    "matpower": "grids.matpower",
    "pandapower": "grids.pandapower_files",
}
_OTHERS = ("adjacency", "graphml", "gml", "gexf", "pajek", "metis", "dimacs", "tntp", "epanet", "wntr", "sif")
FORMATS = (*_TABLES, *_OTHERS, *_MODULES)

_HEAD = 2**16
_FLAGS = re.IGNORECASE | re.MULTILINE
_SIGNATURES = {
    "graphml": r"\A<(?s:.*?)(?<=<)(\w+:)?graphml\b",
    "gexf": r"\A<(?s:.*?)(?<=<)(\w+:)?gexf\b",
    "json": r'\A(\{\s*["}]|\[\s*[\[{])',
    "mtx": r"\A%+ ?MatrixMarket",
    "tntp": r"^<(NUMBER OF (ZONES|NODES|LINKS)|END OF METADATA)>",
    "pajek": r"^[ \t]*\*vertices[ \t]+\d",
    "matpower": r"^[ \t]*(function[ \t]+mpc\b|mpc\.(bus|version|baseMVA)[ \t]*=)",
    "epanet": r"^[ \t]*\[(TITLE|JUNCTIONS|PIPES)\][ \t]*(;|$)",
    "gml": r"(^[ \t]*|\" +)graph\s*\[",
    "dimacs": r"\A((c\b.*|[ \t]*)\n)*+p[ \t]+[a-z]{2,8}[ \t]+\d+[ \t]+\d+[ \t]*$",
}
_KINDS_OF_JSON = {"pandapower": rb'"_class":\s*"pandapowerNet"', "wntr": rb'"version":\s*"wntr-'}
_ATTRIBUTE_LIST = r"\A(#.*\n)*+[^\s,]+[ \t,]+[^\s,]+[ \t,]+\{('.*)?\}$"
_FOREIGN = {
    r"\A<(!doctype html|html)": "is a web page; download the raw file instead",
    r"\A<\?xml": "is XML, but not GraphML or GEXF; export it as one of those",
    r"\Aversion \S+git-lfs": "is a Git LFS pointer; fetch the file itself with git lfs pull",
    r"^(strict )?(di)?graph\b[^\n,]*\s*\{": "is a Graphviz file; convert it to GML or GraphML",
}
_FOREIGN_BYTES = {
    (b"\x89HDF", b"CDF\x01", b"CDF\x02"): "is netCDF or HDF5; from PyPSA, save it with export_to_csv_folder",
    (
        b"MATLAB 5.0 MAT",
        b"MATLAB 7.3 MAT",
    ): "is a MAT-file; from MATPOWER, save it with savecase as a .m file",
}
_EXTENSIONS = {
    f".{name}": name for name in ("graphml", "gml", "gexf", "json", "mtx", "metis", "tntp", "sif")
} | {
    ".adjlist": "adjacency",
    ".graph": "metis",
    ".gr": "dimacs",
    ".max": "dimacs",
    ".col": "dimacs",
    ".m": "matpower",
    ".inp": "epanet",
}


def parse(source: Source, format: str | None, chosen: Mapping[str, str]) -> Draft:
    """Parse the file in the given format; else as its content shows, else as its extension does."""
    for magic, complaint in _FOREIGN_BYTES.items():
        if source.data.startswith(magic):
            raise InputError(f"{source.name} {complaint}.")
    names_ends = bool(chosen.keys() & {"source", "target"})
    if is_binary_table(source):
        if format == "pandapower" or (format is None and not names_ends and _is_pandapower_workbook(source)):
            from weaklink.io.formats.grids.pandapower_files import parse_workbook

            return parse_workbook(source, chosen)
        return edge_table.parse(source, chosen)
    head = source.utf8[:_HEAD].decode(errors="ignore").lstrip()
    if not head:
        raise InputError(f"{source.name} is empty; check the file.")
    kind = format or _by_content(source, head) or _EXTENSIONS.get(source.extension)
    if kind == "json" and not format:
        kind = next((tool for tool, mark in _KINDS_OF_JSON.items() if re.search(mark, source.utf8)), kind)
    if kind == "sif" and not format and names_ends:
        kind = None
    if kind is None and (draft := _try_metis(source)):
        return replace(draft, format="metis")
    if kind in (None, "edgelist") and re.search(_ATTRIBUTE_LIST, head, _FLAGS):
        return attribute_list.parse(source)
    if kind is None or kind in _TABLES:
        source.format = kind
        return edge_table.parse(source, chosen)
    draft = import_module(f"weaklink.io.formats.{_MODULES.get(kind, kind)}").parse(source)
    return replace(draft, format=draft.format or kind)


def _is_pandapower_workbook(source: Source) -> bool:
    """It has a sheet of buses, and one of standard types."""
    if not source.data.startswith(b"PK"):
        return False
    index = next(
        (text for name, text in zip_members(source.data, source.name) if name == "xl/workbook.xml"), b""
    )
    return b'name="bus"' in index and b'name="line_std_types"' in index


def _by_content(source: Source, head: str) -> str | None:
    for kind, signature in _SIGNATURES.items():
        if re.search(signature, head, _FLAGS):
            return kind
    for signature, complaint in _FOREIGN.items():
        if re.search(signature, head[:2000], _FLAGS):
            raise InputError(f"{source.name} {complaint}.")
    lines = [line for line in head.split("\n")[:50] if line.strip() and line[0] not in "#%"]
    listed = lines[1:] if lines and lines[0].strip().isdigit() else lines
    if listed and all(re.match(r"\s*(\d+ ?:[\d\s,]*$|[^\s:,;]+ ?:(\s|$))", line) for line in listed):
        return "adjacency"
    return None


def _try_metis(source: Source) -> Draft | None:
    """METIS has no signature, but an edge list all but never has its counts and its symmetry."""
    header = next(source.lines("%"), (0, ""))[1].split()
    if len(header) < 2 or not re.fullmatch(r"\d{1,9}", header[0]):
        return None
    if abs(source.line_count - source.utf8.count(b"\n%") - int(header[0])) > 10:
        return None
    try:
        draft = metis.parse(source)
    except InputError:
        return None
    return draft if len(draft.tail) and not draft.directed else None
