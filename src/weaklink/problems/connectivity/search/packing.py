"""The best plan that can be made of given pieces.

Pieces that neither overlap nor touch make a plan, which removes all that they don't cover. With a row for
each clique, the linear program of that choice is nearly whole, so a short dive rounds it well.
"""

import numpy as np
from scipy import sparse

from weaklink.engines.highs import Model, Solution
from weaklink.problems.connectivity.search.goal import loads
from weaklink.problems.connectivity.search.landscape import Candidate
from weaklink.problems.connectivity.search.restoring import restore_greedily
from weaklink.problems.connectivity.search.turn import Turn

_OVERDRAFT = 4.0
"""A dive may overspend, at this multiple of the usual price."""
_WHOLE = 1e-3


class Packing:
    """`pieces` has a column for each piece. Under a target, the budget is what `rival` costs."""

    def __init__(
        self, turn: Turn, pieces: sparse.csc_array, cliques: sparse.csr_array, rival: Candidate
    ) -> None:
        self._turn, self._pieces, self._price = turn, pieces, rival.price
        graph, goal = turn.landscape.graph, turn.landscape.goal
        clashes = (cliques @ pieces).tocsr().sign()
        clashes.sort_indices()
        distinct = np.unique(clashes @ turn.random.random(clashes.shape[1]), return_index=True)[1]
        clashes = clashes[distinct[np.diff(clashes.indptr)[distinct] > 1]]
        # What can't be removed is merely dear here, and is put back if a dive leaves it out.
        dearest = graph.cost[rival.removed].max(initial=0) or goal.unit
        cost = np.minimum(graph.cost / dearest, 3)
        budget = (goal.limit if goal.has_budget else rival.cost) / dearest
        self._model = model = Model(presolve="off", simplex_iteration_limit=20 * sum(clashes.shape))
        load = (loads(graph.weight @ pieces, goal.free_size) - graph.own @ pieces) / (rival.price * dearest)
        self._chosen = model.add_columns(np.minimum(load, 1e6), upper=1)
        model.add_rows(clashes, upper=1)
        spending = np.append(self._chosen, model.add_columns([_OVERDRAFT]))
        model.add_row(spending, np.append(cost @ pieces, 1), lower=cost.sum() - budget)
        self._steps = 2 * clashes.shape[0] * clashes.nnz
        """About what the first solve takes."""
        self._clock = turn.effort.deadline()
        self._relaxed = self._solve(self._steps)

    def dive(self, noise: float) -> Candidate | None:
        """Take the pieces with the largest shares, a few at a time, until all shares are whole."""
        landscape, _, _, random = self._turn
        solution = self._relaxed
        self._model.set_bounds(self._chosen, 0, 1)
        while solution.status == "optimal" and solution.values is not None:
            share = solution.values[self._chosen]
            split = np.flatnonzero((share > _WHOLE) & (share < 1 - _WHOLE))
            if not len(split):
                removed = (self._pieces @ share < 0.5) & landscape.removable
                return landscape.score(
                    restore_greedily(landscape.graph, landscape.goal, removed, random), self._price
                )
            appeal = share[split] * random.uniform(1 - noise, 1, len(split))
            batch = split[np.argsort(-appeal)[: 1 + len(split) // 30]]
            # Pieces with more than half a share can't clash with each other.
            is_safe = share[batch] > 0.51
            self._model.set_bounds(batch[is_safe] if is_safe[0] else batch[:1], 1, 1)
            solution = self._solve(self._steps // 15)
        return None

    def _solve(self, steps: int) -> Solution:
        self._turn.effort.spend(steps + self._turn.landscape.steps)
        return self._model.solve(self._clock)
