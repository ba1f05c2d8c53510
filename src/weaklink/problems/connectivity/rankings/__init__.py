"""The rankings in common use, as baselines: remove the top element for its cost, rank again, and so on."""

from weaklink.posing.run import Run
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.rankings.removal import remove_by_rank
from weaklink.problems.connectivity.rankings.scores import Degree, PageRank, Shuffle


def degree(problem: Connectivity, run: Run) -> None:
    """Most edges first."""
    remove_by_rank(problem, run, Degree(problem.network))


def pagerank(problem: Connectivity, run: Run) -> None:
    """Highest PageRank first, with a damping factor of 0.85."""
    remove_by_rank(problem, run, PageRank(problem.network))


def betweenness(problem: Connectivity, run: Run) -> None:
    """Most shortest paths first."""
    from weaklink.problems.connectivity.rankings.brandes import Betweenness

    remove_by_rank(problem, run, Betweenness(problem.network, run))


def collective_influence(problem: Connectivity, run: Run) -> None:
    """Highest collective influence first, at a radius of 2."""
    from weaklink.problems.connectivity.rankings.influence import CollectiveInfluence

    remove_by_rank(problem, run, CollectiveInfluence(problem.network))


def random(problem: Connectivity, run: Run) -> None:
    """One order, drawn from the seed, that ignores the network and the costs."""
    remove_by_rank(problem, run, Shuffle(problem.network, run.random()), for_cost=False)
