"""`weaklink QUESTION NETWORK`: pose one question, solve it at one budget or many, and show the answer."""

from dataclasses import asdict, replace
from functools import partial
from typing import Annotated

from typer import Option

from weaklink.cli.answer import Method, Plot, Scheduler, answer, check_outputs
from weaklink.cli.budgets import parse_budgets
from weaklink.cli.options import Failing, Limits, Output
from weaklink.cli.reading import Reading
from weaklink.cli.spreading import Pose
from weaklink.errors import InputError


def ask(
    *,
    budget: Annotated[
        str | None,
        Option(metavar="B", help="Do the most harm at this cost or less. 1..20 or 1,2,5 gives a curve."),
    ] = None,
    target: Annotated[
        float | None, Option(metavar="X", help="Bring the measure to this value at the least cost.")
    ] = None,
    pose: Pose,
    method: Method = "auto",
    failing: Failing,
    limits: Limits,
    output: Output,
    plot: Plot = None,
    reading: Reading,
    seeds: Annotated[int, Option(metavar="N", help="Solve with N seeds, and keep the best plan.")] = 1,
    scheduler: Scheduler = None,
) -> None:
    budgets = None if budget is None else parse_budgets(budget)
    first = budgets[0] if isinstance(budgets, list) else budgets
    if isinstance(budgets, list) and target is not None:
        raise InputError("Give either budgets (--budget) or a target (--target), and not both.")
    network = reading.read(quiet=output.quiet)
    check_outputs(output, plot, network, reading, pose, failing)
    problem = pose(network, failing.goal(first, target))
    options = {"method": method, **asdict(limits)}
    if isinstance(budgets, list):
        from weaklink.studies.sweep import curve

        work = partial(curve, problem, budgets, seeds=seeds, executor=scheduler, out=output.out, **options)
        # A curve saves itself as it goes.
        answer(work, network, replace(output, out=None), plot)
    elif seeds != 1 or scheduler is not None:
        from weaklink.studies.seeds import best_of

        answer(partial(best_of, problem, seeds=seeds, executor=scheduler, **options), network, output, plot)
    else:
        from weaklink.solver import solve

        answer(partial(solve, problem, **options), network, output, plot)
