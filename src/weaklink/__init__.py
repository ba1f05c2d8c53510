"""Find the few failures that would hurt a network most, and what to protect first."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from weaklink.errors import InputError
    from weaklink.io import read
    from weaklink.network import Network
    from weaklink.problems.base import Problem
    from weaklink.problems.congestion import Congestion
    from weaklink.problems.connectivity import Connectivity
    from weaklink.problems.consensus import Consensus
    from weaklink.problems.delay import Delay
    from weaklink.problems.flow import Flow
    from weaklink.problems.resistance import Resistance
    from weaklink.problems.separation import Separation
    from weaklink.result import Result
    from weaklink.solver import Interrupted, Progress, solve
    from weaklink.verification import verify

__all__ = [
    "Congestion",
    "Connectivity",
    "Consensus",
    "Delay",
    "Flow",
    "InputError",
    "Interrupted",
    "Network",
    "Problem",
    "Progress",
    "Resistance",
    "Result",
    "Separation",
    "read",
    "solve",
    "verify",
]

# Names load on first use, so that `weaklink --help` doesn't wait for NumPy and Numba.
_HOMES = {
    "Congestion": "problems.congestion",
    "Connectivity": "problems.connectivity",
    "Consensus": "problems.consensus",
    "Delay": "problems.delay",
    "Flow": "problems.flow",
    "InputError": "errors",
    "Interrupted": "solver",
    "Network": "network",
    "Problem": "problems.base",
    "Progress": "solver",
    "Resistance": "problems.resistance",
    "Result": "result",
    "Separation": "problems.separation",
    "read": "io",
    "solve": "solver",
    "verify": "verification",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
