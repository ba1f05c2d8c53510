"""Each hook of the question, sent to the code for its physics."""

from weaklink.methods.sets import branching
from weaklink.posing.patience import Patience
from weaklink.posing.run import Run
from weaklink.posing.scorer import Scorer
from weaklink.problems.supply.power import methods as power
from weaklink.problems.supply.power.scorer import PowerScorer
from weaklink.problems.supply.problem import Supply
from weaklink.problems.supply.transport import methods as transport
from weaklink.problems.supply.transport.scorers import FlowScorer, ReachScorer


def auto(problem: Supply, run: Run) -> None:
    if problem.system.has_angles:
        power.solve(problem, run, insists=False)
    else:
        transport.solve(problem, run, Patience(run))


def exact(problem: Supply, run: Run) -> None:
    if problem.system.has_angles:
        power.solve(problem, run, insists=True)
    else:
        transport.solve(problem, run, run)


def sift(problem: Supply, run: Run) -> bool:
    return (power.sift if problem.system.has_angles else branching.sift)(problem, run)


def scorer(run: Run) -> Scorer:
    assert isinstance(run.problem, Supply)
    system = run.problem.system
    return (PowerScorer if system.has_angles else ReachScorer if system.is_unlimited else FlowScorer)(run)
