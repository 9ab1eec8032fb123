"""A set of events that is located again and again, under changing terms and velocities."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.jit import Rows
from hypocentre.location.batch import Job, make_batch, sensor_heights_m
from hypocentre.location.chunks import in_order
from hypocentre.location.solver import records
from hypocentre.location.solver.records import (
    Fit,
    Origin,
)
from hypocentre.location.solving import solve_batch
from hypocentre.phases import LG, NAMES, arriving_wave
from hypocentre.traveltime.model import Model

WAVES = ("P", "S")
NO_TERM = -1

_WAVE_OF_PHASE = np.array([WAVES.index(arriving_wave(name)) for name in NAMES])
_DEPTH_HELD = records.DEPTH_FIXED | records.DEPTH_AT_LIMIT | records.DEPTH_UNRESOLVED


@dataclass(frozen=True)
class Located:
    """The locator's answer, a row per pick in order of event.

    `timed` marks the picks that have a residual, outliers included; the others are zero in
    `residual_s`, `trust` (the locator's weight, 0 to 1) and `slopes` (by east, north, time, depth).
    `sigma_s` is the error of the pick alone, since that of the model is what is to be learnt.
    """

    fits: Rows[Fit]
    depth_km: Floats
    timed: Mask
    residual_s: Floats
    sigma_s: Floats
    trust: Floats
    slopes: Floats
    n_unknowns: int

    @property
    def used(self) -> Mask:
        return np.asarray(self.timed & (self.fits["fate"] < records.OUTLIER))


def station_names(stations: pd.DataFrame) -> tuple[Integers, pd.DataFrame]:
    """Each row's position among the distinct stations, and those; epochs share their terms."""
    codes = stations["station"].str.upper()
    return pd.factorize(codes)[0], stations[~codes.duplicated().to_numpy()]


class Events:
    """Checked picks as flat arrays. `term` is 2 × station + wave, or `NO_TERM`."""

    def __init__(self, picks: pd.DataFrame, job: Job, workers: int) -> None:
        self._job, self._workers = job, workers
        self._batch = batch = make_batch(picks, job)
        self.ids = batch.events
        self.event = np.repeat(np.arange(len(self.ids)), np.diff(batch.offsets))
        site, phase = batch.picks["site"], batch.picks["phase"]
        self.wave = _WAVE_OF_PHASE[phase]
        self.elevation_m = sensor_heights_m(job.stations)[1][site]
        # As in `locate`, the terms of P and S serve their crustal branches and no later phase.
        has_term = (batch.picks["fate"] == records.USED) & (phase <= LG)
        self.term = np.where(
            has_term, 2 * station_names(job.stations)[0][site] + self.wave, NO_TERM
        )

    def locate(self, model: Model, terms_s: Floats) -> Located:
        """Locate every event afresh."""
        batch, job = self._batch, self._job
        if model is not job.model:
            batch = replace(batch, packed=model.packed)
        picks = batch.picks.copy()
        term_s = np.append(terms_s, 0.0)[self.term]
        picks["calibrated"] |= term_s != 0
        picks["time_s"] -= term_s
        edges = np.unique(np.linspace(0, len(self.ids), 2 * self._workers + 1).astype(int))
        parts = (
            replace(batch, picks=picks, offsets=batch.offsets[a : b + 1])
            for a, b in pairwise(edges)
        )
        solved = list(in_order((partial(solve_batch, part, job) for part in parts), self._workers))
        origins = Origin.joined([part.origins for part in solved])
        return self._located(origins, Fit.joined([part.fits for part in solved]))

    def _located(self, origins: Rows[Origin], fits: Rows[Fit]) -> Located:
        picks = self._batch.picks
        timed = (origins["status"] == records.LOCATED)[self.event] & (picks["fate"] == records.USED)
        timed &= (fits["fate"] < records.EXCLUDED) & np.isfinite(fits["residual_s"])
        free_depth = (origins["flag_bits"] & _DEPTH_HELD == 0)[self.event]
        slopes = [
            fits["by_east"],
            fits["by_north"],
            np.ones(len(fits)),
            fits["down_s_km"] * free_depth,
        ]
        return Located(
            fits=fits,
            depth_km=origins["focus"]["depth_km"][self.event],
            timed=timed,
            residual_s=np.where(timed, fits["residual_s"], 0.0),
            sigma_s=np.where(timed, fits["pick_sigma_s"], 1.0),
            trust=np.where(timed, fits["weight"], 0.0),
            slopes=np.where(timed, slopes, 0.0).T,
            n_unknowns=int(origins["unknowns"][origins["status"] == records.LOCATED].sum()),
        )
