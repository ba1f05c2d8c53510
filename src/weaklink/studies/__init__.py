"""Answers that take many solves, each written once for all the questions."""

PROTECTABLE = ("connectivity", "flow", "separation", "resistance", "consensus")
"""The questions whose plans pick whole elements, which is what a protection can rule out."""

MOST_BUDGETS = 1000
"""The most points that a curve may have."""
