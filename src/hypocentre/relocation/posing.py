"""From the tables to the flat arrays of the joint problem."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.joint.problem import Data, Paths, Problem
from hypocentre.joint.products import DEPTH, NO_PATH, TIME, UNKNOWNS
from hypocentre.location.batch import Job, sensor_heights_m
from hypocentre.location.result import Locations
from hypocentre.phases import NAMES, PB, PG, PN, SB, SG, SN, P, S, arriving_wave
from hypocentre.relocation import links
from hypocentre.relocation.pairs import AS_PICKS, Pairs, mend_signs
from hypocentre.relocation.readings import Readings
from hypocentre.relocation.start import PLACE, Start
from hypocentre.relocation.tracing import Tracer

# The phase whose term each phase takes: the waves within the crust share those of P and S.
TERM_PHASES = np.array([{PG: P, PB: P, SG: S, SB: S}.get(p, p) for p in range(len(NAMES))])
WAVES = np.array([arriving_wave(name) == "S" for name in NAMES], np.int32)
# P and S that run alike have errors alike.
_TWINS = np.array([{S: P, SN: PN}.get(p, p) for p in TERM_PHASES.tolist()])

# The Earth's errors lie mostly in the lithosphere, however long the paths.
_LONGEST_RANGE_KM = 100.0
# Even an exact model's times are no better than this; a prior cannot have no width.
_LEAST_MODEL_ERROR = 1e-5
# A given origin, or a depth that no pick resolves, is believed to this part of a typical path.
_TIE = 0.1
_WITHHELD_PAIRS = 20  # one in so many


@dataclass(frozen=True)
class Posed:
    """The problem, and what its arrays stand for.

    `events` are the positions of its events in the catalogue. The data are first the `pick_rows`
    of the picks and then the `pair_rows` of the pairs. `pick_paths` has the path of every pick,
    and `pair_paths` the two of every pair, or -1.
    """

    problem: Problem
    tracer: Tracer
    events: Integers
    pick_rows: Integers
    pair_rows: Integers
    pick_paths: np.ndarray
    pair_paths: np.ndarray


def pose(
    single: Locations, start: Start, picks: Readings, pairs: Pairs | None, job: Job, workers: int
) -> Posed | None:
    """The problem of the events that are linked to others; None if there are none."""
    if start.placed.sum() < 2:
        return None
    sites_km = start.sites_km(job.stations)
    ends, sites, phases = np.zeros((2, 0), np.int32), np.zeros(0, np.int32), np.zeros(0, np.int16)
    usable = timed = np.zeros(0, bool)
    if pairs is not None:
        ends, sites, phases, usable = pairs.events, pairs.site, pairs.phase, pairs.fate == 0
        timed = usable | np.array([reason == AS_PICKS for reason in pairs.reasons])[pairs.fate]
    event = np.append(picks.event[picks.usable], ends[0, usable][::16])
    site = np.append(picks.site[picks.usable], sites[usable][::16])
    if not len(event):
        return None
    lengths_km = np.linalg.norm(start.points_km[event] - sites_km[site], axis=1)
    range_km = min(float(np.median(lengths_km)), _LONGEST_RANGE_KM)

    joint = _linked(single, start, picks, ends[:, usable], range_km)
    if joint.sum() < 2:
        return None
    events, place = np.flatnonzero(joint), np.cumsum(joint) - 1
    picked = picks.timed & joint[picks.event]
    timed = timed & joint[ends].all(axis=0)
    paths, path = _paths(
        place[np.concatenate([picks.event[picked], ends[:, timed].ravel()])],
        np.concatenate([picks.site[picked], sites[timed], sites[timed]]),
        np.concatenate([picks.phase[picked], phases[timed], phases[timed]]),
        job.stations,
    )
    pick_paths, pair_paths = np.full(len(picked), -1, np.int32), np.full(ends.shape, -1, np.int32)
    pick_paths[picked], pair_paths[:, timed] = (
        path[: picked.sum()],
        path[picked.sum() :].reshape(2, -1),
    )
    tracer = Tracer(job, paths, start.table[PLACE].to_numpy()[events], range_km, workers)

    pick_rows = np.flatnonzero(picked & picks.usable)
    partners = np.append(pick_paths, np.int32(NO_PATH))[picks.partner[pick_rows]]
    columns = [
        [pick_paths[pick_rows]],
        [partners],
        [picks.observed_s[pick_rows]],
        [picks.sigma_s[pick_rows].astype(np.float32)],
        [WAVES[picks.phase[pick_rows]].astype(np.int16)],
        [picks.withheld[pick_rows]],
    ]
    pair_rows = np.zeros(0, np.int64)
    if pairs is not None:
        pair_rows = _pair_rows(pairs, pair_paths, tracer)
        first, second = ends[:, pair_rows].astype(np.int64)
        more = (
            *pair_paths[:, pair_rows],
            pairs.observed_s[pair_rows],
            pairs.sigma_s[pair_rows],
            (2 * pairs.file[pair_rows] + 2 + WAVES[phases[pair_rows]]).astype(np.int16),
            pd.util.hash_array(first * second + first + second) % _WITHHELD_PAIRS == 0,
        )
        for column, values in zip(columns, more, strict=True):
            column.append(values)
    data = Data(*map(np.concatenate, columns))
    # Repeats of one measurement count once.
    low, high = np.minimum(data.first, data.second), np.maximum(data.first, data.second)
    same = pd.factorize((low.astype(np.int64) << 32) + high)[0]
    data.sigma_s[:] *= np.sqrt(np.bincount(same))[same]

    problem = Problem(
        paths,
        data,
        start.points_km[events],
        sites_km,
        _depth_limits_km(job, paths, start.points_km[events, DEPTH]),
        _ties(single, start, range_km, tracer.first_times_s / range_km)[events],
        range_km,
        max(job.settings.model_error_in_force_pct / 100, _LEAST_MODEL_ERROR),
        tracer.trace,
        workers,
    )
    return Posed(problem, tracer, events, pick_rows, pair_rows, pick_paths, pair_paths)


def _linked(
    single: Locations, start: Start, picks: Readings, ends: np.ndarray, range_km: float
) -> Mask:
    """The events that have a differential time, or enough picks and a neighbour."""
    joint = np.zeros(len(start.placed), bool)
    joint[ends] = True
    needed = 3 + (single.settings.fix_depth_km is None) * ~_flagged(single, "depth_unresolved")
    able = joint | (np.bincount(picks.event[picks.usable], minlength=len(joint)) >= needed)
    if able.sum() > 1:
        joint[able] |= links.have_neighbours(start.points_km[able], range_km)
    return joint


def _flagged(single: Locations, flag: str) -> Mask:
    return np.asarray(single.origins["flags"].str.contains(flag, regex=False))


def _paths(
    event: Integers, site: np.ndarray, phase: np.ndarray, stations: pd.DataFrame
) -> tuple[Paths, np.ndarray]:
    """The distinct paths, and each reading's among them."""
    index, keys = pd.factorize((event * len(stations) + site) * len(NAMES) + phase, sort=True)
    keys, phase = np.divmod(keys, len(NAMES))
    event, site = np.divmod(keys, len(stations))
    # A station's epochs share their terms.
    station = pd.factorize(stations["station"].str.upper())[0][site]
    channel = 2 * pd.factorize(station * len(NAMES) + _TWINS[phase])[0] + WAVES[phase]
    paths = Paths(event.astype("i4"), site.astype("i4"), phase.astype("i2"), channel.astype("i4"))
    return paths, index.astype(np.int32)


def _pair_rows(pairs: Pairs, pair_paths: np.ndarray, tracer: Tracer) -> Integers:
    """The rows that can be fitted, once their signs are right."""
    predicted_s = np.subtract(*tracer.first_times_s[pair_paths])
    pairs.leave_out(np.isnan(predicted_s), "the model has no such arrival", ["station"])
    rows = np.flatnonzero(pairs.fate == 0)
    mend_signs(pairs, rows, predicted_s[rows])
    return rows


def _depth_limits_km(job: Job, paths: Paths, depths_km: Floats) -> Floats:
    """As in `locate`; an event that starts beyond a limit of its own may stay there."""
    options = job.options[0]
    if np.isfinite(options.fix_depth_km):
        return np.full((len(depths_km), 2), options.fix_depth_km)
    top_km = np.full(len(depths_km), options.min_depth_km)
    if job.settings.min_depth_km is None:
        ground_km = depths_km.copy()
        np.minimum.at(ground_km, paths.event, -sensor_heights_m(job.stations)[0][paths.site] / 1000)
        top_km = np.fmax(top_km, ground_km)
    model = job.model.packed
    bottom_km = np.full(len(top_km), min(options.max_depth_km, model.bottom_km))
    return np.column_stack([np.maximum(top_km, model.top_km), bottom_km])


def _ties(single: Locations, start: Start, range_km: float, slowness_s_km: Floats) -> Floats:
    ties = np.zeros((len(start.placed), UNKNOWNS))
    ties[start.from_origin, :TIME] = ties[_flagged(single, "depth_unresolved"), DEPTH] = 1.0
    ties[start.from_origin, TIME] = np.nanmedian(slowness_s_km) ** -2
    return np.asarray(ties / (_TIE * range_km) ** 2)
