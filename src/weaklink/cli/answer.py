"""What the commands that solve have in common: show, save and draw the answer, also after Ctrl-C."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Protocol

from typer import Exit, Option

from weaklink.cli.options import Output
from weaklink.cli.terminal import live_progress, notice
from weaklink.errors import InputError

if TYPE_CHECKING:
    from weaklink.model.network import Network

Method = Annotated[str, Option(metavar="NAME", help="One of the methods named above.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Draw the answer: .png, .svg or .pdf.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Solve on a Dask cluster, such as tcp://HOST:8786.")
]


class HasFiles(Protocol):
    @property
    def files(self) -> Sequence[str | None]:
        """The files that these options read."""


def check_outputs(output: Output, plot: Path | None, network: "Network", *inputs: HasFiles) -> None:
    """Refuse a file that couldn't be written, before any time is spent on what goes into it."""
    if output.out is not None:
        from weaklink.io import check_writable

        check_writable(output.out, network=network)
        paths = (Path(file) for options in inputs for file in options.files if file)
        if output.out.exists() and any(path.exists() and path.samefile(output.out) for path in paths):
            raise InputError(f"--out {output.out} would replace one of the inputs; name another file.")
    if plot is not None:
        from weaklink.report.plots import check_format

        check_format(plot)


def answer(work: Callable[..., Any], network: "Network", output: Output, plot: Path | None) -> None:
    """Run a solve or a study, hand over its result or curve, and exit."""
    save = partial(_save, network=network, output=output, plot=plot)
    show_and_save(work, save, json=output.json, quiet=output.quiet)


def show_and_save(work: Callable[..., Any], save: Callable[[Any], None], *, json: bool, quiet: bool) -> None:
    """Call `work` with a `progress` callback, print and save what it found, and exit."""
    from weaklink.solver import Interrupted

    status = 0
    try:
        with live_progress(quiet=quiet) as progress:
            found = work(progress=progress)
    except Interrupted as interruption:
        found, status = interruption.result, 130
    try:
        print(found.to_json() if json else found, flush=True)
    finally:
        # A closed pipe, as after `| head`, mustn't cost the files.
        save(found)
    raise Exit(status)


def _save(found: Any, network: "Network", output: Output, plot: Path | None) -> None:
    if output.out is not None:
        from weaklink.io import write

        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caveats:
            write(found, output.out, network=network)
        for caveat in () if output.quiet else caveats or ():
            notice(str(caveat.message))
    if plot is not None:
        from weaklink.report import plots

        plots.plot(found, plot, network=network)
