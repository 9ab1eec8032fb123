"""The absolute and the relative errors of relocated events."""

from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import stdtrit

from hypocentre.arrays import Floats
from hypocentre.jit.wide_rows import LANES
from hypocentre.joint.fields import structure
from hypocentre.joint.problem import Problem
from hypocentre.joint.products import DEPTH, EAST, NORTH, TIME
from hypocentre.joint.solution import Solution
from hypocentre.location.origins import ellipse_columns

_AXES = {"e": EAST, "n": NORTH, "z": DEPTH}
# The pick noise is measured on a whole catalogue, but differs somewhat from event to event.
_MOST_FREEDOM = 50.0
# The simulations share the inversion's rays, which are parabolas and do not bend to what is found.
# They miss about this part of what the structure does to a focus.
_UNMODELLED = 0.15


class _Errors:
    """A covariance that is the sum of an exact part and of that of some samples."""

    def __init__(self, exact: Floats, sampled: Floats, confidence_pct: float) -> None:
        self.covariance, self._sampled = exact + sampled, sampled
        self._confidence_pct = confidence_pct

    def share(self, *axes: int) -> Floats:
        """Of the variance along some axes, the part that is sampled."""
        parts = (each[:, axes, axes].sum(axis=1) for each in (self._sampled, self.covariance))
        return np.asarray(next(parts) / (next(parts) + 1e-300))

    def freedom(self, *axes: int) -> Floats:
        """Satterthwaite's, which widens a bar as far as it rests on few samples."""
        return np.asarray(1 / np.maximum(self.share(*axes) ** 2 / (LANES - 1), 1 / _MOST_FREEDOM))

    def columns(self) -> dict[str, Floats]:
        pairs = combinations_with_replacement(_AXES, 2)
        return {f"cov_{a}{b}": self.covariance[:, _AXES[a], _AXES[b]] for a, b in pairs}

    def ellipse(self, prefix: str = "") -> dict[str, Floats]:
        axes = ellipse_columns(self.columns(), self.freedom(EAST, NORTH), self._confidence_pct)
        return {prefix + name: values for name, values in axes.items()}

    def half_width(self, axis: int) -> Floats:
        student = stdtrit(self.freedom(axis).round(), 0.5 + self._confidence_pct / 200)
        return np.asarray(student * np.sqrt(self.covariance[:, axis, axis]))


def absolute_errors(
    solution: Solution, depth_km: Floats, problem: Problem, confidence_pct: float
) -> dict[str, Any]:
    """The error columns of `locate`."""
    exact, limits_km = solution.covariances, problem.depth_limits_km
    unmodelled_km = _UNMODELLED * np.linalg.norm(structure(solution.sizes)) * problem.range_km
    shared = _covariances(solution.misses)
    shared[:, :TIME, :TIME] += _shapes(exact[:, :TIME, :TIME]) * unmodelled_km**2
    shared[:, TIME, TIME] += (unmodelled_km / problem.range_km * np.median(solution.times_s)) ** 2
    total = _Errors(exact, shared, confidence_pct)
    own = _Errors(exact, 0 * exact, confidence_pct)
    half_km = total.half_width(DEPTH)
    return {
        "confidence_pct": confidence_pct,
        **total.ellipse(),
        "depth_min_km": np.maximum(depth_km - half_km, limits_km[:, 0]),
        "depth_max_km": np.minimum(depth_km + half_km, limits_km[:, 1]),
        "time_error_s": total.half_width(TIME),
        **total.columns(),
        "degrees_of_freedom": total.freedom(EAST, NORTH),
        **own.ellipse("pick_"),
        "pick_depth_error_km": own.half_width(DEPTH),
        "model_share": total.share(EAST, NORTH),
    }


def relative_errors(
    solution: Solution, points_km: Floats, near: sparse.csr_array, confidence_pct: float
) -> dict[str, Floats]:
    """Each event's error against its neighbours, of which the better located count for more.

    The errors of two neighbours add, as variances, to the error of their separation.
    """
    exact, misses = solution.covariances[:, :TIME, :TIME], solution.misses[:, :TIME]
    weights = 1 / np.trace(exact, axis1=1, axis2=2)

    def mean_around(values: Floats) -> Floats:
        sums = near @ (weights[:, None] * values.reshape(len(values), -1))
        return np.asarray(sums / (near @ weights)[:, None]).reshape(values.shape)

    shared = mean_around(misses)
    # A stretch of the whole vicinity leaves its middle in place, so counts apart: half to each end.
    stretch = mean_around(_covariances(misses)) - _covariances(shared)
    # Structure too fine for the grids is taken to be as strong as their finest. It stretches and
    # turns a separation by its own size, which is shared here between the axes and the two ends.
    middle_km = mean_around(points_km)
    apart_km2 = (mean_around(points_km**2) - middle_km**2 + (points_km - middle_km) ** 2).sum(
        axis=1
    )
    stretch += _shapes(exact) * (structure(solution.sizes)[-1] ** 2 * apart_km2 / 2)[:, None, None]
    errors = _Errors(exact, _covariances(misses - shared) + stretch / 2, confidence_pct)
    return errors.ellipse("relative_") | {"relative_depth_error_km": errors.half_width(DEPTH)}


def _shapes(covariances: Floats) -> Floats:
    """Scaled to 1 across: how each event's network makes errors of place from errors of time."""
    across_km2 = np.sqrt(np.linalg.det(covariances[:, :DEPTH, :DEPTH]))
    return np.asarray(covariances / across_km2[:, None, None])


def _covariances(samples: Floats) -> Floats:
    return np.asarray(samples @ samples.transpose(0, 2, 1) / samples.shape[-1])
