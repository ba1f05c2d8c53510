"""The methods: `exact` only branches, and `auto` searches and bounds beside that."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from weaklink.engines.clock import Clock, now
from weaklink.methods.sets.search import Search
from weaklink.posing.patience import Patience
from weaklink.posing.problem import Problem
from weaklink.posing.run import Run
from weaklink.posing.scorer import Choice
from weaklink.problems.traffic.branching import prove
from weaklink.problems.traffic.goal import Goal
from weaklink.problems.traffic.pricing import price
from weaklink.problems.traffic.prospecting import Prospector

_FIRST_STEPS = 6
"""Most small questions are proven in so many steps of the branching, with no further search."""
_LONGEST_GREEDY = 25
_STEPS_PER_ITERATION = 10
_SCORES_PER_TURN = 16
_SCORES_PER_ACTION = 4
"""What the search over actions spends on each step of its first, greedy plan."""


def exact(problem: Problem, run: Run) -> None:
    goal = _open(run)
    _take_turns([prove(goal)], run)
    goal.drop_needless()


def auto(problem: Problem, run: Run) -> None:
    goal = _open(run)
    proof = prove(goal)
    _advance(proof, run, _FIRST_STEPS)
    if not run.stopped():
        prospector = Prospector(goal.scorer)
        _work(run, [prospector.cuts(), prospector.walls(), _search(goal, prospector)], proof, price(goal))
    goal.drop_needless()


def _work(run: Run, searching: list[Iterator[None]], proof: Iterator[None], bound: Iterator[None]) -> None:
    """The searching jobs share a scorer, and so a thread. On one thread, the proof gets as much time."""
    run.stage = "searching, and trying every set that could matter"
    if run.iterations:
        for _ in range(run.iterations):
            for job in *searching, proof, bound:
                _advance(job, run, _STEPS_PER_ITERATION)
    elif run.threads == 1:
        _take_turns([*searching, *[proof] * len(searching), bound], Patience(run))
    else:
        clock = Clock(parent=Patience(run))
        with ThreadPoolExecutor(1) as pool:
            helper = pool.submit(_take_turns, [proof, bound], clock)
            try:
                _take_turns(searching, clock)
            finally:
                clock.stop()
            helper.result()


def _open(run: Run) -> Goal:
    """The goal, with the bound that losing everything gives, and greedy's plan."""
    run.stage = "routing the trips"
    goal = Goal(run)
    most = goal.scorer.harm(tuple(goal.affordable(()).nonzero()[0].tolist()))
    if run.problem.budget is not None:
        goal.prove(most)
    elif not goal.is_enough(most):
        goal.prove(run.to_beat)
    Search(goal).advance(
        run, scores=_SCORES_PER_ACTION * min(goal.scorer.most, _LONGEST_GREEDY) + 1, rounds=1
    )
    run.stage = "trying every set that could matter"
    return goal


def _search(goal: Goal, prospector: Prospector) -> Iterator[None]:
    """The search over actions. It starts afresh from a better lead, or a plan that was found elsewhere."""
    run = goal.run
    leads: list[Choice] = []
    search, known, parts = Search(goal), None, 0
    while True:
        first, best = leads[:1], run.best
        if best is not None and best is not known:
            for action in goal.actions.of(best.plan):
                prospector.note((action,))
        if len(prospector.parts) > 1.1 * parts:
            leads, parts = prospector.joined(), len(prospector.parts)
            goal.harms(leads)
        if leads[:1] != first or best is not known:
            search = Search(goal, [*([best.plan] if best else []), *map(goal.actions.plan, leads)])
        search.advance(run, scores=_SCORES_PER_TURN, rounds=1)
        known = run.best
        yield


def _advance(job: Iterator[None], clock: Clock, steps: int) -> None:
    for _ in range(steps):
        if clock.stopped() or next(job, True):
            return


def _take_turns(jobs: list[Iterator[None]], clock: Clock) -> None:
    """Give each entry of the list equal time, until they end or the clock stops."""
    used = dict.fromkeys(range(len(jobs)), 0.0)
    while used and not clock.stopped():
        job, started = min(used, key=used.__getitem__), now()
        if next(jobs[job], True):
            del used[job]
        else:
            used[job] += now() - started
