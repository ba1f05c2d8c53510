"""Answers that take many solves, each written once for all the questions."""

MOST_BUDGETS = 1000
"""The most points that a curve may have."""
