"""The code that runs on a Dask cluster before it is known that weaklink is there.

Each piece is defined inside a function, so that Dask sends its code and not its name. None may refer to
anything else of weaklink's, except by importing it as it runs.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from distributed import SchedulerPlugin, WorkerPlugin


def _digest() -> str:
    files = Path(__file__).parents[2].rglob("*.py")
    sources = sorted(file.read_bytes().replace(b"\r\n", b"\n") for file in files)
    return hashlib.sha256(b"".join(sources)).hexdigest()[:8]


BUILD = _digest()
"""Tells apart two states of the source that share a version number."""


def surveyor() -> Callable[[], str]:
    """A function that says which weaklink its process has."""
    home = __name__

    def edition() -> str:
        try:
            version = import_module("weaklink").__version__
        except ImportError:
            return "no weaklink"
        try:
            return f"weaklink {version} (build {import_module(home).BUILD})"
        except (ImportError, AttributeError):
            return f"weaklink {version} (another build)"

    return edition


def runner() -> Callable[[bytes], Any]:
    """A function that makes a pickled call, but only with this very weaklink: a worker can join late."""
    edition = surveyor()
    ours = edition()

    def weaklink(call: bytes) -> Any:
        if (theirs := edition()) != ours:
            raise ImportError(theirs, name="weaklink")
        return pickle.loads(call)()

    return weaklink


def courier(token: str, parcel: bytes) -> WorkerPlugin:
    """Brings the network to each worker once, also to one that joins late or restarts."""
    edition = surveyor()
    ours = edition()

    class Courier(WorkerPlugin):
        def __init__(self, parcel: bytes) -> None:
            self.parcel = parcel

        def setup(self, worker: Any) -> None:
            parcel, self.parcel = self.parcel, b""
            # An error here would end a worker that is starting. One without the network asks for it later.
            with suppress(Exception):
                if edition() == ours:
                    delivery = import_module("weaklink.studies.execution.delivery")
                    self.network = delivery.unpack(token, parcel)

        def teardown(self, worker: Any) -> None:
            self.network = None

    return Courier(parcel)


def sweeper(name: str, owner: str) -> SchedulerPlugin:
    """Withdraws the plugins of this name when their client goes, however it ends."""

    class Sweeper(SchedulerPlugin):
        def remove_client(self, scheduler: Any, client: str) -> None:
            if client == owner:
                scheduler.remove_plugin(name)
                if name in scheduler.worker_plugins:
                    scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, name)

    return Sweeper()
