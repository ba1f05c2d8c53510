"""Checks on the input that the flow and separation questions share."""

import math
from numbers import Real
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.table import Table


def check_summable(table: Table, values: np.ndarray, name: str) -> None:
    """Refuse numbers so large that their sums and products would overflow."""
    faulty = (values > 1e100) & (values < math.inf)
    table.refuse(faulty, f"{name} is above 1e100; if it stands for no limit, write inf.")


def check_epsilon(epsilon: Any) -> None:
    """Refuse an ε that no guarantee holds for."""
    if not (isinstance(epsilon, Real) and 0 < float(epsilon) < math.inf):
        raise InputError(f"epsilon is {epsilon!r}; it must be a number above 0.")
