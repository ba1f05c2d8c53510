import math
from concurrent.futures import ThreadPoolExecutor

import highspy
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


def callers_own_run():
    own = highspy.Highs()
    own.setOptionValue("output_flag", False)
    own.setOptionValue("threads", 2)
    own.addVar(0, 1)
    return own.run()


def small_program():
    model = Model()
    model.add_row(model.add_columns([2, 3]), [1, 1], lower=2)
    return model


def test_the_callers_models_and_ours_take_turns_on_different_numbers_of_threads():
    for _ in range(2):
        assert callers_own_run() == highspy.HighsStatus.kOk
        assert small_program().solve(Clock()).objective == 4


def test_ours_runs_on_a_thread_that_the_callers_models_have_used():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(callers_own_run).result() == highspy.HighsStatus.kOk
        assert pool.submit(small_program().solve, Clock()).result().objective == 4
        assert pool.submit(callers_own_run).result() == highspy.HighsStatus.kOk


@pytest.mark.parametrize(("failures", "status", "bound"), [(1, "optimal", 4), (2, "stopped", -math.inf)])
def test_a_run_that_fails_is_tried_again_and_never_believed(monkeypatch, failures, status, bound):
    run, outcomes = highspy.Highs.run, [highspy.HighsStatus.kError] * failures

    def failing(self):
        outcome = run(self)
        return outcomes.pop() if outcomes else outcome

    monkeypatch.setattr(highspy.Highs, "run", failing)
    solution = small_program().solve(Clock())
    assert (solution.status, solution.bound) == (status, bound)


def test_a_row_with_no_columns_can_be_infeasible():
    model = Model()
    model.add_row([], [], lower=1)
    assert model.solve(Clock()).status == "infeasible"
