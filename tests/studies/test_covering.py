import numpy as np
import pytest

from tests.studies.cases import subsets
from weaklink.engines.clock import Clock
from weaklink.studies.defence.covering import Covering, Failure


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("failures", [12, 60])
def test_the_choice_and_its_floor_equal_brute_force(seed, failures):
    random = np.random.default_rng(seed)
    prices = random.choice([0, 1, 1, 1, 1.5, 2, np.inf], 12)
    covering = Covering(prices, 3)
    for harm in range(failures):
        covering.add(Failure(frozenset(random.choice(12, random.integers(2, 6)).tolist()), harm))
    best = min(covering.worst_left(parts).harm for parts in subsets(prices, 3))
    chosen = covering.choose(Clock())
    assert (covering.worst_left(chosen).harm, covering.floor) == (best, best)
    assert covering.price(chosen) <= 3
