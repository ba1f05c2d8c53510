"""`weaklink evaluate QUESTION NETWORK --fail X`, or `--plan FILE`."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

from typer import Option

from weaklink.cli.answer import Plot, answer, check_outputs
from weaklink.cli.options import Failing, Output
from weaklink.cli.reading import Reading
from weaklink.cli.spreading import Pose, study
from weaklink.errors import InputError


@dataclass
class Given:
    fail: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="What fails: an id, node:ID, id:ID, SOURCE>TARGET, edge:N, group:NAME or area:X,Y. Repeats.",
        ),
    ] = None
    plan: Annotated[
        str | None, Option(metavar="FILE", help="A saved answer, or a table with a column scenario.")
    ] = None

    @property
    def files(self) -> list[str | None]:
        return [self.plan]


def _evaluate(
    reading: Reading,
    given: Given,
    pose: Pose,
    output: Output,
    failing: Failing,
    plot: Plot = None,
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="By default 60 at most.")] = None,
) -> None:
    if not given.fail and given.plan is None:
        raise InputError("Say what fails, with --fail NAME or --plan FILE.")
    from weaklink.studies import scenarios
    from weaklink.studies.scenarios.saved import Saved, head_of, opened

    network = reading.read(quiet=output.quiet)
    check_outputs(output, plot, network, reading, pose, failing, given)
    plan = opened(given.plan)
    # Where a budget is a rate, the effect of a saved plan depends on it.
    budget = head_of(plan).parameters.get("budget", 1) if isinstance(plan, Saved) else 1
    problem = pose(network, failing.goal(float(budget)))
    work = partial(scenarios.evaluate, problem, given.fail or (), plan=plan, time_limit=time_limit)
    answer(work, network, output, plot)


evaluate = study(_evaluate, "What if these fail? Show the effect, and who is cut off.")
