"""Block conjugate gradients (O'Leary 1980): sixteen right-hand sides that share one search.

Each problem may step along the directions of all, so the few combinations of unknowns that the
data hardly tell apart, which stall plain conjugate gradients, are found sixteen at a time.
"""

from collections.abc import Callable

import numpy as np

from hypocentre.arrays import Floats
from hypocentre.jit.wide_rows import Table

# A direction that is this nearly a combination of the others is rounding error, in 32 bits.
_DEPENDENT = 1e-5
_JUDGED_OVER = 3


def solve(
    product: Callable[[Table], Table],
    precondition: Callable[[Table], Table],
    right_side: Table,
    most_steps: int,
    small_gain: float,
) -> Table:
    """x such that `product(x)` is the right-hand side, for a positive definite matrix.

    It ends sooner when a few steps together lower χ² by less than `small_gain`, both in lane 0 and
    on average.
    """
    x, residual = np.zeros_like(right_side), right_side.copy()
    directions, gains = precondition(residual), []
    for _ in range(most_steps):
        turned = product(directions)
        root = _inverse_root((directions.T @ turned).astype(float))
        lengths = root.T @ (directions.T @ residual)
        steps = (root @ lengths).astype(np.float32)
        x += directions @ steps
        residual -= turned @ steps
        lowered = (lengths**2).sum(axis=0)
        gains.append(max(lowered[0], lowered.mean()))
        if sum(gains[-_JUDGED_OVER:]) < small_gain:
            break
        descents = precondition(residual)
        descents -= directions @ (root @ (root.T @ (turned.T @ descents))).astype(np.float32)
        directions = descents
    return x


def _inverse_root(matrix: Floats) -> Floats:
    """R such that Rᵀ matrix R is the identity, without the dependent directions."""
    scales = 1 / np.sqrt(np.maximum(matrix.diagonal(), 1e-30))
    values, vectors = np.linalg.eigh((matrix + matrix.T) / 2 * scales * scales[:, None])
    kept = values > _DEPENDENT
    return np.asarray(scales[:, None] * vectors[:, kept] / np.sqrt(values[kept]))
