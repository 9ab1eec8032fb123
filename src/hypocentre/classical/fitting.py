"""Least squares with errors: one fit at a time, or a small one for each of many events."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hypocentre.arrays import Floats, Integers
from hypocentre.errors import InputError, counted

PRIOR_WEIGHT = 4  # stated uncertainties count for as much as this many residuals
ONE_SIGMA_QUANTILE = 0.8413447460685429


@dataclass(frozen=True)
class LinearFit:
    """The solution of `least_squares`. Residuals are observed − calculated, unweighted."""

    coefficients: Floats
    covariance: Floats
    residuals: Floats

    @property
    def errors(self) -> Floats:
        """One-sigma errors of the coefficients; NaN without degrees of freedom."""
        return np.sqrt(np.diag(self.covariance))


def least_squares(design: ArrayLike, observed: ArrayLike, weights: ArrayLike = 1.0) -> LinearFit:
    """Minimise Σ w (observed − design · x)², with covariance (AᵀWA)⁻¹ Σ w v² / (n − unknowns).

    The columns are scaled and solved by singular values: normal equations would square the
    condition number. Raises `InputError` if the data do not determine every unknown.
    """
    design, observed = np.asarray(design, float), np.asarray(observed, float)
    count, unknowns = design.shape
    root_weights = np.broadcast_to(np.sqrt(weights), count)
    weighted = design * root_weights[:, None]
    lengths = np.linalg.norm(weighted, axis=0)
    lengths[lengths == 0] = 1
    left, singular, right = np.linalg.svd(weighted / lengths, full_matrices=False)
    if count < unknowns or singular[-1] <= 1e-12 * singular[0]:
        raise InputError(f"{counted(count, 'reading')} cannot determine {unknowns} unknowns")
    inverse = right.T / singular / lengths[:, None]
    coefficients = inverse @ (left.T @ (observed * root_weights))
    residuals = observed - design @ coefficients
    freedom = count - unknowns
    variance = np.sum((residuals * root_weights) ** 2) / freedom if freedom else np.nan
    return LinearFit(coefficients, variance * inverse @ inverse.T, residuals)


@dataclass(frozen=True)
class Groups:
    """Rows labelled with a group from 0 to `size` − 1, and statistics of every group at once.

    A statistic of a group without rows is NaN, and its sum 0.
    """

    index: Integers
    size: int

    def where(self, rows: NDArray[np.bool_] | Integers) -> "Groups":
        """The same groups over some of the rows."""
        return Groups(self.index[rows], self.size)

    def count(self) -> Integers:
        return np.bincount(self.index, minlength=self.size)

    def sum(self, values: ArrayLike) -> Floats:
        return np.bincount(self.index, np.asarray(values, float), self.size).astype(float)

    def mean(self, values: Floats, weights: Floats | None = None) -> Floats:
        if weights is None:
            return ratio(self.sum(values), self.count())
        return ratio(self.sum(values * weights), self.sum(weights))

    def median(self, values: Floats) -> Floats:
        medians = pd.Series(values).groupby(self.index).median()
        return np.asarray(medians.reindex(range(self.size)), float)

    def smallest(self, values: Floats) -> Integers:
        """The row of each group's smallest value (the first of equals), or −1. Ignores NaN."""
        least = np.full(self.size, np.inf)
        np.fmin.at(least, self.index, values)
        rows = np.flatnonzero(values == least[self.index])[::-1]
        found = np.full(self.size, -1)
        found[self.index[rows]] = rows
        return found


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """A quotient that is NaN, without a warning, where the denominator is 0."""
    return np.asarray(np.divide(numerator, np.where(np.equal(denominator, 0), np.nan, denominator)))


def taken(values: ArrayLike, rows: Integers) -> Floats:
    """`values[rows]`, with NaN where a row is −1."""
    return np.append(np.asarray(values, float), np.nan)[rows]


def variance_factor(chi_squared: Floats, freedom: ArrayLike, stated: ArrayLike) -> Floats:
    """What the scatter of each fit says that its assumed variances should be multiplied by.

    Where the uncertainties were `stated` this is Jordan and Sverdrup's (K + χ²) / (K + ν).
    Where they were guessed, or χ² refutes them at the 1% level, it is χ² / ν, widened by Student's
    t so that one error still covers 68% with few degrees of freedom ν. With none, it is 1.
    """
    from scipy.special import chdtri, stdtrit

    freedom = np.maximum(freedom, 0)
    each = np.arange(freedom.max(initial=0) + 1)
    student = stdtrit(each, ONE_SIGMA_QUANTILE)[freedom]
    trusted = np.logical_and(stated, chi_squared <= chdtri(each, 0.01)[freedom])
    blended = (PRIOR_WEIGHT + chi_squared) / (PRIOR_WEIGHT + freedom)
    factor = np.where(trusted, blended, student**2 * ratio(chi_squared, freedom))
    return np.where(freedom > 0, factor, 1.0)


def rising_root(function: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Where each of many rising functions crosses 0, by bisection; the nearer end if it does not.

    NaN counts as above 0.
    """
    for _ in range(40):
        middle = (low + high) / 2
        below = function(middle) < 0
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return low
