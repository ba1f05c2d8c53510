"""A result as GraphML, for graph editors."""

import html
import re
from typing import Any

from weaklink.io.exports.records import Record, items
from weaklink.model.network import Network
from weaklink.model.result import Result

_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_XML_TYPES = {bool: "boolean", int: "long", float: "double", str: "string"}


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
    for part, item in items(result):
        if "node" in item:
            marked = [nodes[network.index(item["node"])]]
        else:
            marked = [edges[edge] for edge in (item["edges"] if "path" in item else [item["edge"]])]
        for record in marked:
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
