"""The fields of a result, apart from the ways to show and to save it."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, Literal

from weaklink.model.plan import Ends, Item
from weaklink.text import number, printable

Status = Literal["optimal", "feasible", "relaxed", "infeasible", "unknown", "given"]


CONSEQUENCES = ("unserved", "trips", "cut_off")
"""The fields that say who suffers from the plan, and so go wherever it goes."""
NO_GUARANTEE = "No guarantee says by how much this plan is over its budget or short of its target."
"""The note of a `relaxed` result whose method was cut short, or whose theorem didn't apply."""
_MOST_MEMBERS_SHOWN = 4


class Planned:
    """For what holds a plan."""

    plan: list[Item]

    @property
    def nodes(self) -> list[Hashable]:
        """The nodes that the plan acts on."""
        return list(dict.fromkeys(item["node"] for item in elements(self.plan) if "node" in item))

    @property
    def edges(self) -> list[tuple[Hashable, Hashable]]:
        """The ends of the edges that the plan acts on. `plan` has their numbers and ids too."""
        return list({item["edge"]: Ends(item) for item in elements(self.plan) if "edge" in item}.values())


class Naming:
    """For what shows plan items, and says what was measured."""

    problem: str
    measure: str
    unit: str | None
    network: dict[str, Any]
    labels: dict[str, str]

    def describe(self, item: Item) -> str:
        """One plan item in words."""
        if "path" in item:
            return f"{' > '.join(map(self.node_name, item['path']))}  (probability {item['probability']:.4g})"
        if "candidate" in item:
            link = "→" if self.network["directed"] and not item.get("two_way") else "–"
            ends = f"{self.node_name(item['source'])} {link} {self.node_name(item['target'])}"
            return f"{ends} (candidate {item['candidate']}, which becomes {edge_name(item)})"
        if "node" in item:
            words = f"node {self.node_name(item['node'])}"
        elif "edge" in item:
            link = "–" if "members" in item or not self.network["directed"] else "→"
            ends = f"{self.node_name(item['source'])} {link} {self.node_name(item['target'])}"
            words = f"{edge_name(item)}: {ends}{', both ways' if 'members' in item else ''}"
        else:
            return (
                f"{set_name(item)}: {self._members(item['members'])}" if "members" in item else set_name(item)
            )
        return words + "".join(f", {key} {number(item[key])}" for key in ("level", "amount") if key in item)

    def brief(self, item: Item) -> str:
        """A plan item in a few characters, by the names that its owner knows."""
        if "path" in item:
            return printable(">".join(map(str, item["path"])))
        if "group" in item or "area" in item:
            return set_name(item)
        if "id" in item or "label" in item:
            name = item.get("label") or edge_name(item)
        else:
            ends = [str(item[key]) for key in ("node", "source", "target") if key in item]
            link = "→" if self.network["directed"] and "members" not in item else "–"
            name = link.join(self.labels.get(end, end) for end in ends)
        figures = "".join(f" ({key} {number(item[key])})" for key in ("level", "amount") if key in item)
        return printable(name) + figures

    def node_name(self, node: Hashable) -> str:
        """A node's id, with its label if it has one."""
        label = self.labels.get(str(node))
        return printable(f"{node} ({label})" if label else node)

    def _members(self, members: list[Item]) -> str:
        shown = ", ".join(map(self.brief, members[:_MOST_MEMBERS_SHOWN])) or "nothing that can fail"
        rest = len(members) - _MOST_MEMBERS_SHOWN
        return shown + (f" and {rest:,} more" if rest > 0 else "")


@dataclass(frozen=True, kw_only=True, repr=False)
class Record(Planned, Naming):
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
    `bound` on the worst case that any protection can reach, and whether all of it is `proven`. If it
    isn't `checked`, there was no time to attack any choice hard enough: nothing is then protected, and
    `untested` has what looked best."""
    added: list[Item] | None = None
    """What `reinforce` chose. The rest of the result is then the worst case that remains, on the
    network that `model.growth.grown` makes; `network` still describes the one that was given."""
    reinforcement: dict[str, Any] | None = None
    """From `reinforce`: as `protection`, with the worst `after` when `unreinforced`, and the measure of
    the `intact` network before it grew."""
    measure: str = "measure"
    """What `before` and `after` count, in words."""
    labels: dict[str, str] = field(default_factory=dict)
    """The `label` of each node named here that has one, by id."""
    notes: list[str] = field(default_factory=list)
    unit: str | None = None
    """The unit of `before` and `after`, where the file names one."""
    unserved: dict[Hashable, float] | None = None
    """From `supply`: the shortfall of each node that has one, the largest first."""
    trips: list[Item] | None = None
    """From `traffic`: the trips that suffer most, each with its `source`, `target` and `flow`, and its
    distance `before` and `after`."""
    cut_off: list[Hashable] | None = None
    """From `evaluate`: the nodes that survive, but are cut off."""

    @property
    def is_checked(self) -> bool:
        """False for a protection or a reinforcement that there was no time to attack in earnest."""
        return bool((self.protection or self.reinforcement or {}).get("checked", True))


def elements(items: list[Item]) -> list[Item]:
    """The items, with each set of elements replaced by its members."""
    return [element for item in items for element in item.get("members", [item])]


def edge_name(item: Item) -> str:
    """What an edge's owner calls it.

    >>> edge_name({"edge": 48, "id": "189", "kind": "pipe"}), edge_name({"edge": 7})
    ('pipe 189', 'edge 7')
    >>> edge_name({"edge": 0, "id": "L1", "label": "Mill Road"})
    'Mill Road (link L1)'
    """
    # "edge 7" is always the number, so an id goes under another word.
    name = f"{item.get('kind', 'link')} {item['id']}" if "id" in item else f"edge {item['edge']}"
    return printable(f"{item['label']} ({name})" if "label" in item else name)


def set_name(item: Item) -> str:
    """The name of a group or an area."""
    if "group" in item:
        return printable(f"group {item['group']}")
    return f"area around {item['area']['x']:.9g}, {item['area']['y']:.9g}"
