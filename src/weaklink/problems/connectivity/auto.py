"""The default method: search, with a try at a proof and a bound along the way."""

from weaklink.problems.connectivity.bounds import bound
from weaklink.problems.connectivity.exact import attempt
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.search import Search, settle_if_trivial
from weaklink.problems.run import Run

_OPENING_SECONDS = 0.02
_BOUND_SHARE = 0.06
_PROOF_SHARE = 0.7


def auto(problem: Connectivity, run: Run) -> None:
    if settle_if_trivial(problem, run):
        return
    search = Search(problem, run)
    if run.iterations is not None:
        search.advance()
        _certify_aside(problem, run)
        return
    search.advance(seconds=_OPENING_SECONDS)
    _certify(problem, run, _PROOF_SHARE * run.remaining())
    search.advance()


def _certify(problem: Connectivity, run: Run, proof_seconds: float) -> None:
    if not run.stopped():
        run.stage = "bounding"
        bound(problem, run, run.share(_BOUND_SHARE))
    if not run.stopped():
        run.stage = "proving"
        attempt(problem, run, run.share(1, at_most=proof_seconds))


def _certify_aside(problem: Connectivity, run: Run) -> None:
    """Proofs go by the clock, so a run that must be repeatable takes their bound, but not their plans."""
    if run.stopped() or run.best is None:
        return
    aside = run.aside()
    _certify(problem, aside, max(2.0, run.elapsed()))
    if aside.bound is not None:
        run.prove(aside.bound)
