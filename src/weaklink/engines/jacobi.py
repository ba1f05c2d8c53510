"""The kernel behind `laplacian`: conjugate gradients on the list of edges, scaled by the diagonal.

It builds no matrix and no factors. That makes it the quickest way wherever a few hundred steps suffice.
"""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel

_MOST_STEPS = 300
"""About as dear as an approximate Cholesky factorisation and a solve with it."""
_STRIDE = 20


class _System(NamedTuple):
    """The matrix `shift`·I + L, where L is the Laplacian of the weights."""

    tail: np.ndarray
    head: np.ndarray
    weight: np.ndarray
    shift: float
    scale: np.ndarray
    """The inverse of its diagonal."""


def solve_by_diagonal(
    tail: np.ndarray, head: np.ndarray, weight: np.ndarray, shift: float, right: np.ndarray, tolerance: float
) -> np.ndarray | None:
    """Solve (`shift`·I + L)·u = `right`, or give None as soon as it is clear that this is the slow way."""
    size = len(right)
    scale = 1 / (shift + np.bincount(tail, weight, size) + np.bincount(head, weight, size))
    system = _System(tail.astype(np.uint32), head.astype(np.uint32), weight.astype(float), shift, scale)
    vectors = np.array([np.zeros(size), right, scale * right, np.zeros(size)])
    error, energy = float((right * vectors[2]).sum()), 0.0
    for steps in range(_STRIDE, _MOST_STEPS + 1, _STRIDE):
        # The residual understates the error by the condition number, which grows as the steps squared.
        share, before = (tolerance * 10 / steps) ** 2, error
        error, energy = _advance(system, vectors, error, energy, share)
        if error <= share * energy:
            return vectors[0]
        # The pace tends to pick up, so the forecast allows for twice that of the last stride.
        strides = 2 * (_MOST_STEPS - steps) / _STRIDE
        if not (error < before and error * (error / before) ** strides <= share * energy):
            break
    return None


@kernel
def _advance(
    system: _System, vectors: np.ndarray, error: float, energy: float, share: float
) -> tuple[float, float]:
    """Take a stride of steps, or fewer once the error is within this share of the energy."""
    solution, residual, direction, image = vectors[0], vectors[1], vectors[2], vectors[3]
    for _ in range(_STRIDE):
        if error <= share * energy:
            break
        length = error / _multiply(system, direction, image)
        energy, previous, error = energy + length * error, error, 0.0
        for node in range(len(solution)):
            solution[node] += length * direction[node]
            residual[node] -= length * image[node]
            error += system.scale[node] * residual[node] * residual[node]
        turn = error / previous
        for node in range(len(solution)):
            direction[node] = turn * direction[node] + system.scale[node] * residual[node]
    return error, energy


@inner
def _multiply(system: _System, vector: np.ndarray, image: np.ndarray) -> float:
    """Fill `image` with the matrix times the vector, and return the product of the two."""
    product = 0.0
    for node in range(len(vector)):
        image[node] = system.shift * vector[node]
        product += image[node] * vector[node]
    for edge in range(len(system.weight)):
        tail, head = system.tail[edge], system.head[edge]
        drop = vector[tail] - vector[head]
        current = system.weight[edge] * drop
        image[tail] += current
        image[head] -= current
        product += current * drop
    return product
