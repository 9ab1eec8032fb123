"""One branch of a travel-time curve: a polynomial in distance, with its uncertainty."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyvander
from numpy.typing import ArrayLike

from hypocentre.arrays import Floats
from hypocentre.classical.fitting import least_squares
from hypocentre.traveltime.curves.published import COEFFICIENTS

MAX_DEGREE = len(COEFFICIENTS) - 1
COVARIANCES = {
    f"cov_c{i}_c{j}": (i, j) for i, j in combinations_with_replacement(range(MAX_DEGREE + 1), 2)
}


@dataclass(frozen=True)
class Branch:
    """t = c0 + c1 Δ + c2 Δ² + c3 Δ³ (s, degrees) over a range of distances.

    The coefficients' covariance is `spread @ spread.T`, NaN where it is not known. Each column
    of `spread` is thus an independent one-sigma change of the curve.
    """

    min_deg: float
    max_deg: float
    coefficients: Floats
    spread: Floats

    def time_s(self, distance_deg: ArrayLike) -> Floats:
        return _powers(distance_deg) @ self.coefficients

    def time_error_s(self, distance_deg: ArrayLike) -> Floats:
        return self.error_of(_powers(distance_deg))

    def slope_s_deg(self, distance_deg: ArrayLike) -> Floats:
        return _power_slopes(distance_deg) @ self.coefficients

    def slope_error_s_deg(self, distance_deg: ArrayLike) -> Floats:
        return self.error_of(_power_slopes(distance_deg))

    def error_of(self, factors: ArrayLike) -> Floats:
        """The one-sigma error of a linear combination of the coefficients."""
        return np.asarray(np.linalg.norm(np.asarray(factors) @ self.spread, axis=-1))

    def nudged(self, sigmas: float) -> Iterator["Branch"]:
        """The branch moved along each of its independent errors in turn."""
        for change in self.spread.T:
            yield replace(self, coefficients=self.coefficients + sigmas * change)

    def columns(self) -> dict[str, float]:
        """The branch as columns of a curve model."""
        covariance = self.spread @ self.spread.T
        return {
            "min_deg": self.min_deg,
            "max_deg": self.max_deg,
            **dict(zip(COEFFICIENTS, self.coefficients, strict=True)),
            **{name: covariance[at] for name, at in COVARIANCES.items()},
        }

    @classmethod
    def from_columns(cls, row: Mapping[Any, Any]) -> "Branch":
        """The inverse of `columns`; c2, c3 and the covariances may be missing."""
        coefficients = np.nan_to_num([row.get(name, 0.0) for name in COEFFICIENTS])
        covariance = np.empty((MAX_DEGREE + 1, MAX_DEGREE + 1))
        for name, (i, j) in COVARIANCES.items():
            covariance[i, j] = covariance[j, i] = row.get(name, np.nan)
        return cls(row["min_deg"], row["max_deg"], coefficients, _square_root(covariance))


def fit_branch(
    distance_deg: Floats, time_s: Floats, degree: int, weights: ArrayLike = 1.0
) -> Branch:
    """The least-squares polynomial through readings at more than `degree` distinct distances.

    It is fitted in a distance scaled to −1..1. Raw powers of 21-30° would give normal equations
    with a condition number of 2e14.
    """
    near, far = float(distance_deg.min()), float(distance_deg.max())
    scaled = Polynomial([-(near + far), 2]) / (far - near)
    fit = least_squares(polyvander(scaled(distance_deg), degree), time_s, weights)
    to_powers = np.zeros((MAX_DEGREE + 1, degree + 1))
    for power in range(degree + 1):
        to_powers[: power + 1, power] = (scaled**power).coef
    return Branch(near, far, to_powers @ fit.coefficients, to_powers @ _square_root(fit.covariance))


def _powers(distance_deg: ArrayLike) -> Floats:
    return np.asarray(np.power.outer(np.asarray(distance_deg, float), range(MAX_DEGREE + 1)))


def _power_slopes(distance_deg: ArrayLike) -> Floats:
    return np.asarray(np.roll(_powers(distance_deg), 1, axis=-1) * np.arange(MAX_DEGREE + 1))


def _square_root(covariance: Floats) -> Floats:
    if not np.isfinite(covariance).all():
        return np.full_like(covariance, np.nan)
    sigmas = np.sqrt(np.abs(np.diag(covariance)))
    scales = np.where(sigmas > 0, sigmas, 1.0)
    variances, axes = np.linalg.eigh(covariance / np.outer(scales, scales))
    return np.asarray(sigmas[:, None] * axes * np.sqrt(np.maximum(variances, 0)))
