"""Heuristic search for every form of the connectivity question."""

from weaklink.problems.connectivity.search.rounds import Search, search

__all__ = ["Search", "search"]
