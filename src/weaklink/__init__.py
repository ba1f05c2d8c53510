"""Find the few failures that would hurt a network most, and what to protect first."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from weaklink.errors import InputError, MeasureError
    from weaklink.io import Points, load, read, read_pairs, read_paths, write
    from weaklink.model.curve import Curve
    from weaklink.model.network import Network
    from weaklink.model.ranking import Ranking
    from weaklink.model.result import Result
    from weaklink.posing.problem import Problem
    from weaklink.problems.congestion import Congestion
    from weaklink.problems.connectivity import Connectivity
    from weaklink.problems.consensus import Consensus
    from weaklink.problems.custom import Custom
    from weaklink.problems.delay import Delay
    from weaklink.problems.flow import Flow
    from weaklink.problems.resistance import Resistance
    from weaklink.problems.separation import Separation
    from weaklink.problems.supply import Supply
    from weaklink.problems.traffic import Traffic
    from weaklink.report.page import write_report
    from weaklink.report.plots import plot
    from weaklink.solver import Interrupted, Progress, solve
    from weaklink.studies.assessment.record import Assessment
    from weaklink.studies.assessment.running import assess
    from weaklink.studies.protection import protect
    from weaklink.studies.ranking import rank
    from weaklink.studies.reinforcement import reinforce
    from weaklink.studies.scenarios import evaluate
    from weaklink.studies.seeds import best_of
    from weaklink.studies.sweep import curve
    from weaklink.verification import verify

__all__ = [
    "Assessment",
    "Congestion",
    "Connectivity",
    "Consensus",
    "Curve",
    "Custom",
    "Delay",
    "Flow",
    "InputError",
    "Interrupted",
    "MeasureError",
    "Network",
    "Points",
    "Problem",
    "Progress",
    "Ranking",
    "Resistance",
    "Result",
    "Separation",
    "Supply",
    "Traffic",
    "assess",
    "best_of",
    "curve",
    "evaluate",
    "load",
    "plot",
    "protect",
    "rank",
    "read",
    "read_pairs",
    "read_paths",
    "reinforce",
    "solve",
    "verify",
    "write",
    "write_report",
]

# Names load on first use, so that `weaklink --help` doesn't wait for NumPy and Numba.
_HOMES = {
    "Assessment": "studies.assessment.record",
    "Congestion": "problems.congestion",
    "Connectivity": "problems.connectivity",
    "Consensus": "problems.consensus",
    "Curve": "model.curve",
    "Custom": "problems.custom",
    "Delay": "problems.delay",
    "Flow": "problems.flow",
    "InputError": "errors",
    "Interrupted": "solver",
    "MeasureError": "errors",
    "Network": "model.network",
    "Points": "io",
    "Problem": "posing.problem",
    "Progress": "solver",
    "Ranking": "model.ranking",
    "Resistance": "problems.resistance",
    "Result": "model.result",
    "Separation": "problems.separation",
    "Supply": "problems.supply",
    "Traffic": "problems.traffic",
    "assess": "studies.assessment.running",
    "best_of": "studies.seeds",
    "curve": "studies.sweep",
    "evaluate": "studies.scenarios",
    "load": "io",
    "plot": "report.plots",
    "protect": "studies.protection",
    "rank": "studies.ranking",
    "read": "io",
    "read_pairs": "io",
    "read_paths": "io",
    "reinforce": "studies.reinforcement",
    "solve": "solver",
    "verify": "verification",
    "write": "io",
    "write_report": "report.page",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
