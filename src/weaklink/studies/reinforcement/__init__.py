"""Which new links make the worst failure that remains mildest."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from weaklink.errors import InputError
from weaklink.io.lists.candidates import read_candidates
from weaklink.model.result import Result
from weaklink.posing.costs import fits
from weaklink.posing.problem import Problem
from weaklink.solver import Interrupted
from weaklink.studies.defence.game import check_goal, play
from weaklink.studies.limits import Limits
from weaklink.studies.reinforcement.builder import Builder
from weaklink.studies.reinforcement.links import completed, nearby_links
from weaklink.studies.watching import Tell
from weaklink.text import number


def reinforce(
    problem: Problem,
    add: float,
    *,
    candidates: Any = None,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    starts: Iterable[Result] = (),
    progress: Tell = None,
) -> Result:
    """Choose the new links that make the worst failure within the problem's budget mildest.

    `add` is how many to build or, if the candidates have a `build_cost`, what they may cost. `candidates`
    is a file, a frame, or rows of (source, target); by default, short links between near nodes. New links
    can fail too. The result is the worst case that remains, with the choice in `added` and the worst case
    without it in `reinforcement`. The other arguments are as for `protect`.

    >>> import networkx as nx, weaklink as wl
    >>> problem = wl.Connectivity(nx.path_graph("abcd"), budget=1, remove="edges")
    >>> result = reinforce(problem, 1, candidates=[("a", "c"), ("a", "d")])
    >>> result.added[0]["candidate"], result.reinforcement["unreinforced"], result.after, result.status
    (1, 2.0, 6.0, 'optimal')
    """
    limits = Limits(method=method, time_limit=time_limit, iterations=iterations, seed=seed, threads=threads)
    limits.check(problem)
    if not problem.reinforceable:
        raise InputError(f"reinforce doesn't take {problem.name}, for which a new link needn't be a help.")
    check_goal(problem, "reinforce", "The amount to add", add)
    notes: list[str] = []
    network = problem.network
    links = (
        nearby_links(network, notes) if candidates is None else read_candidates(candidates, network, notes)
    )
    if not (links := [link for link in links if fits(link["build_cost"], add)]):
        notes.append(f"No candidate can be built for {number(add)}.")
    links = completed(network, links, notes, two_way=problem.both_ways)
    try:
        result = play(Builder(problem, links, float(add)), limits, starts, progress)
    except Interrupted as interruption:
        raise Interrupted(replace(interruption.result, notes=notes + interruption.result.notes)) from None
    return replace(result, notes=notes + result.notes)
