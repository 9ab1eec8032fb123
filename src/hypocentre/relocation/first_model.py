"""A model for a local network that was given none: a profile, learnt from its best events."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.errors import HypocentreWarning
from hypocentre.geodesy import distance_azimuth
from hypocentre.joint.inversion import invert
from hypocentre.location.batch import Job, make_batch, sensor_heights_m
from hypocentre.location.chunks import locate_chunk
from hypocentre.location.locate import make_job
from hypocentre.relocation.pairs import no_pairs
from hypocentre.relocation.picks import picks_of
from hypocentre.relocation.posing import pose
from hypocentre.relocation.start import start_of
from hypocentre.relocation.tables.speeds import profile_table
from hypocentre.tables import UNASSOCIATED
from hypocentre.traveltime.arrival import FLAT_RANGE_KM
from hypocentre.traveltime.model import DEFAULT_MODEL, Model, load_model

_LEARNING_EVENTS, _TRIAL_EVENTS, _FEWEST_EVENTS = 150, 40, 10
# From loose volcanic rock to shield, in km/s.
_TRIAL_SPEEDS = (2.0, 2.6, 3.3, 4.0, 4.7, 5.3, 5.8, 6.3, 7.0)
# The first profile: depths below the sensors in typical paths, and speeds over the half-space's.
_DEPTHS = np.array([0.0, 0.1, 0.3, 0.6, 1.0])
_RISE = np.array([0.86, 0.96, 1.03, 1.09, 1.13])
_MANTLE_KM, _MANTLE_KM_S = 35.0, 8.04  # as in ak135
_CRUST_KM_S, _LOWER_CRUST_KM_S = 6.0, 7.0
# Such a guess is good to about this, in percent.
_GUESS_ERROR_PCT = 5.0
LEARNT = "speeds learnt from the picks"


def learnt_model(picks: pd.DataFrame, job: Job, workers: int) -> Model | None:
    """The profile; None unless there are enough local events."""
    counts = picks["event"][picks["event"] != UNASSOCIATED].value_counts()
    if len(counts) < _FEWEST_EVENTS:
        return None
    # From all through the better half, since the very best are often one sequence.
    better = counts.index[: max(len(counts) // 2, _LEARNING_EVENTS)]
    better = better[:: max(len(better) // _LEARNING_EVENTS, 1)][:_LEARNING_EVENTS]
    sample = picks[picks["event"].isin(better)]
    trial = sample[sample["event"].isin(better[:_TRIAL_EVENTS])]
    sample.attrs = trial.attrs = {}
    with warnings.catch_warnings():
        # What is wrong with the picks is said once, when they are all located.
        warnings.simplefilter("ignore", HypocentreWarning)
        away_km, in_one_place = _distances_km(sample, job)
        # Events in one place give each station one time, which its delay explains. That is no
        # ground to leave the global model where the paths are long enough for it to be fair.
        farthest_km = FLAT_RANGE_KM / (4 if in_one_place else 2)
        if not len(away_km) or np.median(away_km) > farthest_km:
            return None
        if (guess := _guess(trial, job)) is None:
            return None
        beyond = (
            (FLAT_RANGE_KM, DEFAULT_MODEL) if np.quantile(away_km, 0.98) > FLAT_RANGE_KM else None
        )
        settings = replace(job.settings, model_error_pct=_GUESS_ERROR_PCT)
        job = make_job(job.stations, load_model(guess, beyond=beyond), settings, None)
        single = locate_chunk(sample, job).locations
        start = start_of(single, None, None, np.zeros(len(single.origins), bool))
        posed = pose(single, start, picks_of(sample, single, start, job), no_pairs(), job, workers)
    solution = None if posed is None else invert(posed.problem, lambda: None, rough=True)
    table = guess if solution is None else profile_table(solution)
    table.attrs = {"source": LEARNT}
    return load_model(table, beyond=beyond)


def _guess(picks: pd.DataFrame, job: Job) -> pd.DataFrame | None:
    """The half-space that fits best, given the usual rise of speed with depth."""
    fits = [_misfit(picks, job, speed) for speed in _TRIAL_SPEEDS]
    best = int(np.argmin([misfit_s for misfit_s, _ in fits]))
    if not np.isfinite(path_km := fits[best][1]):
        return None
    top_km = -float(np.median(sensor_heights_m(job.stations)[1])) / 1000
    # On long paths the half-space's speed is largely the mantle's.
    speed_km_s = min(_TRIAL_SPEEDS[best], _CRUST_KM_S if path_km > _MANTLE_KM else np.inf)
    depths_km, speeds = top_km + _DEPTHS * min(path_km, _MANTLE_KM), _RISE * speed_km_s
    crust = (depths_km < 0.8 * _MANTLE_KM) | (path_km <= _MANTLE_KM)
    depths_km, speeds = depths_km[crust], speeds[crust]
    if path_km > _MANTLE_KM:
        depths_km = np.append(depths_km, [0.85 * _MANTLE_KM, 1.15 * _MANTLE_KM])
        speeds = np.append(np.minimum(speeds, _LOWER_CRUST_KM_S), [_LOWER_CRUST_KM_S, _MANTLE_KM_S])
    return pd.DataFrame({"depth_km": depths_km, "vp_km_s": speeds, "interpolation": "linear"})


def _distances_km(picks: pd.DataFrame, job: Job) -> tuple[Floats, bool]:
    """How far each pick is from its event's first station; and whether most share that station."""
    rows = make_batch(picks, job).station_rows
    seen = picks[["event", "time"]].assign(row=rows)[rows >= 0].sort_values("time")
    places = job.stations[["latitude", "longitude"]].to_numpy()
    first = seen.groupby("event")["row"].transform("first").to_numpy()
    away_km = distance_azimuth(*places[first].T, *places[seen["row"].to_numpy()].T)[0]
    return away_km, bool(2 * np.bincount(first, minlength=1).max() > len(first))


def _misfit(picks: pd.DataFrame, job: Job, vp_km_s: float) -> tuple[float, float]:
    """The median residual and distance of the picks in a half-space."""
    trial = make_job(job.stations, load_model(vp_km_s=vp_km_s), job.settings, None)
    residuals = locate_chunk(picks, trial).locations.residuals
    usable = residuals[residuals["status"] != "unused"]
    if usable.empty:
        return np.inf, np.nan
    return float(usable["residual_s"].abs().median()), float(usable["distance_km"].median())
