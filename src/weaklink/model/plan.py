"""A plan by node and edge index."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

Item = dict[str, Any]


class Ends(tuple[Any, Any]):
    """An edge's source and target, as a pair that remembers which of several parallel edges it is."""

    item: Item

    def __new__(cls, item: Item) -> "Ends":
        ends = super().__new__(cls, (item["source"], item["target"]))
        ends.item = item
        return ends

    def __getnewargs__(self) -> tuple[Item]:
        return (self.item,)


class Failed(tuple[Any, ...]):
    """The failed nodes and then the failed edges, in their own names.

    An edge goes by its id, or by its two ends where it has none. `items` has them as a plan lists them.
    """

    items: list[Item]

    def __new__(cls, items: list[Item]) -> "Failed":
        names = (item["node"] if "node" in item else item.get("id") or Ends(item) for item in items)
        failed = super().__new__(cls, names)
        failed.items = items
        return failed

    def __getnewargs__(self) -> tuple[list[Item]]:
        return (self.items,)

    @property
    def nodes(self) -> list[Any]:
        return [name for name, item in zip(self, self.items, strict=True) if "node" in item]

    @property
    def edges(self) -> list[Any]:
        return [name for name, item in zip(self, self.items, strict=True) if "edge" in item]


class Route(NamedTuple):
    """One path of a mixed strategy."""

    nodes: tuple[int, ...]
    edges: tuple[int, ...]
    probability: float


class Bundle(NamedTuple):
    """One action that takes a set of elements."""

    kind: str
    """"group", "area", or "edge" for an arc with its opposite."""
    key: Any
    """The group's name, the disk's (x, y, radius), or the number of the first arc."""
    nodes: tuple[int, ...] = ()
    edges: tuple[int, ...] = ()


@dataclass(init=False, eq=False)
class Plan:
    """A set of actions. It copies what it is given, so a search may go on using its arrays."""

    nodes: np.ndarray
    edges: np.ndarray
    """All that the plan acts on, the members of its bundles included."""
    bundles: tuple[Bundle, ...]
    levels: np.ndarray | None
    """When downgrading: the level of each of `nodes`."""
    amounts: np.ndarray | None
    """When delaying: what is spent on each of `nodes`, then on each of `edges`."""
    routes: tuple[Route, ...]
    cut: np.ndarray | None
    """The edges of the cut that is left, for the questions that show one."""

    def __init__(
        self,
        *,
        nodes: ArrayLike = (),
        edges: ArrayLike = (),
        levels: ArrayLike | None = None,
        amounts: ArrayLike | None = None,
        routes: Iterable[Route] = (),
        cut: ArrayLike | None = None,
        bundles: Iterable[Bundle] = (),
    ) -> None:
        self.nodes = np.array(nodes, dtype=np.int64)
        self.edges = np.array(edges, dtype=np.int64)
        self.bundles = tuple(bundles)
        if self.bundles:
            nodes, edges = self._bundled()
            self.nodes, self.edges = np.union1d(self.nodes, nodes), np.union1d(self.edges, edges)
        self.levels = None if levels is None else np.array(levels, dtype=np.int64)
        self.amounts = None if amounts is None else np.array(amounts, dtype=float)
        self.routes = tuple(routes)
        self.cut = None if cut is None else np.array(cut, dtype=np.int64)

    def __len__(self) -> int:
        return len(self.nodes) + len(self.edges) + len(self.routes)

    def loose(self) -> "Plan":
        """The plan without its bundles and their members."""
        if not self.bundles:
            return self
        nodes, edges = self._bundled()
        return Plan(nodes=np.setdiff1d(self.nodes, nodes), edges=np.setdiff1d(self.edges, edges))

    def _bundled(self) -> tuple[np.ndarray, np.ndarray]:
        nodes = [node for bundle in self.bundles for node in bundle.nodes]
        edges = [edge for bundle in self.bundles for edge in bundle.edges]
        return np.array(nodes, dtype=np.int64), np.array(edges, dtype=np.int64)
