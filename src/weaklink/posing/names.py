"""The ways to name an element, wherever one is named."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.model.network import Network
from weaklink.model.plan import Ends, Item
from weaklink.text import suggestion


class Names:
    """Turns what a user calls an element into plan items.

    A node is named by its id or its label. An edge is named by its id, as `id:X`; by its number, as
    `edge:7`; or by its ends, as a pair or as `a>b`, which covers its parallel edges too. A group is
    `group:NAME`. A bare word is the first of these that it can be: a node, if nodes can fail; an edge's
    id; its number, if only edges can fail and they have no ids; a group; or the label of some edges.

    With `protecting`, a bare number is an edge's number before it is an id.
    """

    def __init__(
        self,
        network: Network,
        kinds: tuple[str, ...],
        notes: list[str],
        *,
        groups: Collection[str] = (),
        protecting: bool = False,
    ) -> None:
        self._network, self._kinds, self._notes = network, kinds, notes
        self._groups, self._protecting = groups, protecting

    def items(self, given: Any) -> list[Item]:
        """The items of one name, or of a list of them."""
        if isinstance(given, str | Mapping | Ends) or not isinstance(given, Iterable):
            given = [given]
        return [item for name in given for item in self._items(name)]

    def _items(self, name: Any) -> list[Item]:
        if isinstance(name, Ends):
            return [name.item]
        if isinstance(name, Mapping):
            return self._by_id(str(name["id"])) if name.keys() == {"id"} else [dict(name)]
        if isinstance(name, list | np.ndarray):
            name = tuple(name)
        try:
            is_node = self._network.find(name) is not None
        except TypeError:
            raise InputError(f"{name} names no element; give an id, or a plan's item.") from None
        text = str(name)
        if is_node and "node" in self._kinds:
            if "edge" in self._kinds and self._network.edges_called(text):
                self._notes.append(f"{text} is taken to be the node; name the edge as id:{text}.")
            return [{"node": name}]
        if found := self._prefixed(text) or self._bare(text, is_node=is_node):
            return found
        if is_node:
            verb = "protect" if self._protecting else "name"
            raise InputError(
                f"{name!r} is a node, but no node can fail here; {verb} an edge, as id:ID or SOURCE>TARGET."
            )
        ends = name if isinstance(name, tuple) else text.split(">")
        if len(ends) == 2:
            return self._between(*ends)
        return self._by_id(text) if self._kinds == ("edge",) and self._has_ids else [{"node": name}]

    @property
    def _has_ids(self) -> bool:
        return "id" in self._network.edge_table

    def _prefixed(self, text: str) -> list[Item]:
        prefix, colon, rest = text.partition(":")
        if not colon:
            return []
        if prefix == "edge" and rest.isdecimal():
            return [{"edge": int(rest)}]
        return self._by_id(rest) if prefix == "id" else [{"group": rest}] if prefix == "group" else []

    def _bare(self, text: str, *, is_node: bool) -> list[Item]:
        network = self._network
        with_id = network.edges_called(text) if "edge" in self._kinds else []
        may_be_number = (
            text.isdecimal() and self._kinds == ("edge",) and (self._protecting or not self._has_ids)
        )
        if may_be_number and (int(text) < network.edge_count or not with_id):
            self._note_number(text, with_id, is_node=is_node)
            return [{"edge": int(text)}]
        if not with_id and text in self._groups:
            return [{"group": text}]
        labelled = network.edges_called(text, "label") if "edge" in self._kinds and not is_node else []
        return [{"edge": edge} for edge in with_id or labelled]

    def _note_number(self, text: str, with_id: list[int], *, is_node: bool) -> None:
        what = f"the protected {text}" if self._protecting else text
        if with_id and int(text) not in with_id:
            own = self._network.edge_table.columns["id"][int(text)]
            self._notes.append(
                f"{what[0].upper()}{what[1:]} is taken to be edge number {text}, whose id is "
                f"{own or 'empty'}; for the edge whose id is {text}, write id:{text}."
            )
        elif is_node:
            self._notes.append(f"Only edges can fail here, so {what} is edge {text}, not node {text}.")

    def _by_id(self, text: str) -> list[Item]:
        network = self._network
        if edges := network.edges_called(text):
            return [{"edge": edge} for edge in edges]
        if not self._has_ids:
            raise InputError(f"The edges of {network.name} have no ids; name one as edge:N or SOURCE>TARGET.")
        cure = suggestion(text, set(map(str, network.edge_table.columns["id"]))) or "check the id."
        raise InputError(f"{network.name} has no edge with the id {text!r}; {cure}")

    def _between(self, source: Any, target: Any) -> list[Item]:
        network = self._network
        between = network.edges_between(network.index(source), network.index(target))
        if not len(between):
            purpose = " to protect" if self._protecting else ""
            raise InputError(f"{network.name} has no edge from {source!r} to {target!r}{purpose}.")
        return [{"edge": edge} for edge in np.unique(between).tolist()]
