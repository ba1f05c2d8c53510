"""`weaklink protect QUESTION NETWORK --protect K --budget B`."""

from dataclasses import asdict
from functools import partial
from typing import Annotated

from typer import Option, Typer

from weaklink.cli.answer import Method, Plot, answer, check_outputs
from weaklink.cli.options import Limits, Output, Protected, Reading
from weaklink.cli.questions import pose_of
from weaklink.cli.spreading import Pose, command
from weaklink.studies import PROTECTABLE

protect = Typer(
    help="Choose what to protect, so that the worst failure that remains is mildest.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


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
    method: Method = "auto",
    protected: Protected = None,
    plot: Plot = None,
) -> None:
    from weaklink.studies import protection

    network = reading.read(quiet=output.quiet)
    check_outputs(output, plot, reading, pose, network)
    problem = pose(network, {"budget": budget, "target": None, "protected": protected or []})
    answer(
        partial(protection.protect, problem, limit, method=method, **asdict(limits)), network, output, plot
    )


for _name in PROTECTABLE:
    # A fraction is a target, and a protection is chosen against a budget.
    protect.command(_name)(command(_protect, pose_of(_name), without=["fraction"]))
