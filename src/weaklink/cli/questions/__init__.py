"""One module for each question, whose `pose` turns the question's own options into a problem."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def pose_of(question: str) -> Callable[..., Any]:
    return import_module(f"{__name__}.{question}").pose
