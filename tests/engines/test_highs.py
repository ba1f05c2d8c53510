import math

import numpy as np
import pytest

from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model


def test_rows_and_integrality_can_be_added_between_solves():
    model = Model(maximise=True)
    x = model.add_columns([5, 4], upper=1)
    model.add_row(x, [3, 2], upper=4)
    assert model.solve(Clock()).bound == pytest.approx(4 + 10 / 3)
    model.set_integer(x)
    assert model.solve(Clock()).values == pytest.approx([1, 0])
    model.add_sums((x[:1], 1), (x[1:], 1), lower=2)
    assert model.solve(Clock()).status == "infeasible"


def test_a_stopped_clock_proves_nothing():
    model, clock = Model(), Clock()
    model.add_columns(np.ones(3), lower=1)
    clock.stop()
    solution = model.solve(clock)
    assert (solution.status, solution.values, solution.bound) == ("stopped", None, -math.inf)
