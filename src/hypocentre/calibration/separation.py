"""Taking the hypocentres out of the joint problem, event by event (Pavlis and Booker 1980)."""

import numpy as np
from scipy import sparse

from hypocentre.arrays import Floats, Integers


class Separation:
    """The projection I − Q Qᵀ, which leaves what no change of the hypocentres can explain.

    Q has four columns for each event: an orthonormal basis of its weighted derivatives by east,
    north, time and depth. It is block diagonal, so everything here is linear in the events.
    """

    def __init__(self, event: Integers, slopes: Floats, weight: Floats) -> None:
        self._root = np.sqrt(weight)
        weighted = slopes * self._root[:, None]
        count = int(event[-1]) + 1
        normal = [[np.bincount(event, a * b, count) for a in weighted.T] for b in weighted.T]
        values, vectors = np.linalg.eigh(np.transpose(normal))
        # A held depth, or a direction that the picks leave open, gives no column.
        resolved = values > 1e-12 * values[:, -1:]
        inverse_root = vectors / np.sqrt(np.where(resolved, values, np.inf))[:, None, :]
        basis = np.einsum("pi,pij->pj", weighted, inverse_root[event])
        columns = 4 * event[:, None] + np.arange(4)
        self._basis = sparse.csr_array(
            (basis.ravel(), columns.ravel(), np.arange(0, basis.size + 1, 4)),
            shape=(len(event), 4 * count),
        )

    def remainder(self, residual_s: Floats) -> Floats:
        """The weighted residuals after each event has moved to its best place."""
        weighted = self._root * residual_s
        return np.asarray(weighted - self._basis @ (self._basis.T @ weighted))

    def normal_equations(
        self, design: sparse.csr_array, residual_s: Floats
    ) -> tuple[Floats, Floats]:
        """Gᵀ (I − Q Qᵀ) G and Gᵀ (I − Q Qᵀ) r, for weighted derivatives G by shared unknowns."""
        weighted = sparse.diags_array(self._root) @ design
        absorbed = self._basis.T @ weighted
        matrix = (weighted.T @ weighted - absorbed.T @ absorbed).toarray()
        return matrix, weighted.T @ self.remainder(residual_s)
