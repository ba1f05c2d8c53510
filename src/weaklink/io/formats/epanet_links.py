"""The links of an EPANET model: which of them can ever carry water, and which way."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from weaklink.errors import InputError
from weaklink.io.files import limits

Sections = dict[str, list[tuple[int, list[str]]]]
"""By section, each row's number and words."""

_COLUMNS = {"PIPES": ("length", "diameter", "roughness"), "PUMPS": (), "VALVES": ("diameter",)}
_RANGE_STEPS = 20_000_000


@dataclass
class Link:
    id: str
    kind: str
    ends: tuple[str, str]
    row: int
    values: dict[str, str]
    style: str = ""
    """CV for a pipe with a check valve, and a valve's type."""
    state: str = "ACTIVE"
    """At the start: OPEN, CLOSED, ACTIVE, or a speed or setting."""
    later: set[str] = field(default_factory=set)
    """The states that controls, rules and patterns can give it."""
    was_kept: bool = True
    """Whether the first release had it."""

    @property
    def name(self) -> str:
        return f"{self.kind} {self.id}"

    @property
    def starts_closed(self) -> bool:
        return self._shuts(self.state)

    @property
    def can_open(self) -> bool:
        return not all(map(self._shuts, {self.state, *self.later}))

    @property
    def one_way(self) -> bool:
        """A pressure valve that is only ever held open is a plain opening."""
        regulates = self.style in ("PRV", "PSV") and bool({self.state, *self.later} - {"OPEN", "CLOSED"})
        return self.kind == "pump" or self.style == "CV" or regulates

    def _shuts(self, state: str) -> bool:
        return state.startswith("CLOSED") or (self.kind != "valve" and _is_zero(state))


def to_number(word: str, file: str, row: int) -> float:
    try:
        return float(word)
    except ValueError:
        where = f"{file}, row {row}" if row else file
        raise InputError(f"{where}: {word[:40]!r} stands where a number should; check the row.") from None


def in_file_order(sections: Sections, names: Collection[str]) -> list[tuple[str, int, list[str]]]:
    found = [(name, row, cells) for name in names for row, cells in sections[name]]
    return sorted(found, key=lambda entry: entry[1])


def read_links(sections: Sections, file: str) -> list[Link]:
    speeds = defaultdict(set)
    for _, (pattern, *cells) in sections["PATTERNS"]:
        speeds[pattern].update(cells)
    orders = defaultdict(set)
    for link_id, state in (*_controls(sections), *_rule_actions(sections)):
        orders[link_id].add(state)
    first_words = {cells[0]: cells[-1].upper() for _, cells in sections["STATUS"]}
    links, paced = [], []
    for section, row, cells in in_file_order(sections, _COLUMNS):
        if len(cells) < 3:
            raise InputError(f"{file}, row {row}: a link needs an id and two nodes; check the row.")
        link = _link(section, row, cells)
        link.was_kept = first_words.get(link.id, link.state) != "CLOSED"
        link.later = set(orders.get(link.id, ()))
        if link.kind == "pump":
            given = {key.upper()[:4]: value for key, value in zip(cells[3::2], cells[4::2], strict=False)}
            link.state = given.get("SPEE", link.state)
            if pattern_speeds := speeds.get(given.get("PATT", "")):
                paced.append((link, pattern_speeds))
        links.append(link)
    _set_statuses(links, sections, file)
    for pump, pattern_speeds in paced:
        # A pattern sets the speed at every step, whatever the pump's state was.
        if all(map(_is_zero, pattern_speeds)):
            pump.state = "CLOSED"
        else:
            pump.later.add("OPEN")
    return links


def _link(section: str, row: int, cells: list[str]) -> Link:
    kind = section.lower()[:-1]
    values = {"id": cells[0], "label": cells[0], "kind": kind, "length": "" if kind == "pipe" else "0"}
    values |= zip(_COLUMNS[section], cells[3:], strict=False)
    link = Link(cells[0], kind, (cells[1], cells[2]), row, values)
    if kind == "pipe" and len(cells) > 6:
        link.style = cells[-1].upper()
        link.state = "CLOSED" if link.style == "CLOSED" else "OPEN"
    elif kind == "valve" and len(cells) > 4:
        link.style = cells[4].upper()
    return link


def _set_statuses(links: list[Link], sections: Sections, file: str) -> None:
    by_id = {link.id: [link] for link in links}
    ranges = sum(len(cells) > 2 for _, cells in sections["STATUS"])
    limits.require_within(ranges * len(links), _RANGE_STEPS, "pairs of a link and a range in [STATUS]", file)
    numbers = [_leading_number(link.id) for link in links] if ranges else []
    for _, cells in sections["STATUS"]:
        if len(cells) <= 2:
            named = by_id.get(cells[0], []) if len(cells) == 2 else []
        elif min(low := _leading_number(cells[0]), high := _leading_number(cells[1])) > 0:
            named = [link for link, number in zip(links, numbers, strict=True) if low <= number <= high]
        else:
            named = [link for link in links if cells[0] <= link.id <= cells[1]]
        state = cells[-1].upper()
        for link in named:
            # A pipe has no setting, and a range passes over check valves.
            if link.kind != "pipe" or (
                state in ("OPEN", "CLOSED") and (link.style != "CV" or len(cells) == 2)
            ):
                link.state = state


def _controls(sections: Sections) -> Iterator[tuple[str, str]]:
    for _, cells in sections["CONTROLS"]:
        if len(cells) > 2 and cells[-1].upper() != "DISABLED":
            yield cells[1], cells[2].upper()


def _rule_actions(sections: Sections) -> list[tuple[str, str]]:
    """An action reads like THEN PUMP 7 STATUS IS OPEN. After THEN or ELSE, AND adds another."""
    rules: list[list[tuple[str, str]]] = [[]]
    acting = False
    for _, cells in sections["RULES"]:
        word = cells[0].upper()
        acting = word in ("THEN", "ELSE") or (acting and word == "AND")
        if word == "RULE":
            rules.append([])
        elif word == "DISABLED":
            rules[-1].clear()
        elif acting and len(cells) > 5:
            rules[-1].append((cells[2], cells[5].upper()))
    return [action for rule in rules for action in rule]


def _leading_number(name: str) -> int:
    """EPANET compares ids by the digits that they start with."""
    digits = re.match(r"[0-9]{1,18}", name)
    return int(digits[0]) if digits else 0


def _is_zero(word: str) -> bool:
    try:
        return float(word) == 0
    except ValueError:
        return False
