"""From the tables to the flat arrays of the joint problem."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Indices, Integers, Mask
from hypocentre.joint.neighbours import have_neighbours
from hypocentre.joint.pieces import taken
from hypocentre.joint.problem import BEARINGS, FIRST_PAIRS, NONE, Data, Paths, Problem, Readings
from hypocentre.joint.times.given_model import GivenModel
from hypocentre.location.batch import Job
from hypocentre.location.result import Locations
from hypocentre.location.solving import ceiling_km
from hypocentre.phases import NAMES, PB, PG, PN, SB, SG, SN, P, S
from hypocentre.relocation.pairs import AS_PICKS, Pairs, mend_signs
from hypocentre.relocation.picks import WAVES, Picks
from hypocentre.relocation.priors import depths_unknown, events_of, flagged
from hypocentre.relocation.start import PLACE, Start

# The phase whose term each phase takes: the waves within the crust share those of P and S.
TERM_PHASES = np.array([{PG: P, PB: P, SG: S, SB: S}.get(p, p) for p in range(len(NAMES))])
# P and S that run alike have errors alike.
_TWINS = np.array([{S: P, SN: PN}.get(p, p) for p in TERM_PHASES.tolist()], np.int32)

# The Earth's errors lie mostly in the lithosphere, however long the paths.
_LONGEST_RANGE_KM = 100.0
_WITHHELD_PAIRS = 20  # one in so many


@dataclass(frozen=True)
class Posed:
    """The problem, and what its arrays stand for.

    `events` are the positions of its events in the catalogue. The data are the times of the
    `pick_rows` of the picks, the back-azimuths of their `bearing_rows`, and then the `pair_rows` of
    the pairs. `pick_paths` has the path of every pick, and `pair_paths` the two of every pair, or
    -1. `pair_times_s` has what the first foci predict for the `pair_rows`.
    """

    problem: Problem
    events: Integers
    pick_rows: Integers
    bearing_rows: Integers
    pair_rows: Integers
    pick_paths: Indices
    pair_paths: Indices
    pair_times_s: Floats
    depths_unknown: bool

    @property
    def pair_data(self) -> slice:
        """The data that are pairs."""
        return slice(len(self.pick_rows) + len(self.bearing_rows), None)


def pose(
    single: Locations,
    start: Start,
    picks: Picks,
    pairs: Pairs,
    job: Job,
    workers: int,
    for_terms: bool = False,
) -> Posed | None:
    """The problem of the events that are linked to others; None if there are none.

    A known event teaches the stations' delays from any distance, so with one every event counts.
    So it does `for_terms`; and then the frame is free, since steady delays are what is sought.
    """
    usable = pairs.fate == 0
    event = np.append(picks.event[picks.usable], pairs.events[0, usable][::16])
    site = np.append(picks.site[picks.usable], pairs.sites[0, usable][::16])
    if start.placed.sum() < 2 or not len(event):
        return None
    sites_km, some = start.sites_km(job.stations), slice(None, None, len(event) // 10**6 + 1)
    lengths_km = np.linalg.norm(start.points_km[event[some]] - sites_km[site[some]], axis=1)
    range_km = min(float(np.median(lengths_km)), _LONGEST_RANGE_KM)
    joint = _linked(
        single,
        start,
        picks,
        pairs.events[:, usable],
        np.inf if for_terms or start.is_known.any() else range_km,
    )
    if joint.sum() < 2:
        return None

    events, place = np.flatnonzero(joint), (np.cumsum(joint) - 1).astype(np.int32)
    picked = picks.timed & joint[picks.event]
    timed = (usable | pairs.has_reason(AS_PICKS)) & joint[pairs.events].all(axis=0)
    paths, path = _paths(
        place[np.append(picks.event[picked], pairs.events[:, timed])],
        np.append(picks.site[picked], pairs.sites[:, timed]),
        np.append(picks.phase[picked], np.tile(pairs.phase[timed], 2)),
        job.stations,
    )
    pick_paths, pair_paths = (
        np.full(len(picked), NONE, "i4"),
        np.full(pairs.events.shape, NONE, "i4"),
    )
    pick_paths[picked], pair_paths[:, timed] = (
        path[: picked.sum()],
        path[picked.sum() :].reshape(2, -1),
    )

    given, foci = GivenModel(job, paths, workers), start.table[PLACE].to_numpy()[events]
    pair_rows, pair_times_s = _pair_rows(pairs, pair_paths, given, foci)
    # In order of path, so that the order of the file changes nothing.
    pick_rows = np.flatnonzero(picked & picks.usable)
    pick_rows = pick_rows[np.argsort(pick_paths[pick_rows], kind="stable")]
    bearing_rows = picks.bearing_rows[joint[picks.event[picks.bearing_rows]]]
    readings, data = _data(
        place, paths, (picks, pick_rows, bearing_rows, pick_paths), (pairs, pair_rows, pair_paths)
    )
    slopes_s_km = given.times(foci, np.arange(0, len(paths.event), len(paths.event) // 500 + 1))
    slowness_s_km = float(np.nanmedian(np.linalg.norm(slopes_s_km[:, 1:], axis=1)))
    model_error = job.settings.model_error_in_force_pct / 100
    own_frame = model_error > 0 and job.model.kind not in ("layered", "gridded")
    own_frame &= not for_terms or bool(start.is_known.any())
    priors = taken(events_of(single.origins, start, range_km, slowness_s_km, own_frame), events)
    free = None
    if job.settings.fix_depth_km is None:
        free = depths_unknown(
            priors, start.from_origin[events], ceiling_km(job, *foci[:, :2].T), range_km
        )
    period = np.pi if job.settings.backazimuth_180 else 2 * np.pi
    problem = Problem(
        free or priors,
        paths,
        readings,
        data,
        job,
        start.plane,
        sites_km,
        range_km,
        model_error,
        own_frame,
        period,
        workers,
    )
    rows = pick_rows, bearing_rows, pair_rows
    return Posed(problem, events, *rows, pick_paths, pair_paths, pair_times_s, free is not None)


def _linked(single: Locations, start: Start, picks: Picks, ends: Indices, range_km: float) -> Mask:
    """The events that have a differential time, or enough picks and a neighbour."""
    joint = np.zeros(len(start.placed), bool)
    joint[ends] = True
    held = flagged(single.origins, "depth_unresolved") | (single.settings.fix_depth_km is not None)
    counts = np.bincount(picks.event[picks.usable], minlength=len(joint))
    counts += np.bincount(picks.event[picks.bearing_rows], minlength=len(joint))
    able = joint | (start.placed & (counts >= np.where(start.is_known, 1, 4 - held)))
    if able.sum() > 1:
        joint[able] |= have_neighbours(start.points_km[able], range_km)
    return joint


def _paths(
    event: Indices, site: Indices, phase: np.ndarray, stations: pd.DataFrame
) -> tuple[Paths, Indices]:
    """The distinct paths, and each reading's among them."""
    keys = (event.astype(np.int64) * len(stations) + site) * len(NAMES) + phase
    keys, index = np.unique(keys, return_inverse=True)
    keys, phase = np.divmod(keys, len(NAMES))
    event, site = (each.astype(np.int32) for each in np.divmod(keys, len(stations)))
    # A station's epochs share their terms.
    station = pd.factorize(stations["station"].str.upper())[0].astype(np.int32)[site]
    channel = 2 * (station * len(NAMES) + _TWINS[phase]) + WAVES[phase]
    return Paths(event, site, station, phase.astype(np.int16), channel), index.astype(np.int32)


def _pair_rows(
    pairs: Pairs, pair_paths: Indices, given: GivenModel, foci: Floats
) -> tuple[Integers, Floats]:
    """The rows that can be fitted, once their signs are right, and what the first foci predict."""
    if not (pairs.fate == 0).any():
        return np.zeros(0, np.int64), np.zeros(0)
    predicted_s = np.subtract(*given.times(foci)[:, 0][pair_paths])
    pairs.leave_out(np.isnan(predicted_s), "the model has no such arrival", ["station"])
    rows = np.flatnonzero(pairs.fate == 0)
    mend_signs(pairs, rows, predicted_s[rows])
    return rows, predicted_s[rows]


def _data(
    place: Indices,
    paths: Paths,
    of_picks: tuple[Picks, Integers, Integers, Indices],
    of_pairs: tuple[Pairs, Integers, Indices],
) -> tuple[Readings, Data]:
    """A reading for each pick and back-azimuth, and one for each path that pairs use."""
    (picks, times, bearings, pick_paths), (pairs, rows, pair_paths) = of_picks, of_pairs
    waveform, correlated = pd.factorize(pair_paths[:, rows].ravel(), sort=True)
    picked, n_picked = np.append(times, bearings), len(times) + len(bearings)

    def joined(*parts: np.ndarray, count: int = 0) -> Indices:
        column = np.concatenate(parts, dtype=np.int32)
        return np.pad(column, (0, max(count - len(column), 0)), constant_values=NONE)

    count = n_picked + len(correlated)
    readings = Readings(
        joined(place[picks.event[picked]], paths.event[correlated]),
        joined(picks.site[picked], paths.site[correlated]),
        joined(pick_paths[times], np.full(len(bearings), NONE), correlated),
        joined(np.append(pick_paths, NONE)[picks.partner[times]], count=count),
        np.arange(count) >= n_picked,
    )
    first, second = n_picked + waveform.reshape(2, -1)
    # Repeats of one measurement count once.
    both = (np.minimum(first, second) << 32) + np.maximum(first, second)
    repeats = [_repeats(pick_paths[times]), _repeats(both)]
    own = np.searchsorted(picks.bearing_rows, bearings)
    groups = WAVES[picks.phase[times]], np.full(len(bearings), BEARINGS)
    return readings, Data(
        joined(np.arange(n_picked), first),
        joined(np.full(n_picked, NONE), second),
        np.concatenate([picks.observed_s[times], picks.bearings[own], pairs.observed_s[rows]]),
        np.concatenate(
            [
                picks.sigma_s[times] * repeats[0],
                picks.bearing_errors[own],
                pairs.sigma_s[rows] * repeats[1],
            ]
        ),
        np.concatenate(
            [*groups, FIRST_PAIRS + 2 * pairs.file[rows] + WAVES[pairs.phase[rows]]]
        ).astype(np.int16),
        np.concatenate(
            [
                picks.withheld[times],
                np.zeros(len(bearings), bool),
                pd.util.hash_array(both) % _WITHHELD_PAIRS == 0,
            ]
        ),
    )


def _repeats(keys: np.ndarray) -> Floats:
    """The root of how often each key occurs."""
    index = pd.factorize(keys)[0]
    return np.asarray(np.sqrt(np.bincount(index))[index])
