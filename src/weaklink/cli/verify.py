"""`weaklink verify RESULT NETWORK`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from weaklink.cli.reading import Reading
from weaklink.errors import InputError
from weaklink.text import printable


def verify(
    result: Annotated[Path, Argument(metavar="RESULT", help="A result, curve or ranking, saved as JSON.")],
    reading: Reading,
) -> None:
    """Check a saved result against its network.

    Evaluates the plan again and compares its cost and effect. It checks the plan, not the bound.
    """
    from weaklink import verification
    from weaklink.io import load
    from weaklink.model.curve import Curve
    from weaklink.model.result import Result

    saved = load(result)
    options = (saved.points[0] if isinstance(saved, Curve) else saved).parameters.get("reading", {})
    try:
        network = reading.read(saved=options)
    except TypeError:
        raise InputError(f"{result}: the reading options are damaged; save it again with --out.") from None
    faults = verification.verify(saved, network)
    for fault in faults:
        print(f"Mismatch: {printable(fault)}")
    if not faults:
        plans = "the plan" if isinstance(saved, Result) else "each plan"
        print(f"Verified: the network is the same, and {plans} has the cost and the effect that are given.")
    print("This checks the plan, not the bound.")
    raise Exit(1 if faults else 0)
