"""The libraries of the extra `gis`, which are loaded only when a map needs them."""

from importlib import import_module
from typing import Any

from weaklink.errors import InputError


def library(name: str, purpose: str) -> Any:
    """The module, or an error that says how to get it. `purpose` starts the sentence."""
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f'{purpose} needs {name.partition(".")[0]}; install it with pip install "weaklink[gis]".'
        ) from None
