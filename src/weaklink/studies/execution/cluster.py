"""A Dask cluster as an executor. Only this module needs the `dask` extra."""

import logging
import pickle
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

import cloudpickle
from distributed import Client, KilledWorker

from weaklink.engines.clock import Clock
from weaklink.errors import InputError
from weaklink.model.network import Network
from weaklink.studies.execution.delivery import token_of
from weaklink.studies.execution.envoys import courier, runner, surveyor, sweeper

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 60
"""How long a cluster may be without workers, at the start or later."""


@contextmanager
def cluster(scheduler: str | Client, network: Network) -> Iterator[Executor]:
    """An executor on the cluster, all of whose workers hold the network while it is open."""
    with ExitStack() as stack:
        client = stack.enter_context(_connect(scheduler)) if isinstance(scheduler, str) else scheduler
        address, name = client.scheduler.address, f"weaklink-{uuid.uuid4().hex}"
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The Dask scheduler at {address} has no workers; start some with: dask worker {address}"
            ) from None
        try:
            for worker, edition in client.run(surveyor()).items():
                if edition != surveyor()():
                    raise _mismatch(f"The Dask worker at {worker}", edition)
            stack.callback(_withdraw, client, name)
            client.register_plugin(sweeper(name, client.id), name=name)
            client.register_plugin(courier(token_of(network), pickle.dumps(network)), name=name)
        except InputError:
            raise
        except Exception as error:  # Dask raises here whatever went wrong on the other machine.
            raise InputError(
                f"The cluster at {address} couldn't take the network ({error}); its scheduler and workers "
                "need the same versions of Python and Dask as this machine."
            ) from error
        try:
            yield _Cluster(client)
        except ImportError as error:
            if error.name != "weaklink":
                raise
            raise _mismatch(f"A worker that joined the cluster at {address}", str(error)) from None
        except KilledWorker as error:
            raise InputError(
                f"One solve ended {error.allowed_failures + 1} workers in a row; give them more memory."
            ) from error


@contextmanager
def _connect(address: str) -> Iterator[Client]:
    """A client of our own. It would log a lost scheduler as a traceback, ahead of the error that says so."""
    if not address.strip():
        raise InputError("The scheduler's address is empty; give it as tcp://HOST:8786.")
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}); check that `dask scheduler` is running "
            "there, and that the address has the form tcp://HOST:8786."
        ) from None

    def has_no_traceback(record: logging.LogRecord) -> bool:
        return not record.exc_info

    log = logging.getLogger("distributed.client")
    log.addFilter(has_no_traceback)
    try:
        yield client
    finally:
        client.close()
        log.removeFilter(has_no_traceback)


def _mismatch(worker: str, edition: str) -> InputError:
    return InputError(
        f"{worker} has {edition}, and this machine has {surveyor()()}; "
        "install the same weaklink there, and start the worker again."
    )


def _withdraw(client: Client, name: str) -> None:
    for unregister in client.unregister_worker_plugin, client.unregister_scheduler_plugin:
        # A worker may die, or the scheduler be gone, and neither should cost the caller a finished study.
        with suppress(OSError, RuntimeError, KeyError, ValueError):
            if client.status == "running":
                unregister(name)


class _Cluster(Executor):
    """Dask's own executor, plus the number of jobs that run at once, and a check that any can."""

    def __init__(self, client: Client) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._patience = Clock(_WORKER_SECONDS)
        self._run = runner()
        self.num_workers = max(1, sum(client.nthreads().values()))

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        return self._executor.submit(self._run, cloudpickle.dumps(partial(function, *arguments, **options)))

    def require_workers(self) -> None:
        """Dask itself would wait for a new worker for ever."""
        if self._patience.elapsed() < _WORKER_SECONDS / 20:
            return
        # A lost scheduler cancels the tasks, which says so.
        with suppress(OSError, RuntimeError):
            if self._client.nthreads():
                self._patience = Clock(_WORKER_SECONDS)
        if self._patience.stopped():
            raise BrokenExecutor(f"the cluster has had none for {_WORKER_SECONDS} s")
