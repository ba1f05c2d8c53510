"""Which lost edges slow distributed averaging most (Etesami)."""

from weaklink.problems.consensus.problem import Consensus

__all__ = ["Consensus"]
