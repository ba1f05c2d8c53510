"""Columns that hold one of a few words, such as true and false."""

import re
from collections.abc import Mapping

import numpy as np

from weaklink.io.tables import cells
from weaklink.io.tables.sheet import Sheet

# Spreadsheets write true and false in their user's language, and people type yes and no in theirs.
_TRUE = (
    "true t yes y 1 wahr ja j vrai v oui o verdadero sí si s vero sì verdadeiro sim waar sant sand sann tosi "
    "kyllä prawda tak pravda ano áno igaz igen da истина да так doğru evet ναι 是 はい 예"
)
_FALSE = (
    "false f no n 0 falsch nein faux non falso não nao onwaar nee falskt falsk usann nej nei epätosi ei "
    "fałsz nie nepravda ne hamis nem nu ложь нет ні yanlış yanliş hayır hayir όχι 否 いいえ 아니오"
)
TRUTH = dict.fromkeys(_TRUE.split(), 1) | dict.fromkeys(_FALSE.split(), 0)
# Access and Visual Basic write -1 for true.
_SERVICE = (
    TRUTH
    | dict.fromkeys(["-1", "on", "in", "inservice", "active", "online", "enabled", "operational"], 1)
    | dict.fromkeys(["off", "out", "outofservice", "inactive", "offline", "disabled", "abandoned"], 0)
)
_TOTALS = (
    "total",
    "totals",
    "grandtotal",
    "sum",
    "summe",
    "gesamt",
    "totale",
    "totaal",
    "итого",
    "合计",
    "合計",
)
_BLANKS = ("nan", "na", "<na>", "n/a", "#n/a", "null", "\\n")


class Words:
    """A column by its distinct words, whatever their letter case, spaces and decimals."""

    def __init__(self, sheet: Sheet, name: str) -> None:
        self.sheet, self.name = sheet, name
        column = sheet.columns[name]
        self._spellings, (self._codes,) = cells.distinct(
            cells.texts(column) if isinstance(column, np.ndarray) else column
        )
        self._words = [word(spelling) for spelling in self._spellings]
        self.found = set(self._words) - {""}

    def blank(self) -> np.ndarray:
        return np.array([not found for found in self._words], dtype=bool)[self._codes]

    def values(self, meanings: Mapping[str, int], blank: int, expected: str) -> np.ndarray:
        """Each row's meaning. Any other word is an error, which tells the user to write `expected`."""
        for code, found in enumerate(self._words):
            if found and found not in meanings:
                raise self.sheet.error(
                    int((self._codes == code).argmax()),
                    f"{self.name!r} is {self._spellings[code][:40]!r}; write {expected}, or rename the "
                    "column if it means something else.",
                )
        return np.array([meanings.get(found, blank) for found in self._words], dtype=np.int8)[self._codes]


def word(cell: str) -> str:
    """A cell as the tables of meanings spell it.

    >>> word("One-Way"), word("-1.0"), word("NULL")
    ('oneway', '-1', '')
    """
    spelled = re.sub(r"[\s_]|(?<=[a-z])-|^\+|(?<=\d)[.,]0*$", "", cell.lower().replace("−", "-"))
    return "" if spelled in _BLANKS else spelled


def is_total(label: str) -> bool:
    """Whether a row or column of this name sums up the others."""
    return word(label).rstrip(":") in _TOTALS


def in_service(sheet: Sheet, name: str, notices: list[str]) -> np.ndarray:
    """Marks the rows that a column such as `in_service` doesn't switch off."""
    words = Words(sheet, name)
    if any(re.search(r"\d\d", found) for found in words.found):
        notices.append(f"The column {name!r} seems to hold dates, so it leaves nothing out.")
        return np.ones(sheet.size, dtype=bool)
    working = words.values(_SERVICE, 1, "true or false").astype(bool)
    if words.found and (blank := words.blank()).any():
        more = f", as are {blank.sum() - 1:,} more" if blank.sum() > 1 else ""
        notices.append(
            f"{sheet.where(int(blank.argmax()))}: {name!r} is empty{more}, which is taken as in service."
        )
    return working


def switches_off(sheet: Sheet, name: str) -> bool:
    """Whether a column would leave some rows out, were it read as `in_service`."""
    found = Words(sheet, name).found
    return found <= _SERVICE.keys() and not all(_SERVICE[each] for each in found)
