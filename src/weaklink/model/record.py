"""The fields of a result, apart from the ways to show and to save it."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, Literal

from weaklink.model.plan import Item
from weaklink.text import number, printable

Status = Literal["optimal", "feasible", "relaxed", "infeasible", "unknown"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Record:
    """What a `Result` holds."""

    problem: str
    parameters: dict[str, Any]
    """All that `verify` needs to pose the question again, as JSON values."""
    network: dict[str, Any]
    method: str
    seed: int
    seconds: float
    status: Status
    cost: float
    before: float
    after: float
    objective: float | None
    """`after` under a budget and `cost` under a target; None when there is no plan."""
    bound: float | None
    """A value of the objective that, by proof, no allowed plan beats."""
    gap: float | None
    """|objective − bound| as a share of the larger of the two."""
    guarantee: str | None
    plan: list[Item]
    cut: list[Item] | None = None
    protected: list[Item] | None = None
    """What `protect` chose. The rest of the result is then the worst case that remains."""
    protection: dict[str, Any] | None = None
    """From `protect`: its `limit`, the `cost` of the choice, the worst `after` when `unprotected`, a
    `bound` on the worst case that any protection can reach, and whether all of it is `proven`."""
    measure: str = "measure"
    """What `before` and `after` count, in words."""
    labels: dict[str, str] = field(default_factory=dict)
    """The `label` of each node named here that has one, by id."""
    notes: list[str] = field(default_factory=list)

    @property
    def nodes(self) -> list[Hashable]:
        """The nodes that the plan acts on."""
        return [item["node"] for item in self.plan if "node" in item]

    @property
    def edges(self) -> list[tuple[Hashable, Hashable]]:
        """The ends of the edges that the plan acts on. `plan` has their numbers too."""
        return [(item["source"], item["target"]) for item in self.plan if "edge" in item]

    def describe(self, item: Item) -> str:
        """One plan item in words."""
        if "path" in item:
            return f"{' > '.join(map(self._name, item['path']))}  (probability {item['probability']:.4g})"
        if "node" in item:
            words = f"node {self._name(item['node'])}"
        else:
            link = "→" if self.network["directed"] else "–"
            words = f"edge {item['edge']}: {self._name(item['source'])} {link} {self._name(item['target'])}"
        return words + "".join(f", {key} {number(item[key])}" for key in ("level", "amount") if key in item)

    def _name(self, node: Hashable) -> str:
        label = self.labels.get(str(node))
        return printable(f"{node} ({label})" if label else node)
