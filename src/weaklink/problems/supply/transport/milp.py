"""The mixed-integer program for groups and areas: a side for each node, and a variable for each action."""

import math

import numpy as np
from scipy import sparse

from weaklink.engines.clock import Clock
from weaklink.methods.cuts.goal import Goal
from weaklink.methods.cuts.program import Program
from weaklink.methods.sets.ledger import Ledger
from weaklink.problems.supply.offering import offer_lean
from weaklink.problems.supply.problem import Supply
from weaklink.problems.supply.transport.graph import ROOT, build


def solve_milp(problem: Supply, ledger: Ledger, clock: Clock) -> None:
    run, actions = ledger.run, problem.actions
    graph = build(problem.system, np.where(problem.failures.fallible, 1.0, math.inf))
    limited = np.flatnonzero(graph.capacity < math.inf)
    elements, element = np.unique(graph.element[graph.price < math.inf], return_inverse=True)
    # The columns: whether a node is fed, an arc counts its capacity, an element is lost, an action is taken.
    sizes = graph.size, len(limited), len(elements), len(actions)
    fed, counted, lost, taken = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    served = np.concatenate([graph.demand, graph.capacity[limited], np.zeros(sum(sizes[2:]))])
    price = np.concatenate([np.zeros(sum(sizes[:3])), actions.cost])
    goal = Goal(problem, served, price)
    program = Program(goal, served, price, run.to_beat)
    arcs = np.arange(len(graph.tail))
    program.require_sums(1, (0, fed[ROOT], 1), lower=1)
    program.require_sums(
        len(arcs),
        (arcs, fed[graph.head], 1),
        (arcs, fed[graph.tail], -1),
        (limited, counted, 1),
        (arcs[graph.price < math.inf], lost[element], 1),
    )
    others = sparse.csr_array((len(elements), sum(sizes[:2])))
    program.require(
        sparse.hstack([others, -sparse.eye_array(len(elements)), actions.by_element[elements]]), 0
    )

    def on_solution(values: np.ndarray, objective: float) -> None:
        offer_lean(ledger, tuple(np.flatnonzero(values[taken] > 0.5).tolist()))

    run.stage = f"branching on {len(actions):,} actions"
    program.solve(
        clock,
        taken,
        on_solution=on_solution,
        on_bound=lambda bound: run.prove(max(bound, 0.0) if goal.has_budget else goal.round_up(bound)),
        most_nodes=run.iterations,
    )
