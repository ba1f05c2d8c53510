"""Which lost edges raise the effective resistance between two nodes most (Etesami)."""

from weaklink.problems.resistance.problem import Resistance

__all__ = ["Resistance"]
