"""The good plans that the search keeps."""

import numpy as np

from weaklink.problems.connectivity.search.landscape import Candidate

_MOST_PLANS = 16
_ALIKE = 0.15
"""Two plans are alike if they differ in no more vertices than this share of their removals."""


def pooled(pool: list[Candidate], *new: Candidate) -> list[Candidate]:
    """The best plans, best first; of two that are alike only the better, and the newer if they are equal."""
    for candidate in new:
        limit = _ALIKE * np.count_nonzero(candidate.removed)
        is_alike = [np.count_nonzero(other.removed != candidate.removed) <= limit for other in pool]
        if not any(
            alike and other.rank < candidate.rank for other, alike in zip(pool, is_alike, strict=True)
        ):
            unlike = [other for other, alike in zip(pool, is_alike, strict=True) if not alike]
            pool = sorted([candidate, *unlike], key=lambda each: each.rank)[:_MOST_PLANS]
    return [each for each in pool if each.rank[0] == pool[0].rank[0]]
