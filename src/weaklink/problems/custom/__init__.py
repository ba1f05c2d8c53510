"""A question whose measure is the caller's own function of the failed elements."""

from weaklink.problems.custom.problem import Custom

__all__ = ["Custom"]
