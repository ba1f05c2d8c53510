"""`auto` and `exact`, from the point where the plans that disconnect have been dealt with.

Both take the question's own ceilings, which are worked out only when wanted. None stands for a question
that couldn't rule out a plan that disconnects, and then nothing may be proven.
"""

from collections.abc import Iterable

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.errors import InputError
from weaklink.methods.electrical.bounds import Ceiling, dominance_ceiling, prove_ceilings, tree_ceiling
from weaklink.methods.electrical.circuit import Circuit
from weaklink.methods.electrical.enumeration import MOST_EDGES, Enumeration, rounding_margin
from weaklink.methods.electrical.greedy import grow_plan
from weaklink.methods.electrical.responses import LARGE, Responses
from weaklink.methods.electrical.search import Search
from weaklink.posing.run import Run

_WIDEST_MARGIN = 0.3
"""With rounding errors any larger, the tableau can't tell a bridge from a strong edge."""
_RESERVE = 20
"""With no time limit, these last seconds go unused, so that the minute covers reading the network too."""
_SMALL = 1000
_SETS_A_SECOND = 3e8
_LAST_SECONDS, _LAST_SLICES = 5, 200
"""With no time limit, what an enumeration that may finish still gets once the search has stalled."""


def opening_clock(run: Run) -> Clock:
    """The time for the paper's methods, which leaves the search some of its own."""
    return run.share(0.5) if run.iterations is None else run


def enumerate_plans(circuit: Circuit, run: Run, ceilings: Iterable[Ceiling] | None) -> None:
    """Start from the greedy plan, and go through all the others."""
    if run.stopped():
        return
    if len(circuit.cost) > MOST_EDGES or ceilings is None:
        raise InputError(f"The exact method takes at most {MOST_EDGES:,} edges; use --method auto.")
    responses = Responses(circuit)
    if rounding_margin(responses) > _WIDEST_MARGIN:
        raise InputError(
            "The edges differ too much in strength for a proof in double precision; use --method auto."
        )
    grow_plan(responses, run)
    if (enumeration := _start_proof(responses, run, ceilings)) is not None:
        enumeration.advance()


def search_and_prove(
    circuit: Circuit, run: Run, hints: list[np.ndarray], ceilings: Iterable[Ceiling] | None
) -> None:
    """Alternate between the enumeration and the search, which starts from the hints and the greedy plan."""
    if run.stopped():
        return
    responses, large = Responses(circuit), len(circuit.cost) > LARGE
    greedy = grow_plan(responses, run, stride=5 if large else 1)
    if ceilings is not None:
        prove_ceilings([tree_ceiling(responses)], run)
    search = Search(responses, run, [greedy, *hints, *(plan.edges for plan in run.starts)])
    # The proof takes a while to set up on all but small circuits, and a better plan is more urgent.
    proof_round = 0 if len(circuit.cost) <= _SMALL else 2
    sets = _SETS_A_SECOND * (_LAST_SECONDS if run.open_ended else run.seconds)
    enumeration, rounds, last_gain = None, 0, 0
    while not run.stopped() and rounds != run.iterations:
        objective = run.objective
        if rounds == proof_round and ceilings is not None:
            enumeration = _start_proof(responses, run, ceilings)
        if enumeration is not None:
            enumeration.advance(5 if enumeration.may_finish(sets) else 1)
        if not run.stopped():
            search.round()
        rounds += 1
        if run.objective != objective:
            last_gain = rounds
        stalled = rounds - last_gain >= max(10 if large else 30, last_gain)
        if run.open_ended and (stalled or run.remaining() < _RESERVE):
            break
    if run.open_ended and enumeration is not None and enumeration.may_finish(sets):
        enumeration.advance(_LAST_SLICES)


def _start_proof(responses: Responses, run: Run, given: Iterable[Ceiling]) -> Enumeration | None:
    """Prove what the ceilings give, and set the enumeration up if the circuit allows one."""
    run.stage = "bounding"
    circuit, margin = responses.circuit, rounding_margin(responses)
    ceilings = [tree_ceiling(responses), *given]
    prove_ceilings(ceilings, run)
    if len(circuit.cost) > MOST_EDGES or margin > _WIDEST_MARGIN or run.stopped():
        return None
    window = responses.window(np.arange(len(circuit.cost)), run)
    if window is None or run.stopped():
        return None
    prove_ceilings([*ceilings, dominance_ceiling(circuit, window, margin)], run)
    return Enumeration(circuit, window, margin, run)
