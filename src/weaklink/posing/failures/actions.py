"""All that can fail in a problem, as numbered actions, which is how a search sees it."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from weaklink.model.network import Network
from weaklink.model.plan import Bundle, Plan
from weaklink.posing.elements import bundle_on, elements_of, plan_on


class Actions:
    """Action `a` costs `cost[a]`, which is finite, and takes the elements `member[start[a]:start[a + 1]]`.

    Elements are numbered with the nodes first. Actions may overlap. The first ones take one element, or
    an arc with its opposite; the last `len(sets)` are the groups and areas, each with its (kind, key).
    """

    def __init__(
        self,
        network: Network,
        cost: np.ndarray,
        start: np.ndarray,
        member: np.ndarray,
        sets: Sequence[tuple[str, Any]] = (),
        *,
        complete: bool = True,
    ) -> None:
        self.network, self.cost, self.start, self.member, self.sets = network, cost, start, member, sets
        self.complete = complete
        """False if there are too many to list, so that trying all of these proves nothing."""
        self._first_set = len(cost) - len(sets)

    def __len__(self) -> int:
        return len(self.cost)

    def members(self, action: int) -> np.ndarray:
        return self.member[self.start[action] : self.start[action + 1]]

    def elements(self, chosen: Iterable[int]) -> np.ndarray:
        """The distinct elements that these actions take, in order."""
        return np.unique(np.concatenate([self.member[:0], *map(self.members, chosen)]))

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """A row for each action and a column for each element, with 1 for a member."""
        shape = len(self), self.network.node_count + self.network.edge_count
        return sparse.csr_array((np.ones(len(self.member)), self.member, self.start), shape=shape)

    @cached_property
    def by_element(self) -> sparse.csr_array:
        """The transpose of `matrix`."""
        return self.matrix.T.tocsr()

    def plan(self, chosen: Iterable[int]) -> Plan:
        """The plan that takes these actions."""
        alone: list[int] = []
        bundles: list[Bundle] = []
        for action in sorted(map(int, chosen)):
            members = self.members(action)
            if action >= self._first_set:
                bundles.append(bundle_on(self.network, *self.sets[action - self._first_set], members))
            elif len(members) > 1:
                bundles.append(
                    bundle_on(self.network, "edge", int(members[0]) - self.network.node_count, members)
                )
            else:
                alone.append(members[0])
        loose = plan_on(self.network, np.array(alone, dtype=np.int64))
        return Plan(nodes=loose.nodes, edges=loose.edges, bundles=bundles)

    def of(self, plan: Plan) -> list[int]:
        """The actions of a plan, as far as they are among these."""
        named = [
            self._numbers.get((bundle.kind, bundle.key)) for bundle in plan.bundles if bundle.kind != "edge"
        ]
        arcs = [self.network.node_count + bundle.key for bundle in plan.bundles if bundle.kind == "edge"]
        alone = self.alone[[*elements_of(self.network, plan.loose()).tolist(), *arcs]]
        return sorted({*alone[alone >= 0].tolist(), *(action for action in named if action is not None)})

    @cached_property
    def alone(self) -> np.ndarray:
        """For each element, the action that takes just it, or it and its opposite; -1 if there is none."""
        action = np.full(self.network.node_count + self.network.edge_count, -1)
        sizes = np.diff(self.start[: self._first_set + 1])
        action[self.member[: sizes.sum()]] = np.repeat(np.arange(self._first_set), sizes)
        return action

    @cached_property
    def _numbers(self) -> dict[tuple[str, Any], int]:
        return {head: action for action, head in enumerate(self.sets, self._first_set)}
