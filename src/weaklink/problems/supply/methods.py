"""Each hook of the question, sent to the code for its physics."""

from weaklink.methods.sets import branching
from weaklink.posing.run import Run
from weaklink.posing.scorer import Scorer
from weaklink.problems.supply.power import methods as power
from weaklink.problems.supply.power.scorer import PowerScorer
from weaklink.problems.supply.problem import Supply
from weaklink.problems.supply.transport import methods as transport
from weaklink.problems.supply.transport.scorers import FlowScorer, ReachScorer


def auto(problem: Supply, run: Run) -> None:
    (power if problem.system.has_angles else transport).solve(problem, run, insists=False)


def exact(problem: Supply, run: Run) -> None:
    (power if problem.system.has_angles else transport).solve(problem, run, insists=True)


def sift(problem: Supply, run: Run) -> bool:
    return (power.sift if problem.system.has_angles else branching.sift)(problem, run)


def scorer(run: Run) -> Scorer:
    assert isinstance(run.problem, Supply)
    system = run.problem.system
    return (PowerScorer if system.has_angles else ReachScorer if system.is_unlimited else FlowScorer)(run)
