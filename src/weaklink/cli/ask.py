"""`weaklink QUESTION NETWORK`: pose one question, solve it and show the answer."""

from dataclasses import asdict
from typing import Annotated

from typer import Exit, Option

from weaklink.cli.groups import Pose
from weaklink.cli.options import Limits, Output, Protected, Reading
from weaklink.cli.terminal import live_progress


def ask(
    reading: Reading,
    pose: Pose,
    limits: Limits,
    output: Output,
    budget: Annotated[
        float | None, Option(metavar="B", help="Do the most harm at this cost or less.")
    ] = None,
    target: Annotated[
        float | None, Option(metavar="X", help="Bring the measure to this value at the least cost.")
    ] = None,
    method: Annotated[str, Option(metavar="NAME", help="One of the methods named above.")] = "auto",
    protected: Protected = None,
) -> None:
    from weaklink.solver import Interrupted, solve

    network = reading.read(quiet=output.quiet)
    problem = pose(network, {"budget": budget, "target": target, "protected": protected or []})
    status = 0
    try:
        with live_progress(quiet=output.quiet) as progress:
            result = solve(problem, method=method, progress=progress, **asdict(limits))
    except Interrupted as interruption:
        result, status = interruption.result, 130
    print(result.to_json() if output.json else result)
    if output.out:
        from weaklink.io import write

        write(result, output.out, network=network)
    raise Exit(status)
