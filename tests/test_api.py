"""The public names, signatures and flags, which are promised. What is in api.txt may only grow."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import typer

import weaklink as wl
from weaklink.cli.app import app

PINNED = Path(__file__).with_name("api.txt")
MEMBERS = {
    "Assessment": ["findings", "to_dict", "to_json"],
    "Curve": ["budgets", "recurring", "to_dict", "to_json"],
    "Network": ["edge_count", "node_count", "positions", "to_networkx"],
    "Problem": ["cost", "evaluate"],
    "Ranking": ["result", "to_dict", "to_json"],
    "Result": ["edges", "nodes", "to_dict", "to_json"],
}


def described(name, thing):
    # Only the library makes networks and assessments, so how they are made is not promised.
    if not callable(thing) or thing in (wl.InputError, wl.Network, wl.Assessment):
        return name
    parameters = inspect.signature(thing).parameters.values()
    return f"{name}{inspect.Signature([p.replace(annotation=p.empty) for p in parameters])}"


def library():
    for name in wl.__all__:
        thing = getattr(wl, name)
        yield described(name, thing)
        for member in MEMBERS.get(name, ()):
            yield described(f"{name}.{member}", getattr(thing, member))
        if hasattr(thing, "methods"):
            yield f"{name}.methods: {' '.join(thing.methods)}"


def flags(name, command):
    spellings = [spelling for p in command.params for spelling in (*p.opts, *p.secondary_opts)]
    yield f"{name}: {' '.join(sorted(spellings))}".strip()
    for word, below in sorted(getattr(command, "commands", {}).items()):
        yield from flags(f"{name} {word}", below)


def surface():
    return [*library(), *flags("weaklink", typer.main.get_command(app))]


def words_by_name(lines):
    """The parameters, methods or flags of each name, in order. A later line adds to an earlier one."""
    found = {}
    for line in lines:
        name, _, rest = re.split(r"(\(|: ?|$)", line, maxsplit=1)
        words = rest[:-1].split(", ") if "(" in line else rest.split()
        found.setdefault(name, []).extend(word for word in words if word and word not in found[name])
    return found


def additions():
    """The lines that would bring api.txt up to date."""
    pinned = words_by_name(PINNED.read_text().splitlines())
    for line in surface():
        ((name, words),) = words_by_name([line]).items()
        new = [word for word in words if word not in pinned.get(name, ())]
        if name not in pinned:
            yield line
        elif new:
            yield f"{name}({', '.join(new)})" if "(" in line else f"{name}: {' '.join(new)}"


def test_all_that_was_promised_is_still_there():
    present = words_by_name(surface())
    for name, words in words_by_name(PINNED.read_text().splitlines()).items():
        assert set(words) <= set(present[name]), name
        if "*" in words:
            assert words[: words.index("*")] == present[name][: words.index("*")], name


def test_all_that_is_public_is_pinned():
    assert list(additions()) == []


def test_help_loads_no_numerical_library():
    program = "import sys, weaklink.cli.app; print({'numpy', 'numba', 'polars'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"
