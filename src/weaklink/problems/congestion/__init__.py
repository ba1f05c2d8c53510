"""The route on which a small competing flow costs the users the most throughput (Fu and Modiano)."""

from weaklink.problems.congestion.problem import Congestion

__all__ = ["Congestion"]
