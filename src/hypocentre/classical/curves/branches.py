"""Readings fitted by one branch or two: where two part, where they cross, and if they are real."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.classical.curves.polynomial import Branch, fit_branch
from hypocentre.errors import HypocentreError

_SPLITS_PER_PASS = 64
# No pick is this good; exact data must not make rounding errors look significant.
_LEAST_SCATTER_S = 1e-6


class TooFewReadingsError(HypocentreError):
    """The readings do not determine the curve that was asked for."""


@dataclass(frozen=True)
class Sample:
    """Readings of one phase."""

    distance_deg: Floats
    time_s: Floats
    weights: Floats

    def __getitem__(self, rows: NDArray[np.bool_]) -> "Sample":
        return Sample(self.distance_deg[rows], self.time_s[rows], self.weights[rows])

    def fit(self, degree: int) -> Branch:
        if (found := len(np.unique(self.distance_deg))) <= degree:
            raise TooFewReadingsError(
                f"degree {degree} needs readings at {degree + 1} distances, not {found}"
            )
        return fit_branch(self.distance_deg, self.time_s, degree, self.weights)

    def residuals_s(self, branch: Branch) -> Floats:
        return self.time_s - branch.time_s(self.distance_deg)

    def misfit(self, degree: int) -> float:
        return float(self.weights @ self.residuals_s(self.fit(degree)) ** 2)

    def parts(self, split_deg: float) -> tuple["Sample", "Sample"]:
        near = self.distance_deg <= split_deg
        return self[near], self[~near]


@dataclass(frozen=True)
class Crossover:
    """Where two branches cross (NaN if not within the readings), and their F test against one."""

    distance_deg: float = np.nan
    error_deg: float = np.nan
    f_statistic: float = np.nan
    p_value: float = np.nan


@dataclass(frozen=True)
class Branches:
    """One or two branches; readings up to `split_deg` belong to the first."""

    branches: tuple[Branch, ...]
    split_deg: float = np.inf
    crossover: Crossover = Crossover()

    def numbers(self, distance_deg: Floats) -> NDArray[np.intp]:
        """The branch, from 1, that each distance belongs to."""
        return np.where(distance_deg <= self.split_deg, 1, 2)

    def residuals_s(self, sample: Sample) -> Floats:
        each = [sample.residuals_s(branch) for branch in self.branches]
        return np.asarray(np.choose(self.numbers(sample.distance_deg) - 1, each))


def fit_two_branches(sample: Sample, degree: int, split_deg: float | None = None) -> Branches:
    """Fit the readings on either side of a distance; by default, the one that fits best."""
    tries = 1
    if split_deg is None:
        candidates = _possible_splits(sample, degree)
        split_deg, tries = _best_split(sample, degree, candidates), len(candidates)
    try:
        near, far = (part.fit(degree) for part in sample.parts(split_deg))
    except TooFewReadingsError as error:
        raise TooFewReadingsError(f"on each side of the crossover, {error}") from None
    f_statistic, p_value = _f_test(sample, degree, split_deg)
    # Bonferroni: the best of many splits beats one curve by chance more often than a given split.
    p_value = float(np.minimum(p_value * tries, 1))
    crossover = Crossover(*_crossing_deg(near, far, split_deg), f_statistic, p_value)
    return Branches((near, far), split_deg, crossover)


def _crossing_deg(first: Branch, second: Branch, around_deg: float) -> tuple[float, float]:
    """The crossing of two branches nearest to a distance, and its error; NaN if they have none."""
    all_roots = np.roots((first.coefficients - second.coefficients)[::-1]).astype(complex)
    roots = all_roots[np.isreal(all_roots)].real
    roots = roots[(roots >= first.min_deg) & (roots <= second.max_deg)]
    if not len(roots):
        return np.nan, np.nan
    root = float(roots[np.argmin(abs(roots - around_deg))])
    time_error_s = np.hypot(first.time_error_s(root), second.time_error_s(root))
    opening_s_deg = abs(first.slope_s_deg(root) - second.slope_s_deg(root))
    return root, float(time_error_s / opening_s_deg) if opening_s_deg else np.nan


def _possible_splits(sample: Sample, degree: int) -> Floats:
    distances_deg = np.unique(sample.distance_deg)
    fewest = degree + 2
    if len(distances_deg) < 2 * fewest:
        raise TooFewReadingsError(
            f"a search for two branches of degree {degree} needs readings at {2 * fewest} "
            f"distances, not {len(distances_deg)}"
        )
    return ((distances_deg[1:] + distances_deg[:-1]) / 2)[fewest - 1 : 1 - fewest]


def _best_split(sample: Sample, degree: int, candidates: Floats) -> float:
    """Coarse to fine, so that a pooled catalogue costs hundreds of fits and not one a reading."""
    while True:
        step = -(-len(candidates) // _SPLITS_PER_PASS)
        misfits = [_split_misfit(sample, degree, split) for split in candidates[::step]]
        best = step * int(np.argmin(misfits))
        if step == 1:
            return float(candidates[best])
        candidates = candidates[max(best - step, 0) : best + step + 1]


def _split_misfit(sample: Sample, degree: int, split_deg: float) -> float:
    return sum(part.misfit(degree) for part in sample.parts(split_deg))


def _f_test(sample: Sample, degree: int, split_deg: float) -> tuple[float, float]:
    from scipy.special import fdtrc

    added, freedom = degree + 1, len(sample.time_s) - 2 * (degree + 1)
    if freedom < 1:
        return np.nan, np.nan
    one, two = sample.misfit(degree), _split_misfit(sample, degree, split_deg)
    variance = max(two / freedom, sample.weights.mean() * _LEAST_SCATTER_S**2)
    f_statistic = max(one - two, 0) / added / variance
    return f_statistic, float(fdtrc(added, freedom, f_statistic))
