"""The absolute and the relative errors of relocated events."""

from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import stdtrit

from hypocentre.arrays import Floats
from hypocentre.joint.algebra.operators import SIMULATIONS
from hypocentre.joint.pieces import Answer, OfEvents
from hypocentre.joint.problem import DEPTH, EAST, NORTH, TIME
from hypocentre.location.origins import ellipse_columns

_AXES = {"e": EAST, "n": NORTH, "z": DEPTH}
# The pick noise is measured on a whole catalogue, but differs somewhat from event to event.
_MOST_FREEDOM = 50.0
# The simulations take the equations to be linear, and the sizes that were learnt to be right. On
# simulated Earths that they do not share, the true errors are so many times theirs.
UNDERSTATED = 1.5


class Errors:
    """A covariance that is the sum of an exact part and of that of some samples."""

    def __init__(self, exact: Floats, sampled: Floats, confidence_pct: float) -> None:
        self.covariance, self.sampled = exact + sampled, sampled
        self._confidence_pct = confidence_pct

    def share(self, *axes: int) -> Floats:
        """Of the variance along some axes, the part that is sampled."""
        parts = (each[:, axes, axes].sum(axis=1) for each in (self.sampled, self.covariance))
        return np.asarray(next(parts) / (next(parts) + 1e-300))

    def freedom(self, *axes: int) -> Floats:
        """Satterthwaite's, which widens a bar as far as it rests on few samples."""
        return np.asarray(1 / np.maximum(self.share(*axes) ** 2 / SIMULATIONS, 1 / _MOST_FREEDOM))

    def columns(self) -> dict[str, Floats]:
        pairs = combinations_with_replacement(_AXES, 2)
        return {f"cov_{a}{b}": self.covariance[:, _AXES[a], _AXES[b]] for a, b in pairs}

    def ellipse(self, prefix: str = "") -> dict[str, Floats]:
        axes = ellipse_columns(self.columns(), self.freedom(EAST, NORTH), self._confidence_pct)
        return {prefix + name: values for name, values in axes.items()}

    def half_width(self, axis: int) -> Floats:
        student = stdtrit(np.arange(1, _MOST_FREEDOM + 1), 0.5 + self._confidence_pct / 200)
        freedom = np.nan_to_num(self.freedom(axis), nan=1).round().astype(int)
        return np.asarray(student[freedom - 1] * np.sqrt(self.covariance[:, axis, axis]))


def shared_covariances(answer: Answer, rows: slice = slice(None)) -> Floats:
    """Of the error that the Earth and the other events bring to each focus."""
    return UNDERSTATED**2 * covariances(answer.events.shared_errors[rows])


def absolute_errors(
    answer: Answer, depth_km: Floats, sensors_km: Floats, confidence_pct: float
) -> dict[str, Any]:
    """The error columns of `locate`. `sensors_km` is the depth of each event's nearest sensor."""
    exact, limits_km = answer.events.own_covariances.astype(float), answer.events.depth_limits_km
    total = Errors(exact, shared_covariances(answer), confidence_pct)
    own = Errors(exact, 0 * exact, confidence_pct)
    half_km = total.half_width(DEPTH)
    return {
        "confidence_pct": confidence_pct,
        **total.ellipse(),
        "depth_min_km": np.maximum(_shallowest_km(depth_km, half_km, sensors_km), limits_km[:, 0]),
        "depth_max_km": np.minimum(depth_km + half_km, limits_km[:, 1]),
        "time_error_s": total.half_width(TIME),
        **total.columns(),
        "degrees_of_freedom": total.freedom(EAST, NORTH),
        **own.ellipse("pick_"),
        "pick_depth_error_km": own.half_width(DEPTH),
        "model_share": total.share(EAST, NORTH),
    }


def _shallowest_km(depth_km: Floats, half_km: Floats, sensors_km: Floats) -> Floats:
    """The top of a depth interval, which is lopsided near the sensors' level.

    At a depth z below them the times change as z², so z² and not z has the even error, 2 z × half.
    """
    below_km = np.maximum(depth_km - sensors_km, 0.0)
    squares_km2 = below_km * (below_km - 2 * half_km)
    lopsided_km = depth_km - below_km + np.sqrt(np.maximum(squares_km2, 0.0))
    return np.asarray(np.minimum(lopsided_km, depth_km - half_km))


def relative_errors(
    events: OfEvents, points_km: Floats, near: sparse.csr_array, fine: float, confidence_pct: float
) -> dict[str, Floats]:
    """Each event's error against its neighbours, of which the better located count for more.

    The errors of two neighbours add, as variances, to the error of their separation. `fine` is the
    relative error of the speeds on scales too small to be learnt.
    """
    exact, samples = (
        events.own_covariances[:, :TIME, :TIME].astype(float),
        events.shared_errors[:, :TIME],
    )
    weights = 1 / np.trace(exact, axis1=1, axis2=2)
    weights = np.minimum(weights, 10 * np.median(weights))

    def mean_around(values: np.ndarray) -> Floats:
        sums = near @ (weights[:, None] * values.reshape(len(values), -1))
        return np.asarray(sums / (near @ weights)[:, None]).reshape(values.shape)

    shared, absolute = mean_around(samples), covariances(samples)
    # A stretch of the whole vicinity leaves its middle in place, so counts apart: half to each end.
    stretch = mean_around(absolute) - covariances(shared)
    # Fine structure stretches and turns a separation by its own size, which is shared here between
    # the axes and the two ends.
    middle_km = mean_around(points_km)
    apart_km2 = mean_around(points_km**2) - middle_km**2 + (points_km - middle_km) ** 2
    stretch += _shapes(exact) * (fine**2 * apart_km2.sum(axis=1) / 2)[:, None, None]
    sampled = covariances(samples - shared) + stretch / 2
    # Among poorly placed neighbours, the error against the truth itself is the smaller.
    worse = np.trace(sampled - absolute, axis1=1, axis2=2) > 0
    errors = Errors(exact, np.where(worse[:, None, None], absolute, sampled), confidence_pct)
    return errors.ellipse("relative_") | {"relative_depth_error_km": errors.half_width(DEPTH)}


def _shapes(covariance: Floats) -> Floats:
    """Scaled to 1 across: how each event's network makes errors of place from errors of time."""
    across_km2 = np.sqrt(np.abs(np.linalg.det(covariance[:, :DEPTH, :DEPTH]))) + 1e-300
    return np.asarray(covariance / across_km2[:, None, None])


def covariances(samples: np.ndarray) -> Floats:
    """About zero, of samples along the last axis."""
    return np.asarray(samples @ samples.transpose(0, 2, 1) / samples.shape[-1], float)
