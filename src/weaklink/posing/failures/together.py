"""From the options on what fails together to a problem's `Failures`."""

from typing import Any

import numpy as np

from weaklink.errors import InputError, require_amount
from weaklink.io.building.repeats import first_of_mirror
from weaklink.model.network import Network
from weaklink.posing.failures.areas import Areas
from weaklink.posing.failures.catalogue import Failures
from weaklink.posing.failures.groups import Group, column_groups, given_groups, grouping_columns
from weaklink.posing.removal import Default, removable_kinds

OPTIONS = ("groups", "group_by", "both_ways", "radius")
_BOTH = ("node", "edge")


class Together:
    """The `OPTIONS`, checked. `remove` is None for a question that has no such option."""

    def __init__(
        self,
        network: Network,
        notes: list[str],
        remove: str | None,
        *,
        groups: Any,
        group_by: str | None,
        both_ways: bool,
        radius: float | None,
    ) -> None:
        if groups is not None and group_by is not None:
            raise InputError("Give the groups either as a table (--groups) or by a column (--group-by).")
        if not isinstance(both_ways, bool | np.bool_):
            raise InputError(f"both_ways is {both_ways!r}; it must be True or False.")
        if radius is not None:
            require_amount("The radius", radius, positive=True)
        self._network, self._notes, self._remove = network, notes, remove
        self._group_by, self._both_ways, self._radius = group_by, both_ways, radius
        self.groups: dict[str, Group] = {} if groups is None else given_groups(network, groups, notes)
        self.only_sets = groups is not None or radius is not None
        """Whether no element fails alone, unless `remove` says so."""
        self.is_asked = self.only_sets or group_by is not None or bool(both_ways)

    @property
    def kinds(self) -> tuple[str, ...]:
        """The kinds of element that can be lost, in a question that has `remove`."""
        assert self._remove is not None
        kinds = removable_kinds(self._remove)
        if self.only_sets:
            return _BOTH
        if not isinstance(self._remove, Default):
            return kinds
        if self._group_by is not None:
            return tuple(grouping_columns(self._network, self._group_by))
        return ("edge",) if self._both_ways else kinds

    def prices_alone(self, kind: str) -> bool:
        """Whether an element of a kind that can be lost may be an action by itself."""
        given = self._remove is not None and not isinstance(self._remove, Default)
        return not self.only_sets or (given and kind in removable_kinds(str(self._remove)))

    def add_column_groups(self, kinds: tuple[str, ...]) -> None:
        if self._group_by is not None:
            self.groups = column_groups(self._network, self._group_by, kinds)

    def failures(
        self,
        costs: np.ndarray,
        kinds: tuple[str, ...],
        safe: list[str],
        *,
        links_fail_once: bool,
        monotone: bool,
    ) -> Failures:
        network, size = self._network, self._network.node_count
        alone = np.repeat([self.prices_alone(kind) for kind in _BOTH], [size, network.edge_count])
        for name, group in self.groups.items():
            if self._group_by is not None:
                alone[group.members] = False
            for kind, is_one in zip(_BOTH, (group.members < size, group.members >= size), strict=True):
                if kind not in kinds and is_one.any():
                    raise InputError(
                        f"Group {name} has {kind}s, which can't fail in this question; drop them."
                    )
        first = network.first_arc if links_fail_once else None
        if self._both_ways and network.directed:
            first = _paired(network)
        failures = Failures(
            network,
            costs,
            alone,
            opposite=None if first is None or "edge" not in kinds else _opposites(size, first),
            groups=self.groups,
            safe=safe,
            areas=None
            if self._radius is None
            else Areas(network, self._radius, self._notes, maximal=monotone),
        )
        for name in safe:
            failures.group(name)
        return failures


def _paired(network: Network) -> np.ndarray:
    """For each arc, the earlier of itself and its opposite. The arcs of one link of the file go together."""
    arcs = np.arange(network.edge_count)
    first = arcs.copy() if network.first_arc is None else network.first_arc.copy()
    free = np.flatnonzero(np.bincount(first, minlength=len(arcs))[first] == 1)
    first[free] = free[first_of_mirror(network.tail[free], network.head[free])]
    return first


def _opposites(size: int, first: np.ndarray) -> np.ndarray | None:
    second = np.flatnonzero(first != np.arange(len(first)))
    opposite = np.arange(size + len(first))
    opposite[size + second], opposite[size + first[second]] = size + first[second], size + second
    return opposite if len(second) else None
