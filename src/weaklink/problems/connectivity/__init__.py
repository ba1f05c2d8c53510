"""Which failures part the most pairs of nodes (Dinh, Xuan, Thai, Pardalos and Znati)."""

from weaklink.problems.connectivity.problem import Connectivity

__all__ = ["Connectivity"]
