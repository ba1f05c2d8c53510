import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest

import weaklink as wl
from tests.studies.cases import outcomes, tangle
from weaklink.studies.execution.workers import opened

distributed = pytest.importorskip("distributed")

BUDGETS = range(10, 20)
LIMITS = {"method": "search", "iterations": 1, "seed": 3}


def loopback_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def client():
    with loopback_cluster(2) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def test_the_same_plans_as_a_local_run_when_a_worker_is_killed(client):
    problem, killed = tangle(), []
    processes = client.run(os.getpid)

    def kill_a_busy_worker(progress):
        busy = [worker for worker, tasks in client.processing().items() if tasks]
        if busy and not killed and "budget 10" not in progress.stage:
            killed.append(busy[0])
            os.kill(processes[busy[0]], 9)

    there = wl.curve(problem, BUDGETS, executor=client, progress=kill_a_busy_worker, **LIMITS)

    assert outcomes(there) == outcomes(wl.curve(problem, BUDGETS, **LIMITS))
    assert killed[0] not in client.nthreads()
    plugins = client.run(lambda dask_worker: list(dask_worker.plugins))
    assert "weaklink" not in str(plugins.values())


def test_the_command(client, weaklink):
    question = "connectivity", "topohub:sndlib/germany50", "--budget", 9, "--method", "random", "--seeds", 4
    here = json.loads(weaklink(*question, "--json").stdout)
    done = weaklink(*question, "--json", "--scheduler", client.scheduler.address)
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout) | {"seconds": 0} == here | {"seconds": 0}


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr("weaklink.studies.execution.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(wl.InputError, match=f"No Dask scheduler answers at {address}"):
            wl.curve(tangle(), [1], executor=address)


def test_a_scheduler_without_workers_is_a_clear_error(monkeypatch):
    monkeypatch.setattr("weaklink.studies.execution.cluster._WORKER_SECONDS", 0.3)
    with loopback_cluster(0) as cluster, pytest.raises(wl.InputError, match="has no workers"):
        wl.curve(tangle(), [1], executor=cluster.scheduler_address)


def test_losing_every_worker_is_a_clear_error(monkeypatch):
    monkeypatch.setattr("weaklink.studies.execution.cluster._WORKER_SECONDS", 1)
    with loopback_cluster(1) as cluster, pytest.raises(wl.InputError, match="workers were lost"):
        address = cluster.scheduler_address
        wl.curve(tangle(), range(1, 200), executor=address, progress=lambda _: cluster.scale(0), **LIMITS)


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "weaklink.studies.execution.cluster", None)
    with pytest.raises(wl.InputError, match="pip install distributed"):
        wl.curve(tangle(), [1], executor="")


def leftovers(client):
    on_scheduler = client.run_on_scheduler(
        lambda dask_scheduler: [*dask_scheduler.plugins, *dask_scheduler.worker_plugins]
    )
    on_workers = client.run(lambda dask_worker: list(dask_worker.plugins)).values()
    return [name for names in (on_scheduler, *on_workers) for name in names if "weaklink" in name]


def eventually(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.1)
    return False


@contextmanager
def python(program):
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.terminate()


WORKER = """
import asyncio, distributed, sys
{}
async def work():
    async with distributed.Worker({!r}, host="127.0.0.1", dashboard_address="127.0.0.1:0") as worker:
        await worker.finished()
asyncio.run(work())
"""


@pytest.mark.parametrize(
    ("change", "edition"),
    [
        ("sys.modules['weaklink'] = None", "no weaklink"),
        ("import weaklink; weaklink.__version__ = '0.0.1'", "weaklink 0.0.1"),
    ],
)
def test_a_worker_without_this_weaklink_is_refused_and_left_running(client, change, edition):
    eventually(lambda: len(client.nthreads()) == 2)
    fit = set(client.nthreads())
    with ExitStack() as stack:
        with (
            pytest.raises(wl.InputError, match=f"joined .* has {edition}"),
            opened(client, tangle().network) as executor,
        ):
            stack.enter_context(python(WORKER.format(change, client.scheduler.address)))
            assert eventually(lambda: set(client.nthreads()) - fit)
            for future in [executor.submit(time.sleep, 0.05) for _ in range(12)]:
                future.result()
        with pytest.raises(wl.InputError, match=f"worker at .* has {edition}"):
            wl.curve(tangle(), [1], executor=client)
        assert len(client.nthreads()) == 3 and not leftovers(client)
    assert eventually(lambda: set(client.nthreads()) == fit)


def test_a_client_that_is_terminated_leaves_nothing_behind(client):
    program = f"""
import networkx, time, weaklink
from weaklink.studies.execution.workers import opened
with opened({client.scheduler.address!r}, weaklink.Connectivity(networkx.path_graph(3), budget=1).network):
    time.sleep(100)
"""
    with python(program):
        assert eventually(lambda: len(leftovers(client)) == 4)
    assert eventually(lambda: not leftovers(client))
