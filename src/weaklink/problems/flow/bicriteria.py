"""The `bicriteria` method (Theorem 8).

The paper guesses the optimum L and takes a minimum cut at the rate L / (ε · budget). The best rate needs
no guess: its two cuts mix to the LP's solution, so by Markov's inequality one of them keeps the promise.
"""

from weaklink.methods.cuts.guarantees import settle_within
from weaklink.posing.run import Run
from weaklink.problems.flow.actions import goal_of, levels_bought, plan_of
from weaklink.problems.flow.cut_graph import build
from weaklink.problems.flow.layers import layers_of
from weaklink.problems.flow.problem import Flow
from weaklink.problems.flow.relaxation import relax


def bicriteria(problem: Flow, run: Run) -> None:
    goal, graph = goal_of(problem), build(problem, layers_of(problem))
    relaxation = relax(graph, goal, run)
    bound = goal.round_up(relaxation.bound)
    plans = [plan_of(problem, levels_bought(problem, graph, point.bought)) for point in relaxation.points]
    ratios = (1 + 1 / problem.epsilon, 1), (1, 1 + problem.epsilon)
    settle_within(run, goal, map(run.score, plans), bound, *ratios)
    run.prove(bound)
