"""`weaklink assess NETWORK`."""

import tempfile
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from weaklink.cli.answer import Scheduler, show_and_save
from weaklink.cli.budgets import parse_budgets
from weaklink.cli.options import GroupBy, Groups, Limits, Protected, Radius
from weaklink.cli.reading import Reading
from weaklink.cli.terminal import notice
from weaklink.errors import InputError

if TYPE_CHECKING:
    from weaklink.studies.assessment.record import Assessment

_DEFAULT_REPORT = Path("report.html")


@dataclass
class _Limits(Limits):
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For all the questions together. By default under 60.")
    ] = None


def assess(
    reading: Reading,
    limits: _Limits,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Where to save the report. By default, report.html.")
    ] = None,
    budget: Annotated[
        str | None, Option(metavar="LIST", help="The budgets of the curves, as 1..20 or 1,2,5.")
    ] = None,
    protect: Annotated[
        float | None, Option(metavar="K", help="How much may be protected: 3 by default, and 0 to skip it.")
    ] = None,
    source: Annotated[
        list[str] | None,
        Option(metavar="ID", help="What supplies the demands; with --sink, adds flow and detours. Repeats."),
    ] = None,
    sink: Annotated[list[str] | None, Option(metavar="ID", help="Where the flow goes. Repeats.")] = None,
    terminal: Annotated[list[str] | None, Option(metavar="ID", help="Adds separation. Repeats.")] = None,
    pairs: Annotated[str | None, Option(metavar="FILE", help="Adds separation and detours.")] = None,
    paths: Annotated[
        str | None, Option(metavar="FILE", help="With --source and --sink, adds congestion.")
    ] = None,
    protected: Protected = None,
    groups: Groups = None,
    group_by: GroupBy = None,
    radius: Radius = None,
    scheduler: Scheduler = None,
    json: Annotated[bool, Option("--json", help="Print the assessment as JSON alone.")] = False,
    quiet: Annotated[bool, Option("--quiet", help="No progress and no notices.")] = False,
) -> None:
    """Where is this network weak, and what should be protected first?

    Prints the findings in plain words, and saves them with a map and charts as one HTML file.
    """
    from weaklink.io import read_pairs, read_paths
    from weaklink.report.page import check_path
    from weaklink.studies.assessment import running

    budgets = None if budget is None else parse_budgets(budget)
    if out is not None:
        check_path(out)
    network = reading.read(quiet=quiet)
    work = partial(
        running.assess,
        network,
        budgets=[budgets] if isinstance(budgets, float) else budgets,
        protect=protect,
        sources=source or (),
        sinks=sink or (),
        terminals=terminal or (),
        pairs=None if pairs is None else read_pairs(pairs, network),
        paths=None if paths is None else read_paths(paths, network),
        protected=protected or (),
        groups=groups,
        group_by=group_by,
        radius=radius,
        executor=scheduler,
        **asdict(limits),
    )
    show_and_save(work, partial(_save, out=out, quiet=quiet), json=json, quiet=quiet)


def _save(assessment: "Assessment", *, out: Path | None, quiet: bool) -> None:
    from weaklink.report.page import is_report, write_report

    path = out or _DEFAULT_REPORT
    try:
        if out is None and path.exists() and not is_report(path):
            raise InputError(f"{path} is not one of weaklink's reports, so it is left as it is.")
        write_report(assessment, path)
    except InputError as error:
        if out is not None:
            raise
        # Nobody asked for this place, so another will do.
        notice(f"{error} {_save_elsewhere(assessment)}")
    else:
        if not quiet:
            notice(f"the report, with its map and charts, is in {path}")


def _save_elsewhere(assessment: "Assessment") -> str:
    from weaklink.report.page import write_report

    try:
        path = Path(tempfile.mkdtemp(prefix="weaklink-")) / _DEFAULT_REPORT
        write_report(assessment, path)
    except (OSError, InputError):
        return "No report was saved; name a place for it with --out."
    return f"The report is in {path} instead."
