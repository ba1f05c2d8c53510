"""The least effort that keeps given pairs of nodes far apart (Alharbi, Nguyen and Thai)."""

from weaklink.problems.delay.problem import Delay

__all__ = ["Delay"]
