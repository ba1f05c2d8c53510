"""Which failures make it cheapest to part terminals, or pairs (Aissi, Chen and Ravi)."""

from weaklink.problems.separation.problem import Separation

__all__ = ["Separation"]
