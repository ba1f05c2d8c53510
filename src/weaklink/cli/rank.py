"""`weaklink rank QUESTION NETWORK --budget B --top N`, or `--singles`."""

from dataclasses import asdict
from functools import partial
from typing import Annotated

from typer import Option

from weaklink.cli.answer import Plot, answer, check_outputs
from weaklink.cli.options import Failing, Limits, Output
from weaklink.cli.reading import Reading
from weaklink.cli.spreading import Pose, study
from weaklink.errors import InputError


def _rank(
    *,
    reading: Reading,
    budget: Annotated[float | None, Option(metavar="B", help="The most that a failure may cost.")] = None,
    top: Annotated[
        int | None, Option(metavar="N", help="How many to list. By default 10, or all singles.")
    ] = None,
    singles: Annotated[bool, Option("--singles", help="Score all that can fail, each alone.")] = False,
    pose: Pose,
    limits: Limits,
    output: Output,
    failing: Failing,
    plot: Plot = None,
) -> None:
    if budget is None and not singles:
        raise InputError("Give the budget of the failures (--budget), or ask for --singles.")
    from weaklink.studies import ranking

    network = reading.read(quiet=output.quiet)
    check_outputs(output, plot, network, reading, pose, failing)
    problem = pose(network, failing.goal(1 if budget is None else budget))
    answer(partial(ranking.rank, problem, top, singles=singles, **asdict(limits)), network, output, plot)


rank = study(_rank, "List the worst distinct failures, or the harm of each element alone.")
