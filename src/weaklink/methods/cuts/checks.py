"""The check on capacities and costs that flow and separation share."""

import math

import numpy as np

from weaklink.model.table import Table


def check_summable(table: Table, values: np.ndarray, name: str) -> None:
    """Refuse numbers so large that their sums and products would overflow."""
    faulty = (values > 1e100) & (values < math.inf)
    table.refuse(faulty, f"{name} is above 1e100; if it stands for no limit, write inf.")
