"""The starting values that averaging is slowest to even out."""

import numpy as np
from scipy.linalg import eigh_tridiagonal

from weaklink.engines.laplacian import Laplacian

_MOST_STEPS = 100
_TOLERANCE = 1e-9


def slowest_mode(size: int, tail: np.ndarray, head: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The unit eigenvector of P whose eigenvalue, apart from the 1, is largest in absolute value.

    This is Lanczos' method on (I − P²)⁻¹. A saved result is verified against the mode, so where modes
    tie, the same mixture must come out every time: here, the projection of one fixed vector. ARPACK
    restarts at random when it runs out of directions, and gives nothing when many modes nearly tie.
    """
    solvers = [Laplacian(size, tail, head, weight, mirrored=flag, factor=True) for flag in (False, True)]
    basis = np.empty((min(size - 1, _MOST_STEPS), size))
    diagonal, lengths = [], []
    vector = np.sin(np.arange(1.0, size + 1) ** 2)
    vector -= vector.mean()
    for step in range(len(basis)):
        lengths.append(np.linalg.norm(vector))
        basis[step] = vector / lengths[-1]
        vector = solvers[0].solve(basis[step], _TOLERANCE) + solvers[1].solve(basis[step], _TOLERANCE)
        diagonal.append(vector @ basis[step])
        for _ in range(2):  # Once leaves rounding errors that would grow.
            vector -= (basis[: step + 1] @ vector) @ basis[: step + 1]
            vector -= vector.mean()
        values, mixtures = eigh_tridiagonal(diagonal, lengths[1:])
        if abs(mixtures[-1, -1]) * np.linalg.norm(vector) <= _TOLERANCE * values[-1]:
            break
    return mixtures[:, -1] @ basis[: step + 1]
