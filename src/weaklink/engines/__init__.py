"""Numerical building blocks that know nothing of any question."""
