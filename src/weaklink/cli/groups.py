"""Lets commands share groups of options, which Typer has no notion of."""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any

from weaklink.cli.options import Goal

Pose = Callable[[Any, Goal], Any]
"""Makes a problem from a network and a goal, with the question's own options filled in."""


def command(action: Callable[..., None], question: Callable[..., Any] | None = None) -> Callable[..., None]:
    """`action` with each dataclass parameter spread into its fields, as Typer wants them.

    Given a question's `pose` function, its options after (network, goal) are added too, and `action`
    gets it as `pose`, with those filled in.
    """
    groups: dict[str, tuple[Callable[..., Any], list[inspect.Parameter]]] = {}
    for name, parameter in inspect.signature(action).parameters.items():
        if name == "pose" and question is not None:
            own = list(inspect.signature(question).parameters.values())[2:]
            groups[name] = (lambda **values: lambda network, goal: question(network, goal, **values), own)
        elif isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation):
            groups[name] = (
                parameter.annotation,
                list(inspect.signature(parameter.annotation).parameters.values()),
            )
        else:
            groups[name] = (lambda **values: values.popitem()[1], [parameter])

    def spread(**values: Any) -> None:
        action(
            **{name: build(**{p.name: values[p.name] for p in own}) for name, (build, own) in groups.items()}
        )

    flat = [p.replace(kind=p.KEYWORD_ONLY) for _, own in groups.values() for p in own]
    spread.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    spread.__annotations__ = {p.name: p.annotation for p in flat}
    spread.__doc__ = (question or action).__doc__
    return spread
