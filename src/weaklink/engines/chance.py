"""Random choices in kernels. Each thread has its own generator, which a kernel seeds as it starts."""

import numpy as np

from weaklink.engines.jit import inner


@inner
def below(limit: int) -> int:
    """A whole number from 0 to `limit - 1`. This is quicker than `randint`, and compiles sooner."""
    return int(np.random.random() * limit)
