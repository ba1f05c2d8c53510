"""Which failures make trips longest, or leave the most of them with no path."""

from weaklink.problems.traffic.problem import Traffic

__all__ = ["Traffic"]
