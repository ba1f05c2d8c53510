"""A plan as text for other programs: spreadsheets, graph editors and maps."""

import csv
import html
import io
import json
import math
import re
from collections.abc import Iterator
from typing import Any

from weaklink.curves import Curve
from weaklink.network import Network
from weaklink.plan import Item
from weaklink.result import Result, spell_ids, to_json_values

Record = dict[str, Any]

_ITEM_COLUMNS = (
    "part node label edge source target source_label target_label level amount path edges probability"
)
_POINT_COLUMNS = ("budget", "total_cost", "before", "after", "bound", "status")
_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_XML_TYPES = {bool: "boolean", int: "long", float: "double", str: "string"}


def _items(result: Result) -> Iterator[tuple[str, Item]]:
    """Each item, and the part of the result that it is in."""
    for part in "plan", "cut", "protected":
        for item in getattr(result, part) or ():
            yield part, item


def _record(result: Result, part: str, item: Item) -> Record:
    record = {"part": part} | spell_ids(item)
    for key, column in ("node", "label"), ("source", "source_label"), ("target", "target_label"):
        if record.get(key) in result.labels:
            record[column] = result.labels[record[key]]
    return record


def to_csv(answer: Result | Curve) -> str:
    """One row for each item. A curve's rows start with the figures of their point."""
    if isinstance(answer, Result):
        records = [_record(answer, *entry) for entry in _items(answer)]
    else:
        records = []
        for budget, point in zip(answer.budgets, answer.points, strict=True):
            figures = budget, point.cost, point.before, point.after, point.bound, point.status
            lead = dict(zip(_POINT_COLUMNS, figures, strict=True))
            records += [lead | _record(point, *entry) for entry in _items(point)] or [lead]
    used = {column for record in records for column in record} or {"part", "node", "edge", "source", "target"}
    columns = [column for column in (*_POINT_COLUMNS, *_ITEM_COLUMNS.split()) if column in used]
    text = io.StringIO()
    rows = ([_spreadsheet_cell(record.get(column)) for column in columns] for record in records)
    csv.writer(text).writerows([columns, *rows])
    # Without a byte-order mark, Excel reads UTF-8 as a legacy code page.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def _spreadsheet_cell(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running text as a formula.

    >>> _spreadsheet_cell("=1+1"), _spreadsheet_cell("-7"), _spreadsheet_cell(["a", "b"])
    ("'=1+1", '-7', 'a>b')
    """
    if isinstance(value, list):
        value = ">".join(map(str, value))
    if (
        isinstance(value, str)
        and re.match(r"\s*[=+@-]|[\t\r]", value)
        and not re.fullmatch(r"-[\d.]+", value)
    ):
        return f"'{value}"
    return to_json_values(value)


def to_graphml(result: Result, network: Network) -> str:
    """The whole network with its columns, where `in_plan` and the like mark the result's items."""
    nodes, edges = _marked(result, network)
    ids = [_xml(node) for node in network.ids]
    keys: dict[tuple[str, str], tuple[str, str]] = {}

    def data(kind: str, record: Record) -> str:
        for name, value in record.items():
            keys.setdefault((kind, name), (f"d{len(keys)}", _XML_TYPES[type(value)]))
        return "".join(
            f'<data key="{keys[kind, name][0]}">{_xml(value)}</data>' for name, value in record.items()
        )

    body = [
        f'<node id="{node}">{data("node", record)}</node>' for node, record in zip(ids, nodes, strict=True)
    ]
    body += [
        f'<edge source="{ids[tail]}" target="{ids[head]}">{data("edge", record)}</edge>'
        for tail, head, record in zip(network.tail.tolist(), network.head.tolist(), edges, strict=True)
    ]
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
            *(
                f'<key id="{key}" for="{kind}" attr.name="{_xml(name)}" attr.type="{xml_type}"/>'
                for (kind, name), (key, xml_type) in keys.items()
            ),
            f'<graph edgedefault="{"directed" if network.directed else "undirected"}">',
            *body,
            "</graph>\n</graphml>\n",
        ]
    )


def _marked(result: Result, network: Network) -> tuple[list[Record], list[Record]]:
    """Each node's and edge's cells, with its part in the result. A route marks its edges."""
    nodes, edges = network.node_table.records(), network.edge_table.records()
    flags = {"plan": "in_plan", "cut": "in_cut", "protected": "is_protected"}
    unmarked = {flag: False for part, flag in flags.items() if getattr(result, part) is not None}
    for record in *nodes, *edges:
        # The network may itself be an earlier export.
        for name in *flags.values(), "plan_level", "plan_amount", "plan_probability":
            record.pop(name, None)
        record |= unmarked
    for part, item in _items(result):
        on_edges = item.get("edges", [item["edge"]] if "edge" in item else [])
        for record in (
            [nodes[network.index(item["node"])]] if "node" in item else [edges[e] for e in on_edges]
        ):
            record[flags[part]] = True
            for key in item.keys() & {"level", "amount", "probability"}:
                record[f"plan_{key}"] = record.get(f"plan_{key}", 0.0) + item[key]
    return nodes, edges


def _xml(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).replace("inf", "Infinity")
    text = _NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], html.escape(str(value)))
    return text.replace("\n", "&#10;").replace("\r", "&#13;").replace("\t", "&#9;")


def to_geojson(result: Result, network: Network) -> str:
    """A point for each node in the result, and a line for each edge or route."""
    positions = network.positions
    assert positions is not None
    features = []
    for part, item in _items(result):
        names = item.get("path") or [item[key] for key in ("node", "source", "target") if key in item]
        points = [[float(positions.x[node]), float(positions.y[node])] for node in map(network.index, names)]
        geometry = (
            {"type": "Point", "coordinates": points[0]}
            if "node" in item
            else {"type": "LineString", "coordinates": points}
        )
        is_placed = all(math.isfinite(axis) for point in points for axis in point)
        properties = to_json_values(_record(result, part, item))
        features.append(
            {"type": "Feature", "geometry": geometry if is_placed else None, "properties": properties}
        )
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"
