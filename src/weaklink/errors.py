"""The error that every kind of bad input raises."""

from collections.abc import Collection


class InputError(ValueError):
    """A file, network or option that can't be used. The message names the place and the cure."""


def require_choice(option: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that isn't among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{value!r} is not a choice for {option}; use one of: {', '.join(choices)}.")
