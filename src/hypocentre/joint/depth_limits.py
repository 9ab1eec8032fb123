"""The depths that a focus may have: those of `locate`, and no new ones in the air or the sea."""

import numpy as np
from scipy.spatial import KDTree

from hypocentre.arrays import Floats
from hypocentre.joint.problem import DEPTH, Problem
from hypocentre.location.batch import sensor_heights_m
from hypocentre.location.solving import ceiling_km

_NEAREST = 6
# Slopes are no steeper than the angle of repose. Sensors that are lie in a mine, not on the ground.
_STEEPEST = 0.7


def depth_limits_km(problem: Problem, shifts: Floats) -> Floats:
    """The least and the greatest depth of each focus, at its present epicentre.

    Above the sensors lies the mirror image of a shallow focus, which fits nearly as well. So a
    focus may not rise above the likely ground, unless it started there.
    """
    job, places = problem.job, problem.places(shifts)
    options, model = job.options[0], job.model.packed
    if np.isfinite(options.fix_depth_km):
        return np.full((problem.n_events, 2), options.fix_depth_km)
    top_km, start_km = ceiling_km(job, *places[:, :DEPTH].T), problem.events.start[:, DEPTH]
    if job.settings.min_depth_km is None and job.settings.ground is None:
        ground_km = _likely_ground_km(problem, problem.plane.points_km(*places.T))
        top_km = np.fmax(top_km, np.minimum(ground_km, start_km))
    top_km = np.maximum(top_km, model.top_km)
    bottom_km = np.full(problem.n_events, min(options.max_depth_km, model.bottom_km))
    known = problem.events.known
    top_km[known] = np.minimum(top_km, start_km)[known]
    return np.column_stack([top_km, bottom_km])


def _likely_ground_km(problem: Problem, foci_km: Floats) -> Floats:
    """Its depth, from the nearest stations by inverse distance; NaN where they do not tell."""
    depths_km = -sensor_heights_m(problem.job.stations)[0] / 1000
    grounds_km = np.unique(np.column_stack([problem.sites_km[:, :DEPTH], depths_km]), axis=0)
    ranks = list(range(1, min(_NEAREST, len(grounds_km)) + 1))
    away_km, nearest = KDTree(grounds_km[:, :DEPTH]).query(foci_km[:, :DEPTH], ranks)
    near_km, weights = grounds_km[nearest], (away_km + 1e-6 * problem.range_km) ** -4
    apart_km = near_km - near_km[:, :1]
    steep = np.abs(apart_km[..., DEPTH]) > _STEEPEST * np.hypot(apart_km[..., 0], apart_km[..., 1])
    ground_km = (weights * near_km[..., DEPTH]).sum(axis=1) / weights.sum(axis=1)
    return np.where(steep.any(axis=1) | (away_km[:, 0] > problem.range_km), np.nan, ground_km)
