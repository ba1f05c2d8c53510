"""Paths as people type them, and why a system refuses one."""

import os
import re
from pathlib import Path, PureWindowsPath

from weaklink.errors import InputError

WINDOWS = os.name == "nt"
_LONGEST = 260
"""Windows' limit on a path, unless it has been lifted."""
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')
_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[1-9]) *(\..*)?", re.IGNORECASE)


def expanded(path: str | os.PathLike[str]) -> Path:
    """With ~ as the home folder, since Windows' shells leave that to the program."""
    name = os.fspath(path)
    if "\0" in name:
        raise InputError(f"The path {name!r} has a NUL in it; in Python, write r'...' round backslashes.")
    # Windows would take a file such as ~grid.csv for another user's home.
    is_home = not WINDOWS or re.match(r"~($|[\\/])", name)
    return Path(os.path.expanduser(name) if is_home else name)


def require_nameable(path: str | os.PathLike[str]) -> None:
    """Windows would write nul.json to nowhere, and plan:1.json to a hidden stream of the file `plan`."""
    name = PureWindowsPath(path).name
    if WINDOWS and (_FORBIDDEN.search(name) or _DEVICE.fullmatch(name)):
        raise InputError(
            f'Windows allows no file named {name!r}; avoid < > : " | ? * and names such as NUL and CON.'
        )


def explain(error: OSError, path: Path) -> str:
    """The cause and the cure, to end a sentence with."""
    if isinstance(error, PermissionError):
        if WINDOWS and os.path.isfile(path):
            return (
                "it is open in another program, such as Excel, or is protected; close it there and try again."
            )
        return "permission is denied; choose another place, or change its permissions."
    if WINDOWS and _FORBIDDEN.search(PureWindowsPath(path).name):
        return "Windows allows no such name; check the quotes, and in Python write r'...' round backslashes."
    if WINDOWS and len(os.path.abspath(path)) >= _LONGEST - 30:
        return f"{error.strerror}; the path is near Windows' limit of {_LONGEST} characters, so shorten it."
    return f"{error.strerror or error}."
