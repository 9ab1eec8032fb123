"""The picks as the joint problem takes them, and the test of the single-event solutions."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.location.batch import Job, column_or, make_batch
from hypocentre.location.chunks import locate_chunk
from hypocentre.location.result import Locations
from hypocentre.location.solver.noise.sizes import BACKAZIMUTH_ERROR, DEFLECTION, PICK_ERROR_S
from hypocentre.phases import NAMES, arriving_wave, phase_code
from hypocentre.relocation.start import Start
from hypocentre.tables import microseconds

WAVES = np.array([arriving_wave(name) == "S" for name in NAMES], np.int32)
# Only the ratio matters much, since the scale is learnt: S is read in the coda of P.
_ERRORS_S = PICK_ERROR_S * (1 + WAVES)
# Beyond this travel time, onsets grow blunter in proportion.
_CRUSTAL_S = 60.0
# The median travel time under a network 25 km wide, below which `locate` scales its errors too.
_LOCAL_S = 3.0
# One pick is withheld from each of some events that can spare it.
_SPARING_PICKS, _TESTING_EVENTS = 7, 500


@dataclass(frozen=True)
class Picks:
    """A row per pick, in input order.

    A `timed` pick has an arrival in the model, and a `usable` one is a datum: its time from the
    event's reference, less the file's own delay `given_s`; or, where the clock is not trusted,
    the time of an S after its `partner`. The `bearing_rows` have back-azimuths, in radians.
    """

    event: np.ndarray
    site: np.ndarray
    phase: np.ndarray
    given_s: Floats
    observed_s: Floats
    sigma_s: Floats
    partner: np.ndarray
    timed: Mask
    usable: Mask
    withheld: Mask
    bearing_rows: Integers
    bearings: Floats
    bearing_errors: Floats


def picks_of(picks: pd.DataFrame | None, single: Locations, start: Start, job: Job) -> Picks:
    """Outliers of the single-event solutions are kept, to be judged again."""
    if picks is None:
        whole, real, flags = np.zeros(0, int), np.zeros(0), np.zeros(0, bool)
        return Picks(
            whole, whole, whole, real, real, real, whole, flags, flags, flags, whole, real, real
        )
    batch, residuals = make_batch(picks, replace(job, station_terms=None)), single.residuals
    event = np.full(len(picks), -1, np.int32)
    event[batch.order] = np.repeat(np.arange(len(batch.events)), np.diff(batch.offsets))
    weight = np.ones(len(picks))
    weight[batch.order] = batch.picks["weight"]
    phase = batch.phases.astype(np.int16)
    renamed = residuals["reason"].str.endswith("re-identified").to_numpy(bool)
    phase[renamed] = residuals["phase_used"][renamed].map(phase_code).to_numpy(np.int16)

    timed = np.asarray(residuals["travel_time_s"].notna())
    usable = timed & np.asarray(residuals["status"] != "unused") & (weight > 0)
    observed_s = (microseconds(picks["time"]) - start.reference_us[event]) / 1e6 - batch.term_s
    sigma_s = column_or(picks, "uncertainty_s", np.nan)
    blur = np.fmax(residuals["travel_time_s"].to_numpy() / _CRUSTAL_S, 1.0)
    blur *= time_scale(residuals["travel_time_s"].to_numpy()[usable])
    sigma_s = np.where(np.isnan(sigma_s), _ERRORS_S[phase] * blur, sigma_s) / np.sqrt(
        weight + 1e-30
    )

    partner = np.full(len(picks), -1, np.int32)
    loose = np.zeros(len(picks), bool)
    loose[batch.order] = batch.picks["clockless"]
    loose &= usable
    if loose.any():
        s, p = _intervals(np.flatnonzero(loose), event, batch.station_rows, phase)
        partner[s], sigma_s[s] = p, np.hypot(sigma_s[s], sigma_s[p])
        observed_s[s] -= observed_s[p]
        usable &= ~loose | (partner >= 0)
    withheld = _withheld(event, 2 * batch.station_rows + WAVES[phase], usable & ~loose)
    site = batch.station_rows.astype(np.int32)
    bearings = _bearings(picks, residuals, job)
    return Picks(
        event,
        site,
        phase,
        batch.term_s,
        observed_s,
        sigma_s,
        partner,
        timed,
        usable,
        withheld,
        *bearings,
    )


def time_scale(travel_times_s: Floats) -> float:
    """The factor on default errors, which shrink with a small network as its waves' periods do."""
    return min(float(np.median(travel_times_s)) / _LOCAL_S, 1.0) if len(travel_times_s) else 1.0


def _bearings(
    picks: pd.DataFrame, residuals: pd.DataFrame, job: Job
) -> tuple[Integers, Floats, Floats]:
    """The rows of the back-azimuths that `locate` could use, their values, and their errors."""
    rows = np.flatnonzero(np.isfinite(column_or(residuals, "backazimuth_residual_deg", np.nan)))
    own = picks.iloc[rows]
    stated = np.radians(column_or(own, "backazimuth_error_deg", 0.0))
    deflection = DEFLECTION * job.settings.model_error_in_force_pct / 100
    errors = np.hypot(np.where(stated > 0, stated, BACKAZIMUTH_ERROR), deflection)
    return rows, np.radians(column_or(own, "backazimuth_deg", np.nan)), errors


def _intervals(
    rows: Integers, event: np.ndarray, site: np.ndarray, phase: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rows of each S and of its station's first P."""
    table = pd.DataFrame({"row": rows, "event": event[rows], "site": site[rows]})
    is_s = WAVES[phase[rows]] > 0
    both = table[is_s].merge(table[~is_s].drop_duplicates(["event", "site"]), on=["event", "site"])
    return both["row_x"].to_numpy(), both["row_y"].to_numpy()


def _withheld(event: np.ndarray, channel: Integers, candidates: Mask) -> Mask:
    """One pick of each of some events, drawn by a hash so that the file's order does not matter."""
    able = np.flatnonzero(np.bincount(event[candidates]) >= _SPARING_PICKS)
    rows = np.flatnonzero(candidates & np.isin(event, able[:: len(able) // _TESTING_EVENTS + 1]))
    rows = rows[
        np.argsort(pd.util.hash_array((event[rows].astype(np.int64) << 32) + channel[rows]))
    ]
    withheld = np.zeros(len(event), bool)
    withheld[rows[np.unique(event[rows], return_index=True)[1]]] = True
    return withheld


def residuals_when_withheld(picks: pd.DataFrame | None, readings: Picks, job: Job) -> Floats:
    """Those of the withheld picks, from single-event solutions that do not use them; else NaN."""
    residuals_s = np.full(len(readings.event), np.nan)
    rows = np.isin(readings.event, readings.event[readings.withheld])
    if picks is not None and rows.any():
        weight = np.where(readings.withheld, 0.0, column_or(picks, "weight", 1.0))
        own = picks[rows].assign(weight=weight[rows])
        own.attrs = {}
        residuals_s[rows] = locate_chunk(own, job).locations.residuals["residual_s"]
    return residuals_s
