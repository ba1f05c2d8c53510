"""`weaklink protect QUESTION NETWORK --protect K --budget B`."""

from dataclasses import asdict
from functools import partial
from typing import Annotated

from typer import Option

from weaklink.cli.answer import Method, Plot, answer, check_outputs
from weaklink.cli.options import Failing, Limits, Output
from weaklink.cli.reading import Reading
from weaklink.cli.spreading import Pose, study


def _protect(
    reading: Reading,
    limit: Annotated[
        float,
        Option("--protect", metavar="K", help="How many to protect, or their total protect_cost if given."),
    ],
    budget: Annotated[float, Option(metavar="B", help="The most that the failures may cost.")],
    pose: Pose,
    limits: Limits,
    output: Output,
    failing: Failing,
    method: Method = "auto",
    plot: Plot = None,
) -> None:
    from weaklink.studies import protection

    network = reading.read(quiet=output.quiet)
    check_outputs(output, plot, network, reading, pose, failing)
    problem = pose(network, failing.goal(budget))
    answer(
        partial(protection.protect, problem, limit, method=method, **asdict(limits)), network, output, plot
    )


protect = study(_protect, "Choose what to protect, so that the worst failure that remains is mildest.")
