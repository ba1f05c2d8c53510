"""Random numbers from a 64-bit state in the `random` field of a record.

The annealers here draw several for each move of a few dozen steps, so unlike `engines.chance`, these
must be inlined. The state also lets a sweep go on where its last slice ended.
"""

from typing import Any

import numpy as np

from weaklink.engines.jit import inner


@inner
def uniform(tally: Any) -> float:
    """Strictly between 0 and 1: the high half of Knuth's MMIX congruential generator."""
    tally.random = tally.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (np.int64(tally.random >> np.uint64(32)) + 0.5) * 2.0**-32


@inner
def below(tally: Any, limit: int) -> Any:
    return np.uint32(uniform(tally) * limit)
