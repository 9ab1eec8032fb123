"""From checked tables to the flat arrays of whole events."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Floats, Integers
from hypocentre.geodesy import KM_PER_DEG, surface_point_km
from hypocentre.jit import Rows
from hypocentre.location.learnt_frame import LearntFrame
from hypocentre.location.settings import Settings
from hypocentre.location.solver import records
from hypocentre.location.solver.records import (
    Direction,
    Options,
    Pick,
    Site,
)
from hypocentre.location.terms import VaryingTerms, pick_terms_s
from hypocentre.phases import LG, NAMES, UNKNOWN, arriving_wave, is_amplitude, phase_code
from hypocentre.stations.matching import match_stations
from hypocentre.stations.selection import at_stations
from hypocentre.tables import (
    UNASSOCIATED,
    event_ids,
    in_nanoseconds,
    microseconds,
    spare_nanoseconds,
)
from hypocentre.tables.planes import network_size_km
from hypocentre.traveltime.arrival import Packed
from hypocentre.traveltime.model import Model

_ARRIVES_AS_S = np.array([arriving_wave(name) == "S" for name in NAMES], np.int64)
# A microsecond is a few millimetres of path. In a wider network, finer digits are only noise.
_NANOSECONDS_WITHIN_KM = 1.0


@dataclass(frozen=True)
class Job:
    """Everything but the picks; the same for each chunk of a run."""

    stations: pd.DataFrame
    model: Model
    settings: Settings
    options: Rows[Options]
    station_terms: pd.DataFrame | None = None
    varying_terms: VaryingTerms | None = None
    threads: int | None = None  # for building the time tables of a 3-D model
    learnt_frame: LearntFrame | None = None


@dataclass(frozen=True)
class Exclusion:
    """Picks that the solver is not to use, and whether that is the user's own wish."""

    reason: str
    rows: NDArray[np.bool_]
    wished: bool


@dataclass(frozen=True)
class Batch:
    """A chunk of picks. `picks` is in order of event; `order` gives its rows in `table`."""

    table: pd.DataFrame
    events: pd.Index
    order: Integers | slice
    offsets: Integers
    reference_us: Integers
    picks: Rows[Pick]
    directions: Rows[Direction]  # empty if no pick has one
    sites: Rows[Site]
    packed: Packed  # the model, made ready for these stations
    # In the order of `table`.
    station_rows: Integers
    phases: Integers
    term_s: Floats
    exclusions: list[Exclusion]

    def fine_events(self) -> NDArray[np.bool_]:
        """Which events are solved to the nanosecond."""
        return np.diff(np.searchsorted(np.flatnonzero(self.picks["fine"]), self.offsets)) > 0


def make_batch(table: pd.DataFrame, job: Job) -> Batch:
    """Match, filter and flatten a chunk of checked picks."""
    events, event_index = _event_index(table)
    station_rows, unmatched = match_stations(table, job.stations)
    label_index, labels = pd.factorize(table["phase"])
    phases = np.array([phase_code(label) for label in labels.tolist()])[label_index]

    wishes = job.settings.selection.exclusions(table)
    exclusions = [Exclusion("unassociated: belongs to no event", event_index < 0, True)]
    exclusions += [Exclusion(reason, rows, True) for reason, rows in wishes.items()]
    amplitudes = np.array([is_amplitude(label) for label in labels.tolist()])[label_index]
    exclusions.append(Exclusion("an amplitude reading, not an onset", amplitudes, True))
    exclusions += _unmatched(table, station_rows, unmatched)
    s_wave = _ARRIVES_AS_S[phases]
    station_weight = _by_wave(job.stations, "{}_weight", 1.0, station_rows, s_wave)
    exclusions.append(Exclusion("switched off in the station file", station_weight == 0, True))
    # A direction serves even where its time does not.
    no_direction = np.logical_or.reduce([e.rows for e in exclusions if e.reason != "weight 0"])
    for position, label in enumerate(labels.tolist()):
        if label == "BAZ":
            exclusions.append(Exclusion("a direction with no onset", label_index == position, True))
        elif phase_code(label) == UNKNOWN and not is_amplitude(label):
            reason = f"unknown phase {label!r}" if label else "no phase name"
            exclusions.append(Exclusion(reason, label_index == position, False))
    wanted = ~np.logical_or.reduce([each.rows for each in exclusions])
    served = job.model.serve(job.stations, np.where(wanted, station_rows, -1), phases, job.threads)
    exclusions += [Exclusion(reason, rows, False) for reason, rows in served.reasons.items()]

    order: Integers | slice = slice(None)
    if event_index[0] < 0 or (np.diff(event_index) < 0).any():
        order = np.argsort(event_index, kind="stable")[(event_index < 0).sum() :]
    counts = np.bincount(event_index[order], minlength=len(events))
    offsets = np.concatenate([[0], np.cumsum(counts)])
    time_us = microseconds(table["time"])[order]
    reference_us = np.append(time_us, 0)[offsets[:-1]]
    term_s = pick_terms_s(job.station_terms, table, job.stations, station_rows, phases)

    # Terms that are asked for take the place of those that the files give.
    filed_s = column_or(table, "term_s", 0.0) + _by_wave(
        job.stations, "{}_term_s", 0.0, station_rows, s_wave
    ) * (phases <= LG)
    term_s = np.where(term_s != 0, term_s, filed_s)

    picks = Pick.zeros(len(time_us))
    picks["time_s"] = (time_us - np.repeat(reference_us, counts)) / 1e6 - term_s[order]
    if in_nanoseconds(table["time"]) and network_size_km(job.stations) < _NANOSECONDS_WITHIN_KM:
        spare_ns = spare_nanoseconds(table["time"])[order]
        picks["time_s"] += spare_ns / 1e9
        picks["fine"] = spare_ns != 0
    picks["sigma_s"] = column_or(table, "uncertainty_s", np.nan)[order]
    picks["weight"] = (column_or(table, "weight", 1.0) * station_weight)[order]
    picks["site"], picks["phase"] = station_rows[order], phases[order]
    excluded = np.logical_or.reduce([each.rows for each in exclusions])
    picks["fate"] = np.where(excluded[order], records.EXCLUDED, records.USED)
    picks["calibrated"] = term_s[order] != 0
    clockless = column_or(table, "sp_only", 0.0) > 0
    if job.settings.sp_only:
        clockless |= at_stations(table, job.settings.sp_only)
    picks["clockless"] = clockless[order]

    directions = (
        _directions(table, no_direction, phases)[order]
        if _has_directions(table)
        else Direction.zeros(0)
    )
    sites = site_rows(job.stations)
    arrays = (picks, directions, sites, served.packed, station_rows, phases, term_s)
    return Batch(table, events, order, offsets, reference_us, *arrays, exclusions)


def _has_directions(table: pd.DataFrame) -> bool:
    return "backazimuth_deg" in table or "slowness_s_deg" in table


def _directions(
    table: pd.DataFrame, unused: NDArray[np.bool_], phases: Integers
) -> Rows[Direction]:
    directions = Direction.zeros(len(table))
    units = np.array([np.pi / 180, 1 / KM_PER_DEG])
    for name, columns in (
        ("observed", ("backazimuth_deg", "slowness_s_deg")),
        ("sigma", ("backazimuth_error_deg", "slowness_error_s_deg")),
    ):
        directions[name] = units * np.column_stack([column_or(table, c, np.nan) for c in columns])
    directions["sigma"][directions["sigma"] <= 0] = np.nan
    directions["observed"][unused] = np.nan
    directions["observed"][phases == UNKNOWN, 1] = np.nan
    directions["residual"] = np.nan
    return directions


def _by_wave(
    stations: pd.DataFrame, name: str, default: float, rows: Integers, s_wave: Integers
) -> Floats:
    """Each pick's value from a pair of optional station columns, one for P and one for S."""
    if name.format("p") not in stations and name.format("s") not in stations:
        return np.full(len(rows), default)
    both = [np.append(column_or(stations, name.format(wave), default), default) for wave in "ps"]
    return np.asarray(np.array(both)[s_wave, rows])


def sensor_heights_m(stations: pd.DataFrame) -> tuple[Floats, Floats]:
    """The elevation of each station's ground and of its sensor."""
    ground_m = column_or(stations, "elevation_m", 0.0)
    return ground_m, ground_m - column_or(stations, "burial_m", 0.0)


def _event_index(table: pd.DataFrame) -> tuple[pd.Index, Integers]:
    """The events in input order, and each pick's position among them, or -1."""
    index, events = pd.factorize(table["event"])
    if table.attrs.get("empty_events") or (events == UNASSOCIATED).any():
        every = pd.Index(event_ids(table), dtype="str")
        return every, every.get_indexer(events)[index]
    return events, index


def _unmatched(table: pd.DataFrame, rows: Integers, reasons: dict[str, str]) -> list[Exclusion]:
    codes = defaultdict(list)
    for code, reason in reasons.items():
        codes[reason].append(code)
    return [
        Exclusion(reason, (rows < 0) & table["station"].isin(names).to_numpy(), False)
        for reason, names in codes.items()
    ]


def column_or(table: pd.DataFrame, name: str, default: float) -> Floats:
    """An optional column, with a default for what is missing."""
    if name not in table:
        return np.full(len(table), default)
    values = table[name].to_numpy(np.float64)
    return np.where(np.isnan(values), default, values)


def site_rows(stations: pd.DataFrame) -> Rows[Site]:
    """Checked stations as the kernels take them."""
    sites = Site.zeros(len(stations))
    points_km = surface_point_km(stations["latitude"].to_numpy(), stations["longitude"].to_numpy())
    sites["x_km"], sites["y_km"], sites["z_km"] = points_km.T
    sites["ground_km"], sites["elevation_km"] = np.divide(sensor_heights_m(stations), 1000)
    return sites
