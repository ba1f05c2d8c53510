"""A question in a user's own file, which says as little as it can."""

from dataclasses import dataclass
from functools import partial

import numpy as np

import weaklink as wl


@dataclass(eq=False, kw_only=True)
class OddDegrees(wl.Problem):
    """Not monotone, so no shortcut may be taken with it."""

    name = "odd-degrees"
    harm_lowers = False
    acts_on = ("edge",)
    measure_name = "sum of the cubes of the odd degrees"

    def _evaluate(self, plan):
        degree = np.bincount(np.delete([self.network.tail, self.network.head], plan.edges, axis=1).ravel())
        return (degree[degree % 2 == 1] ** 3).sum()


FORMS = {"degrees": partial(OddDegrees, budget=3)}
