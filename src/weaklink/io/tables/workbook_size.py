"""How much memory a workbook would take, judged from its XML before it is loaded."""

import re
from itertools import pairwise

from weaklink.io.files import limits
from weaklink.io.files.source import zip_members

_ROW_OR_CELL = re.compile(
    rb"""<(?:\w+:)?(row|c)(?=[\s/>])((?:[^<>"']++|"[^"]*+"|'[^']*+')*+)>(?:\s*<(?:\w+:)?v>(\d{1,10})<)?"""
)
_ROW = re.compile(rb"""\sr\s*=\s*["'](\d{1,12})""")
_PLACE = re.compile(rb"""\sr\s*=\s*["']\$?([A-Za-z]{1,8})\$?(\d{1,12})""")
_SHARED = re.compile(rb"""\st\s*=\s*["']s["']""")
_CLAIMED = re.compile(rb"""uniqueCount\s*=\s*["']\+?0*(\d{1,30})""")
_STRING = re.compile(rb"<(?:\w+:)?si[\s/>]")


def require_loadable(data: bytes, file: str) -> None:
    """A worksheet is loaded as a full rectangle, and a shared string once for each cell that shows it."""
    lengths: list[int] = []
    worksheets = []
    for name, content in zip_members(data, file):
        if "sharedstrings" in name.lower():
            # Room is set aside for as many strings as the file claims.
            claimed = max(map(int, _CLAIMED.findall(content)), default=0)
            limits.require_within(claimed, len(content), "shared strings", file)
            starts = [found.start() for found in _STRING.finditer(content)]
            lengths = [end - start for start, end in pairwise([*starts, len(content)])] or lengths
        elif b"sheetData" in content:
            worksheets.append(content)
    cells = filled = text = 0
    for content in worksheets:
        width, height, its_filled, its_text = _measure(content, lengths)
        limits.require_within(width, limits.COLUMNS, "columns", file)
        cells, filled, text = cells + width * height, filled + its_filled, text + its_text
    limits.require_table_size(1, cells, filled, file)
    limits.require_text_size(text, len(data), file)


def _measure(worksheet: bytes, lengths: list[int]) -> tuple[int, int, int, int]:
    """Width, height, filled cells and shared text. A row or cell with no `r` follows the one before."""
    row = column = width = height = filled = text = 0
    longest = max(lengths, default=0)
    numbers: dict[bytes, int] = {}
    for match in _ROW_OR_CELL.finditer(worksheet):
        tag, attributes, value = match.groups()
        if tag == b"row":
            stated = _ROW.search(attributes)
            row, column = int(stated[1]) if stated else row + 1, 0
            continue
        place = _PLACE.search(attributes)
        if place and place[1] not in numbers:
            numbers[place[1]] = sum(26**power * (letter % 32) for power, letter in enumerate(place[1][::-1]))
        column = numbers[place[1]] if place else column + 1
        if attributes.endswith(b"/"):
            continue
        width, height, filled = max(width, column), max(height, int(place[2]) if place else row), filled + 1
        if _SHARED.search(attributes):
            text += lengths[int(value)] if value and int(value) < len(lengths) else longest
    return width, height, filled, text
