"""Lets commands share groups of options, which Typer has no notion of."""

import inspect
from collections.abc import Callable, Collection
from dataclasses import is_dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from typer import Typer

from weaklink.cli.options import Goal
from weaklink.cli.questions import poses

if TYPE_CHECKING:
    from weaklink.model.network import Network
    from weaklink.posing.problem import Problem


class Pose:
    """Makes a problem from a network and a goal, with the question's own options filled in."""

    def __init__(self, question: Callable[..., "Problem"], /, **options: Any) -> None:
        self._question, self._options = question, options

    def __call__(self, network: "Network", goal: Goal) -> "Problem":
        return self._question(network, goal, **self._options)

    @property
    def files(self) -> list[str]:
        """The tables that the question reads."""
        return [self._options[name] for name in ("pairs", "paths") if self._options.get(name)]


def command(
    action: Callable[..., None], question: Callable[..., Any] | None = None, *, without: Collection[str] = ()
) -> Callable[..., None]:
    """`action` with each dataclass parameter spread into its fields, as Typer wants them.

    Given a question's `pose` function, its options after (network, goal) are added too, `without` some
    of them, and `action` gets it as a `Pose`.
    """
    groups: dict[str, tuple[Callable[..., Any], list[inspect.Parameter]]] = {}
    for name, parameter in inspect.signature(action).parameters.items():
        if name == "pose" and question is not None:
            own = [option for option in _parameters(question)[2:] if option.name not in without]
            groups[name] = partial(Pose, question), own
        elif isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation, _parameters(parameter.annotation)
        else:
            groups[name] = (lambda **values: values.popitem()[1]), [parameter]

    def spread(**values: Any) -> None:
        built = {
            name: build(**{p.name: values[p.name] for p in own}) for name, (build, own) in groups.items()
        }
        action(**built)

    flat = [p.replace(kind=p.KEYWORD_ONLY) for _, own in groups.values() for p in own]
    spread.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    spread.__annotations__ = {p.name: p.annotation for p in flat}
    spread.__doc__ = (question or action).__doc__
    return spread


def study(action: Callable[..., None], help: str) -> Typer:
    """A command with `action` under it for every question. The problem itself says if that makes sense."""
    group = Typer(help=help, no_args_is_help=True, rich_markup_mode=None)
    for name, pose in poses().items():
        # A fraction is a target, and a study has a budget.
        group.command(name)(command(action, pose, without=["fraction"]))
    return group


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    return list(inspect.signature(function).parameters.values())
