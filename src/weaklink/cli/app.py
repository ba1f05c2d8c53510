"""The commands, and the one place where errors become messages and exit statuses."""

import errno
import gc
import io
import os
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import Annotated

import typer

from weaklink.cli import terminal
from weaklink.cli.ask import ask
from weaklink.cli.assess import assess
from weaklink.cli.evaluate import evaluate
from weaklink.cli.info import info
from weaklink.cli.protect import protect
from weaklink.cli.questions import poses
from weaklink.cli.rank import rank
from weaklink.cli.reinforce import reinforce
from weaklink.cli.spreading import command
from weaklink.cli.verify import verify
from weaklink.errors import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"max_content_width": 110},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"weaklink {import_module('weaklink').__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Find the few failures that would hurt a network most, and what to protect first.

    Try: weaklink connectivity topohub:sndlib/germany50 --budget 3
    """


for _name, _pose in poses().items():
    app.command(_name)(command(ask, _pose))
app.command("assess")(command(assess))
app.add_typer(evaluate, name="evaluate")
app.add_typer(rank, name="rank")
app.add_typer(protect, name="protect")
app.add_typer(reinforce, name="reinforce")
app.command("verify")(command(verify))
app.command("info")(command(info))


def _run() -> None:
    try:
        app(prog_name="weaklink")
    finally:
        # A full disk shows only when the buffer is written.
        if sys.stdout is not None:
            sys.stdout.flush()


def _give_up(error: OSError) -> int:
    """Say what the system refused, and give the exit status."""
    # What is left in the buffer would fail once more at exit.
    with suppress(OSError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if error.errno == errno.EPIPE:
        return 1
    is_output = error.filename is None and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    with suppress(OSError):
        terminal.error(
            f"Standard output can't be written ({error.strerror}); make room, or send it elsewhere."
            if is_output
            else f"The system refused: {error}"
        )
    return 2


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Numba's start-up makes many lasting objects. Sweeping them over and over, and once more at
    # exit, would take a third of the time of a small question.
    gc.set_threshold(200_000)
    status = 0
    try:
        _run()
    except SystemExit as stop:
        status = int(stop.code or 0)
    except InputError as error:
        terminal.error(str(error))
        status = 2
    except MemoryError:
        terminal.error("This needs more memory than the machine has; try a smaller network or --method auto.")
        status = 2
    except OSError as error:
        status = _give_up(error)
    except KeyboardInterrupt:
        status = 130
    if threading.active_count() > 1:
        # The answer is out and saved: don't wait for a solver that is overrunning its time limit.
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
    gc.freeze()
    sys.exit(status)
