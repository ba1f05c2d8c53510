import multiprocessing
import os
from concurrent.futures import CancelledError, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import networkx as nx
import pytest

import weaklink as wl
from tests.promises.questions import FORMS
from tests.studies.cases import outcomes, small_graph, tangle

SPAWN = multiprocessing.get_context("spawn")


class Counting(Executor):
    """An executor that tells nothing of its workers, and counts the networks that pass through it."""

    def __init__(self, inner):
        self.inner, self.parcels = inner, 0

    def submit(self, function, *arguments):
        self.parcels += any(isinstance(argument, bytes) for argument in arguments)
        return self.inner.submit(function, *arguments)


@pytest.fixture(scope="module")
def process():
    with ProcessPoolExecutor(1, mp_context=SPAWN) as pool:
        yield pool


def test_the_same_plans_anywhere_and_the_network_sent_once(process):
    problem, limits = tangle(), {"method": "search", "iterations": 1, "seed": 5}

    def study(executor):
        curve = wl.curve(problem, range(14, 20), executor=executor, **limits)
        return outcomes([*curve, wl.best_of(problem, seeds=3, executor=executor, **limits)])

    here = study(None)
    with ThreadPoolExecutor(3) as threads:
        for executor, parcels in (Counting(threads), 0), (Counting(process), 1):
            assert study(executor) == here
            assert executor.parcels == parcels


@pytest.mark.parametrize("form", FORMS)
def test_every_form_travels(process, form):
    problem = FORMS[form](small_graph(1))
    there, here = (wl.curve(problem, [1, 2], iterations=2, executor=pool) for pool in (process, None))
    assert outcomes(there) == outcomes(here)


def test_bad_input_on_a_worker_reaches_the_caller(process):
    with pytest.raises(wl.InputError, match="nodes"):
        wl.curve(replace(tangle(), remove="edges"), [1, 2], method="spreading", executor=process)


def test_ctrl_c_ends_the_solves_on_threads():
    problem, futures = tangle(), []

    class Watched(ThreadPoolExecutor):
        def submit(self, *call):
            futures.append(super().submit(*call))
            return futures[-1]

    def press(progress):
        if futures[0].running():
            raise KeyboardInterrupt

    with Watched(1) as pool, pytest.raises(KeyboardInterrupt):
        wl.best_of(problem, seeds=2, method="search", time_limit=120, executor=pool, progress=press)
    assert isinstance(futures[0].exception(), CancelledError) and futures[1].cancelled()


def test_a_broken_pool_is_a_clear_error():
    pool = ProcessPoolExecutor(1, mp_context=SPAWN, initializer=os._exit, initargs=(1,))
    with pool, pytest.raises(wl.InputError, match="workers were lost"):
        wl.curve(tangle(), [1], executor=pool)


def test_a_function_that_cannot_travel_is_a_clear_error(process):
    problem = wl.Delay(nx.path_graph(3), pairs=[(0, 2)], budget=1, function=lambda amount: amount)
    with pytest.raises(wl.InputError, match="can't be sent"):
        wl.curve(problem, [1], executor=process)


def test_what_is_no_executor_is_refused():
    with pytest.raises(wl.InputError, match="executor"):
        wl.curve(tangle(), [1], executor=4)
