"""Saving a result, and loading one again."""

import json
from typing import Any

from weaklink.errors import InputError
from weaklink.io.atomic import require_writable, write_whole
from weaklink.io.source import FilePath, open_source
from weaklink.result import Result


def check_writable(path: FilePath, network: Any = None) -> None:
    require_writable(path)


def write(result: Result, path: FilePath, *, network: Any = None) -> None:
    write_whole(path, result.to_json() + "\n")


def load(path: FilePath) -> Result:
    """Load a result that was saved as JSON."""
    source = open_source(path)
    try:
        return Result.from_dict(json.loads(source.text))
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{source.name} is not JSON ({error}); save a result with --out FILE.json."
        ) from None
