"""The public names, signatures and flags, which are promised. What is in api.txt may only grow."""

import inspect
import subprocess
import sys
from pathlib import Path

import typer

import weaklink as wl
from weaklink.cli.app import app

MEMBERS = {
    "Assessment": ["findings", "to_dict", "to_json"],
    "Curve": ["budgets", "recurring", "to_dict", "to_json"],
    "Network": ["edge_count", "node_count", "positions", "to_networkx"],
    "Problem": ["cost", "evaluate"],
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


def test_the_public_surface_is_as_promised():
    assert surface() == Path(__file__).with_name("api.txt").read_text().splitlines()


def test_help_loads_no_numerical_library():
    program = "import sys, weaklink.cli.app; print({'numpy', 'numba', 'polars'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"
