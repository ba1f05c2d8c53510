"""Every form of every question, on small random networks.

Each file in `forms/` has `FORMS`: functions of a graph and any further options, which pose it under a budget.
"""

import pkgutil
from importlib import import_module
from pathlib import Path

import pytest

import weaklink as wl
from tests.studies.cases import small_graph

FILES = [module.name for module in pkgutil.iter_modules([str(Path(__file__).with_name("forms"))])]
FORMS = {
    f"{file}-{name}": form
    for file in FILES
    for name, form in import_module(f"tests.promises.forms.{file}").FORMS.items()
}


def each_form(condition=lambda problem: True):
    """Runs a test on the forms whose problems say that they meet the condition."""
    chosen = {name: form for name, form in FORMS.items() if condition(form(small_graph(0)))}
    assert chosen
    return pytest.mark.parametrize("form", chosen.values(), ids=chosen)


def each_seed(count):
    return pytest.mark.parametrize("seed", range(count))


def posed_or_network(problem):
    """What `verify` needs. Only a caller's own function can't be had from a result."""
    return problem if isinstance(problem, wl.Custom) else problem.network
