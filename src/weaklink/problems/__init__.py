"""The questions: one package for each, holding its problem class and one module for each method."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from weaklink.posing.problem import Problem

QUESTIONS = ("connectivity", "flow", "separation", "delay", "congestion", "resistance", "consensus")


def problem_class(question: str) -> "type[Problem]":
    """The class that poses one of the `QUESTIONS`."""
    return getattr(import_module(f"{__name__}.{question}"), question.capitalize())
