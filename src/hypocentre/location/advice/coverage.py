"""How many true foci a sample's error bars can be expected to hold, given its hidden shifts."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.location.advice.patterns import FEWEST_EVENTS
from hypocentre.location.advice.sample import Sample
from hypocentre.location.advice.shifts import hidden_shifts
from hypocentre.location.solver.records import DEPTH, DEPTH_FIXED, EAST, NORTH
from hypocentre.traveltime.arrival import FLAT_RANGE_KM

# Bars are judged at this confidence, whichever was asked for. They are too small if they miss
# twice as often as that, which takes errors a quarter larger: as much as regions differ anyway.
CONFIDENCE, _LEAST_HELD = 0.9, 0.8
_N_DRAWS = 64  # for each event, which gives the coverage to 1% even with the fewest
_PLACE = [EAST, NORTH, DEPTH]


class Coverage(NamedTuple):
    """Of the ellipses, or of the depth intervals."""

    held: float  # the part of the true foci
    factor: float  # on the bars, for them to hold what they should
    shift_km: float  # the median

    @classmethod
    def of(cls, misses: Floats, shifts_km: Floats) -> "Coverage":
        """From errors in units of the bars."""
        factor = np.quantile(misses, CONFIDENCE)
        return cls(float((misses <= 1).mean()), float(factor), float(np.median(shifts_km)))

    @property
    def is_poor(self) -> bool:
        return self.held < _LEAST_HELD


UNKNOWN = Coverage(math.nan, math.nan, math.nan)


def expected_coverage(sample: Sample) -> tuple[Coverage, Coverage]:
    """That of the ellipses and of the depth intervals; `UNKNOWN` where the sample cannot tell."""
    origins = sample.origins
    if len(origins) < FEWEST_EVENTS or not _is_one_region(sample):
        return UNKNOWN, UNKNOWN
    try:
        if (shifts := hidden_shifts(sample)) is None:
            return UNKNOWN, UNKNOWN
        mean_km, covariance_km2 = shifts
        of_picks_km2 = origins["pick_covariance"][:, _PLACE][:, :, _PLACE]
        variances_km2, axes = np.linalg.eigh(covariance_km2 + of_picks_km2)
        root_km = axes * np.sqrt(np.maximum(variances_km2, 0))[:, None] @ axes.transpose(0, 2, 1)
        draws = np.random.default_rng(0).standard_normal((len(origins), 3, _N_DRAWS))
        errors_km = mean_km[..., None] + root_km @ draws
        across = _in_ellipses(origins, errors_km[:, :2])
    except np.linalg.LinAlgError:  # a degenerate network, of which nothing can be said
        return UNKNOWN, UNKNOWN
    ellipses = Coverage.of(across, np.hypot(mean_km[:, 0], mean_km[:, 1]))
    free = origins["flag_bits"] & DEPTH_FIXED == 0
    free &= origins["depth_max_km"] > origins["depth_min_km"]
    if free.sum() < FEWEST_EVENTS:
        return ellipses, UNKNOWN
    down = _in_intervals(origins[free], errors_km[free, 2])
    return ellipses, Coverage.of(down, abs(mean_km[free, 2]))


def _is_one_region(sample: Sample) -> bool:
    """Whether most sensors are near enough to each other for their events to share an Earth."""
    sensors_km = np.column_stack([sample.rays[f"{axis}_km"] for axis in "xyz"])
    away_km = np.linalg.norm(sensors_km - sensors_km.mean(axis=0), axis=1)
    return bool(np.median(away_km) < FLAT_RANGE_KM)


def _in_ellipses(origins: NDArray[Any], errors_km: Floats) -> Floats:
    """Errors east and north over the ellipse's radius that way, which is sqrt(2 F λ) on an axis."""
    freedom = origins["freedom"][:, None]
    twice_f = freedom * np.expm1(-2 / freedom * math.log(1 - CONFIDENCE))
    squares = errors_km * np.linalg.solve(origins["covariance"][:, :2, :2], errors_km)
    return np.asarray(np.sqrt(abs(squares.sum(axis=1)) / twice_f))


def _in_intervals(origins: NDArray[Any], errors_km: Floats) -> Floats:
    """Errors in depth over the interval's reach that way; 0 where it reaches the limit of depth."""
    freedom = origins["freedom"]
    student = 1.645 + 1.524 / freedom + 1.42 / freedom**2  # Fisher's series for t at 90%
    depth_km, scale = origins["focus"]["depth_km"], student / origins["student"]
    misses = []
    for sign, end, limit in ((-1, "depth_min_km", "top_km"), (1, "depth_max_km", "bottom_km")):
        reach_km, room_km = (abs(origins[name] - depth_km)[:, None] for name in (end, limit))
        reach_km = np.where(reach_km < room_km, reach_km * scale[:, None] + 1e-12, np.inf)
        misses.append(np.fmin(sign * errors_km, room_km) / reach_km)
    return np.asarray(np.maximum(*misses))
