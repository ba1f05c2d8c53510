"""The `kernel` decorator: Numba, without the GIL, behind a cache that can be trusted."""

import hashlib
import inspect
import os
import stat
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

from weaklink.engines.clock import compiling

F = TypeVar("F", bound=Callable[..., Any])

_njit: Any = numba.njit  # Its type stubs leave out the options that cut compile time.


def kernel(function: F) -> F:
    """Compile on first call. Keep each call short: neither a deadline nor Ctrl-C can stop one."""
    dispatcher = _njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    # Where no folder is writable, compile anew in each process.
    with suppress(RuntimeError):
        dispatcher._cache = _Cache(function)
    return cast(F, dispatcher)


def inner(function: F) -> F:
    """A kernel that only other kernels call, and that allocates nothing.

    It compiles faster than a `kernel`, and skips the reference counting that would otherwise take
    most of the time of a small function that is handed a tuple of arrays.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False, "forceinline": True}
    return cast(F, _njit(error_model="numpy", **options)(function))


class _TemporaryLocator(caching.UserWideCacheLocator):
    """The last resort, for when both the install folder and the home folder are read-only."""

    def get_cache_path(self) -> str:
        return str(self._root() / self.get_suitable_cache_subpath(self._py_file))

    def ensure_cache_path(self) -> None:
        root = self._root()
        root.mkdir(mode=0o700, exist_ok=True)
        found = root.lstat()
        # The cache holds code, so nobody else may be able to write to it.
        # Windows has no such modes, and gives each user a temporary folder of their own.
        is_private = os.name == "nt" or (found.st_uid == self._user() and not found.st_mode & 0o077)
        if not stat.S_ISDIR(found.st_mode) or not is_private:
            raise PermissionError(root)
        super().ensure_cache_path()

    def _root(self) -> Path:
        return Path(tempfile.gettempdir()) / f"weaklink-kernels-{self._user()}"

    @staticmethod
    def _user() -> int:
        return os.getuid() if hasattr(os, "getuid") else -1


class _CacheImpl(caching.CompileResultCacheImpl):
    _locator_classes = (*caching.CompileResultCacheImpl._locator_classes, _TemporaryLocator)  # type: ignore[assignment]


class _LabelledFiles(caching.IndexDataCacheFile):
    """Each file of machine code says what it was compiled from.

    Numba writes its index first and reuses file names, so after a failed write, or two at once, the
    index points at other code.
    """

    def save(self, key: Any, data: Any) -> None:
        super().save(key, ((numba.__version__, key), data))

    def load(self, key: Any) -> Any:
        label, data = super().load(key) or (None, None)
        return data if label == (numba.__version__, key) else None


class _Cache(caching.FunctionCache):
    """Numba's own key covers a kernel's file alone; this one covers the files of its callees too."""

    _impl_class = _CacheImpl

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _LabelledFiles(self.cache_path, self._impl.filename_base, stamp)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return super()._index_key(sig, codegen), _source_digest(self._py_func.__module__)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # A stale or damaged entry can fail to unpickle in any way.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


@cache
def _source_digest(name: str) -> str:
    """A digest of a module and of every module whose kernels or tuple types it uses, with their constants."""
    names, waiting = {name, __name__}, [name]
    while waiting:
        found = {_home(value) for value in vars(sys.modules[waiting.pop()]).values()}
        new = {home for home in found - names if home.startswith("weaklink.")}
        names |= new
        waiting += new
    digest = hashlib.sha256()
    for each in sorted(names):
        module = sys.modules[each]
        digest.update(Path(inspect.getfile(module)).read_bytes())
        # A number is compiled in, even if it comes from a module that has no kernels.
        numbers = [item for item in vars(module).items() if isinstance(item[1], int | float)]
        digest.update(repr(numbers).encode())
    return digest.hexdigest()


def _home(value: Any) -> str:
    if isinstance(value, ModuleType):
        return value.__name__
    is_tuple_type = isinstance(value, type) and issubclass(value, tuple)
    return value.__module__ if is_tuple_type or numba.extending.is_jitted(value) else ""


class _StopTheClock(event.Listener):
    def on_start(self, event: Any) -> None:
        compiling.begin()

    def on_end(self, event: Any) -> None:
        compiling.end()


event.register("numba:compile", _StopTheClock())
