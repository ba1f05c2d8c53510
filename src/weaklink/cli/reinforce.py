"""`weaklink reinforce QUESTION NETWORK --budget B --add K --candidates FILE`."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated

from typer import Option

from weaklink.cli.answer import Method, Plot, answer, check_outputs
from weaklink.cli.options import Failing, Limits, Output
from weaklink.cli.reading import Reading
from weaklink.cli.spreading import Pose, study


@dataclass
class Building:
    add: Annotated[
        float, Option(metavar="K", help="How many links to build, or their total build_cost if given.")
    ]
    budget: Annotated[float, Option(metavar="B", help="The most that the failures may cost.")]
    candidates: Annotated[
        str | None,
        Option(metavar="FILE", help="A table of source, target, build_cost ... By default, short links."),
    ] = None

    @property
    def files(self) -> list[str | None]:
        return [self.candidates]


def _reinforce(
    reading: Reading,
    building: Building,
    pose: Pose,
    limits: Limits,
    output: Output,
    failing: Failing,
    method: Method = "auto",
    plot: Plot = None,
) -> None:
    from weaklink.studies import reinforcement

    network = reading.read(quiet=output.quiet)
    check_outputs(output, plot, network, reading, pose, failing, building)
    problem = pose(network, failing.goal(building.budget))
    options = {"candidates": building.candidates, "method": method, **asdict(limits)}
    answer(partial(reinforcement.reinforce, problem, building.add, **options), network, output, plot)


reinforce = study(_reinforce, "Choose new links, so that the worst failure that remains is mildest.")
