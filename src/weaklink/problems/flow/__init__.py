"""Which failures or downgrades lower the maximum flow the most (Aissi, Chen and Ravi)."""

from weaklink.problems.flow.problem import Flow

__all__ = ["Flow"]
