"""The `rounding` method: an LP, then a ball grown from the sources (Theorems 2 and 3)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from weaklink.engines.shortest_paths import shortest_paths
from weaklink.errors import InputError
from weaklink.methods.cuts.goal import Goal
from weaklink.methods.cuts.guarantees import settle_within
from weaklink.methods.cuts.program import Program
from weaklink.model.network import adjacency
from weaklink.posing.run import Run, Scored
from weaklink.problems.flow.actions import goal_of, plan_of
from weaklink.problems.flow.problem import Flow

_MOST_COLUMNS = 1_000_000


class _Model(NamedTuple):
    """The problem with only nodes to act on: an edge that can be removed has a node in its middle."""

    tail: np.ndarray
    head: np.ndarray
    capacity: np.ndarray
    prices: np.ndarray
    actor: np.ndarray
    """The node, or `node_count` plus the edge, that each of the model's nodes stands for."""


class _Segments(NamedTuple):
    """The graph H′: each arc as three segments in a row, each of which calls for a level at either end."""

    length: np.ndarray
    tail_level: np.ndarray
    head_level: np.ndarray


def rounding(problem: Flow, run: Run) -> None:
    goal, model = goal_of(problem), _model_of(problem)
    if model.capacity.size > _MOST_COLUMNS:
        raise InputError(f"rounding would need an LP of {model.capacity.size:,} columns; use --method auto.")
    run.stage = "solving the LP"
    program, columns = _program(problem, model, goal, run.to_beat)
    relaxed = program.relax(run)
    bound = goal.round_up(relaxed.bound)
    if relaxed.values is not None:
        ratio = 4 * (model.prices.shape[1] - 1)
        balls = _balls(problem, model, _segments(relaxed.values[columns]))
        settle_within(run, goal, balls, bound, (ratio, ratio))
    elif run.stopped():
        run.notes.append("Time ran out before the LP was solved; --method auto is much quicker.")
    run.prove(bound)


def _model_of(problem: Flow) -> _Model:
    arcs, node_count = problem.arcs, problem.network.node_count
    split = np.flatnonzero(problem.edge_costs[arcs.edge] < math.inf)
    middle = node_count + np.arange(len(split))
    head = arcs.head.copy()
    head[split] = middle
    prices = np.zeros((len(split), problem.level_costs.shape[1]))
    prices[:, 1] = problem.edge_costs[arcs.edge[split]]
    return _Model(
        np.append(arcs.tail, middle),
        np.append(head, arcs.head[split]),
        np.concatenate([arcs.capacity, arcs.capacity[split]]),
        np.concatenate([problem.level_costs, prices]),
        np.append(np.arange(node_count), node_count + arcs.edge[split]),
    )


def _program(problem: Flow, model: _Model, goal: Goal, known: float) -> tuple[Program, np.ndarray]:
    """The paper's LP, and its column for each arc and pair of levels.

    The paper has a row for each pair of an arc into a node and an arc out of it. Here a node's share at
    each level is the sum of two columns, one to cover each arc in and one each arc out.
    """
    arc_count, (size, width) = len(model.tail), model.prices.shape
    cut = size + np.arange(model.capacity.size).reshape(model.capacity.shape)
    inward, outward = size + cut.size + np.arange(2 * size * (width - 1)).reshape(2, size, width - 1)
    capacity, price = np.zeros((2, size + cut.size + 2 * inward.size))
    capacity[cut], price[inward], price[outward] = model.capacity, model.prices[:, 1:], model.prices[:, 1:]
    program = Program(goal, capacity, price, known)
    sources, sinks = problem.source_nodes, problem.sink_nodes
    program.require_sums(len(sources), (np.arange(len(sources)), sources, -1))
    program.require_sums(len(sinks), (np.arange(len(sinks)), sinks, 1), lower=1)
    arc = np.arange(arc_count)
    program.require_sums(arc_count, (arc, model.tail, 1), (arc, model.head, -1), (arc[:, None, None], cut, 1))
    row = np.arange(arc_count * (width - 1)).reshape(arc_count, width - 1)
    program.require_sums(row.size, (row, outward[model.tail], 1), (row[:, :, None], cut[:, 1:, :], -1))
    program.require_sums(row.size, (row, inward[model.head], 1), (row[:, None, :], cut[:, :, 1:], -1))
    return program, cut


def _segments(lengths: np.ndarray) -> _Segments:
    """Keep at least 1/2k of each arc's length, in segments that touch the ends whose levels they raise."""
    arc_count, width, _ = lengths.shape
    arc, zero = np.arange(arc_count), np.zeros(arc_count, dtype=np.int64)
    i, j = np.divmod(lengths.reshape(arc_count, -1).argmax(axis=1), width)
    tail_only, head_only = 1 + lengths[:, 1:, 0].argmax(axis=1), 1 + lengths[:, 0, 1:].argmax(axis=1)
    # Each choice is the (tail level, head level) of the three segments; None leaves one out.
    choices: list[list[tuple[np.ndarray, np.ndarray] | None]]
    if width == 2:
        unaided, aided = (zero, zero), [(tail_only, zero), (tail_only, head_only), (zero, head_only)]
        choices = [[None, unaided, None], [*aided]]
    else:
        first, neither, last = (tail_only, zero), (zero, zero), (zero, head_only)
        choices = [[None, (i, j), None], [first, None, last], [first, neither, None], [None, neither, last]]
    levels = np.array([[pair or (zero, zero) for pair in choice] for choice in choices])
    present = np.array([[pair is not None for pair in choice] for choice in choices])
    length = lengths[arc, levels[:, :, 0], levels[:, :, 1]] * present[:, :, np.newaxis]
    best = length.sum(axis=1).argmax(axis=0)
    return _Segments(length[best, :, arc], levels[best, :, 0, arc], levels[best, :, 1, arc])


def _balls(problem: Flow, model: _Model, segments: _Segments) -> Iterator[Scored]:
    """The plan of every ball that leaves out the sinks, with the capacity of the ball's cut."""
    size, ends = len(model.prices), segments.length.cumsum(axis=1)
    links = adjacency(size, model.tail, model.head, both_ways=False)
    distance = shortest_paths(links, ends[:, -1], problem.source_nodes).distance
    arcs = np.flatnonzero(distance[model.tail] < distance[model.head])
    near, far = distance[model.tail[arcs]], distance[model.head[arcs]]
    ends = near[:, np.newaxis] + ends[arcs]
    radii = np.unique(np.append(0.0, ends))
    for radius in radii[radii < distance[problem.sink_nodes].min()]:
        crossed = (near <= radius) & (radius < far)
        cut, segment = arcs[crossed], (ends[crossed] <= radius).sum(axis=1)
        tail, head, level = model.tail[cut], model.head[cut], np.zeros(size, dtype=np.int64)
        np.maximum.at(level, tail, segments.tail_level[cut, segment])
        np.maximum.at(level, head, segments.head_level[cut, segment])
        levels = np.zeros(problem.network.node_count + problem.network.edge_count, dtype=np.int64)
        np.maximum.at(levels, model.actor, level)
        plan = plan_of(problem, levels)
        yield Scored(plan, problem.cost(plan), model.capacity[cut, level[tail], level[head]].sum())
