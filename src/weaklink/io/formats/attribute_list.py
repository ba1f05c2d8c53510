"""The edge lists that NetworkX writes by default, with rows such as `a b {'weight': 3}`."""

import re

from weaklink.io.building.draft import Builder, Draft
from weaklink.io.files.source import Source

_ROW = re.compile(r"([^\s,]+)[\s,]+([^\s,]+)[\s,]+\{(.*)\}")
_ATTRIBUTE = re.compile(
    r"""\s*'([^']*)':\s*(?:np\.\w+\(([^()]*)\)|'([^']*)'|"([^"]*)"|(\[[^\]]*\]|\([^)]*\)|[^,'"\[({]+))(?:,|$)"""
)


def parse(source: Source) -> Draft:
    builder = Builder(source.name)
    for row, line in source.lines("#"):
        if not (match := _ROW.fullmatch(line)):
            raise source.error(
                row, "this should be two nodes and their attributes in braces; save it as CSV."
            )
        for node in match[1], match[2]:
            if node not in builder.index:
                builder.node(node, {})
        builder.edge(match[1], match[2], _attributes(source, row, match[3]), row)
    draft = builder.draft(None)
    draft.nodes, draft.format = None, "edgelist"
    return draft


def _attributes(source: Source, row: int, text: str) -> dict[str, str]:
    values, position = {}, 0
    while position < len(text):
        if not (match := _ATTRIBUTE.match(text, position)):
            raise source.error(
                row, "only numbers, text and flat lists are read as attributes; save it as CSV."
            )
        values[match[1]], position = "".join(filter(None, match.groups()[1:])), match.end()
    return values
