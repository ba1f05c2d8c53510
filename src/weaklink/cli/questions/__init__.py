"""One module for each question, whose `pose` turns the question's own options into a problem."""

import pkgutil
from collections.abc import Callable
from importlib import import_module
from typing import Any


def poses() -> dict[str, Callable[..., Any]]:
    """The `pose` of each module here, by its name."""
    names = (module.name for module in pkgutil.iter_modules(__path__))
    return {name: import_module(f"{__name__}.{name}").pose for name in names}
