"""An answer as GraphML, for graph editors."""

import html
import re
from dataclasses import replace
from typing import Any

from weaklink.io.exports.marks import Columns, beside, marks
from weaklink.io.exports.records import Record
from weaklink.model.items import NAMES
from weaklink.model.network import Network
from weaklink.model.ranking import Ranking
from weaklink.model.result import Result
from weaklink.model.table import Table

_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_XML_TYPES = {bool: "boolean", int: "long", float: "double", str: "string"}


def to_graphml(answer: Result | Ranking, network: Network) -> str:
    """The whole network with its columns, where `in_plan` and the like mark the answer."""
    on_nodes, on_edges = marks(answer, network)
    nodes, edges = _cells(network.node_table, on_nodes), _cells(network.edge_table, on_edges)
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


def _cells(table: Table, marking: Columns) -> list[Record]:
    """Each element's filled cells, with its names first and its marks last."""
    columns = {name: table.columns[name] for name in NAMES if name in table.columns} | dict(table.columns)
    cells = replace(table, columns=beside(columns, marking)).records()
    marked = Table(table.kind, table.size, marking).records()
    return [own | mark for own, mark in zip(cells, marked, strict=True)]


def _xml(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).replace("inf", "Infinity")
    text = _NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], html.escape(str(value)))
    return text.replace("\n", "&#10;").replace("\r", "&#13;").replace("\t", "&#9;")
