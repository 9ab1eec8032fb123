"""What is believed of each event before the joint solution: how firmly it is tied to its start."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from hypocentre.arrays import Floats, Mask
from hypocentre.joint.problem import DEPTH, TIME, UNKNOWNS, Events
from hypocentre.location.batch import column_or
from hypocentre.relocation.start import PLACE, Start

# A given origin, or a depth that no pick resolves, is believed to this part of a typical path.
_LOOSELY = 0.1
# A depth that is not given starts where rays leave at every angle, in typical paths.
_TRIAL_DEPTH = 0.4
# A known position without an accuracy is held to this part of one.
_EXACTLY = 1e-6
# An accuracy is the radius that holds the truth nine times in ten.
_ACCURACY_SIGMAS = float(np.sqrt(-2 * np.log(0.1)))


def flagged(origins: pd.DataFrame, flag: str) -> Mask:
    """The origins that have a flag."""
    return np.asarray(origins["flags"].str.contains(flag, regex=False))


def events_of(
    single: pd.DataFrame, start: Start, range_km: float, slowness_s_km: float, own_frame: bool
) -> Events:
    """The priors of all the events. With `own_frame`, they keep the frame of `locate`."""
    known, sigma_km = start.known, np.full((len(single), UNKNOWNS), np.inf)
    sigma_km[start.from_origin, : TIME + 1] = _LOOSELY * range_km
    sigma_km[flagged(single, "depth_unresolved"), DEPTH] = _LOOSELY * range_km
    accuracy_km = column_or(known, "accuracy_km", 0.0)
    held_km = np.maximum(accuracy_km / _ACCURACY_SIGMAS, _EXACTLY * range_km)
    given = known[[*PLACE, "time"]].notna().to_numpy()
    sigma_km[:, : TIME + 1] = np.where(given, held_km[:, None], sigma_km[:, : TIME + 1])
    sigma_km[:, TIME] *= slowness_s_km

    errors_km = np.zeros((len(single), TIME, TIME))
    if own_frame:
        errors_km = (
            _roots_km(single) * np.sqrt(column_or(single, "model_share", 0.0))[:, None, None]
        )
    # An earlier result does not move, but the error of its frame passes to the new events.
    errors_km[start.is_known] = (_roots_km(known) * (accuracy_km == 0)[:, None, None])[
        start.is_known
    ]
    date_s = (start.reference_us - start.reference_us.min()) / 1e6
    return Events(start.table[PLACE].to_numpy(), date_s, sigma_km**-2, errors_km, start.is_known)


def depths_unknown(
    events: Events, from_origin: Mask, ceiling_km: Floats, range_km: float
) -> Events | None:
    """The events with a trial depth, if all are given origins on the surface; else None.

    Catalogues write an unknown depth as 0, and from there the times say nothing of the depth.
    """
    if (
        not from_origin.all()
        or (events.start[:, DEPTH] > np.maximum(ceiling_km, 0) + 1e-3 * range_km).any()
    ):
        return None
    start, precision = events.start.copy(), events.prior_precision.copy()
    start[:, DEPTH], precision[:, DEPTH] = ceiling_km + _TRIAL_DEPTH * range_km, 0.0
    return replace(events, start=start, prior_precision=precision)


def _roots_km(origins: pd.DataFrame) -> Floats:
    """Symmetric square roots of the Gaussian covariances that have the origins' error bars."""
    confidence = column_or(origins, "confidence_pct", 90.0) / 100
    azimuth = np.radians(column_or(origins, "major_azimuth_deg", 0.0))
    major, minor = np.c_[np.sin(azimuth), np.cos(azimuth)], np.c_[np.cos(azimuth), -np.sin(azimuth)]
    roots_km = np.zeros((len(origins), TIME, TIME))
    for axis, name in ((major, "semi_major_km"), (minor, "semi_minor_km")):
        sigma_km = column_or(origins, name, 0.0) / np.sqrt(-2 * np.log1p(-confidence))
        roots_km[:, :DEPTH, :DEPTH] += sigma_km[:, None, None] * axis[:, :, None] * axis[:, None]
    ends_km = [column_or(origins, name, np.nan) for name in ("depth_min_km", "depth_max_km")]
    reach_km = np.abs(ends_km - column_or(origins, "depth_km", np.nan)).max(axis=0)
    roots_km[:, DEPTH, DEPTH] = np.nan_to_num(reach_km) / ndtri(0.5 + confidence / 2)
    return roots_km
