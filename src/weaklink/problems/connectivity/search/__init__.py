"""Heuristic search for every form of the connectivity question."""

from weaklink.problems.connectivity.search.rounds import Search, search, settle_if_trivial

__all__ = ["Search", "search", "settle_if_trivial"]
