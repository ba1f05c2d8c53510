"""Which failures leave the most demand without water or power."""

from weaklink.problems.supply.problem import Supply

__all__ = ["Supply"]
