"""Differential times, matched to the events and stations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hypocentre.arrays import Floats, Indices, Integers, Mask
from hypocentre.errors import InputError, counted, listed, warn
from hypocentre.formats.differential.read import joined
from hypocentre.location.batch import Batch, Job, column_or, make_batch
from hypocentre.relocation.event_ids import places_of
from hypocentre.relocation.picks import time_scale
from hypocentre.relocation.start import Start
from hypocentre.stations.selection import OUTSIDE_DISTANCES
from hypocentre.tables import line_of, microseconds, source_of, utc_times

# hypoDD's mark for an origin-time correction that is not known.
_UNKNOWN_OTC_S = -999.0
# What a correlation time of weight 1 is expected to be good to, until the residuals say: a sample.
_CORRELATION_ERROR_S = 0.01
_ROUGH_KM_S = 4.5  # between the speeds of P and S
_ENDS = ("event1", "event2")
AS_PICKS = "a difference of picks, which are used instead"


@dataclass
class Pairs:
    """All the rows of all the files. `fate` indexes `reasons`, and is 0 for a row that is usable.

    `observed_s` is the difference of arrivals counted from the events' reference times, and
    `events` and `sites` have a row for the first events and one for the second.
    """

    table: pd.DataFrame
    sources: list[str]
    file: NDArray[np.int16]
    events: Indices
    sites: Indices
    phase: NDArray[np.int16]
    observed_s: Floats
    sigma_s: Floats
    fate: NDArray[np.int16]
    reasons: list[str]

    def has_reason(self, reason: str) -> Mask:
        """The rows that were left out for this reason."""
        return np.asarray(np.array([each == reason for each in self.reasons])[self.fate])

    def leave_out(self, which: ArrayLike, reason: str, names: Sequence[str] = ()) -> None:
        """Give a reason to the rows that have none yet; warn if `names` of columns tell which."""
        rows = np.logical_and(which, self.fate == 0)
        if not rows.any():
            return
        self.fate[rows] = len(self.reasons)
        self.reasons.append(reason)
        if names:
            own = np.flatnonzero(rows)
            named = self.table[list(names)].iloc[own].drop_duplicates()
            self.warn_of(own, reason, ["-".join(row) for row in named.to_numpy()], names)

    def warn_of(
        self, rows: Integers, reason: str, which: Sequence[str], names: Sequence[str]
    ) -> None:
        """One line for some rows that are not used, however many files they are in."""
        noun = "pair" if len(names) > 1 else names[0]
        more = ", ..." * (len(which) > 4)
        warn(
            f"{counted(len(rows), 'differential time')} of {counted(len(which), noun)} "
            f"({listed(which[:4])}{more}) not used: {reason}",
            self.sources[self.file[rows[0]]],
            line_of(self.table, rows[0]),
        )

    def leave_out_events(self, unwanted: Mask, reason: str) -> None:
        """The same for the rows that have an unwanted event, which is given for both ends."""
        rows = np.flatnonzero(unwanted.any(axis=0) & (self.fate == 0))
        if len(rows):
            ends = (
                self.table[name].iloc[rows][own[rows]]
                for name, own in zip(_ENDS, unwanted, strict=True)
            )
            which = list(dict.fromkeys(str(name) for end in ends for name in end.unique()))
            self.warn_of(rows, reason, which, ["event"])
            self.leave_out(unwanted.any(axis=0), reason)


def no_pairs() -> Pairs:
    """For a relocation from picks alone."""
    ends, small = np.zeros((2, 0), np.int32), np.zeros(0, np.int16)
    return Pairs(
        pd.DataFrame(), [], small, ends, ends, small, np.zeros(0), np.zeros(0), small, [""]
    )


def match_pairs(
    tables: Sequence[pd.DataFrame], start: Start, origins: pd.DataFrame | None, job: Job
) -> Pairs:
    """Find each row's events, sensors and phase, and warn of the rows that cannot be used."""
    table, ids = joined(tables), pd.Index(start.table["event"])
    sources = [source_of(each) or f"table {n + 1}" for n, each in enumerate(tables)]
    events = np.stack([places_of(table[name], ids) for name in _ENDS])
    if (events < 0).all():
        raise InputError(
            f"no event of the differential times ({listed(table['event1'].unique(), 3)}) is in the "
            f"catalogue ({listed(ids, 3)}); give --id-map, a table of the two kinds of id",
            sources[0],
        )
    batch, reading = _as_picks(table, events, start, job)
    otc_s, weight = column_or(table, "otc_s", 0.0), column_or(table, "weight", 1.0)
    of_sensors = np.sqrt(batch.picks["weight"])[reading].min(axis=0)
    sites = batch.station_rows.astype(np.int32)[reading]
    sites_km = (
        start.sites_km(job.stations) if start.placed.any() else np.zeros((len(job.stations), 3))
    )
    offsets_km = start.points_km[events[0]] - sites_km[sites[0]]
    default_s = _CORRELATION_ERROR_S * time_scale(_rough_times_s(offsets_km))
    later_s = _origins_later_s(start, origins)
    pairs = Pairs(
        table,
        sources,
        np.repeat(np.arange(len(tables), dtype=np.int16), [len(each) for each in tables]),
        events,
        sites,
        batch.phases.astype(np.int16)[reading[0]],
        table["dt_s"].to_numpy() - otc_s + later_s[events[0]] - later_s[events[1]],
        column_or(table, "uncertainty_s", default_s) / np.maximum(weight * of_sensors, 1e-6),
        np.zeros(len(table), np.int16),
        [""],
    )
    for exclusion in (each for each in batch.exclusions if each.wished):
        pairs.leave_out(exclusion.rows[reading].any(axis=0), exclusion.reason)
    pairs.leave_out(weight <= 0, "weight 0")
    pairs.leave_out_events(events < 0, "unknown event: not in the catalogue")
    pairs.leave_out(otc_s == _UNKNOWN_OTC_S, "the origin-time correction is unknown (-999)", _ENDS)
    pairs.leave_out(events[0] == events[1], "an event is paired with itself", _ENDS)
    pairs.leave_out_events(~start.placed[events], "the event has no location to start from")
    unlisted = ~pd.Series(batch.station_rows >= 0).groupby(
        batch.table["station"].to_numpy()
    ).transform("any")
    pairs.leave_out(
        unlisted.to_numpy()[reading[0]], "unknown station: not in the station list", ["station"]
    )
    for exclusion in (each for each in batch.exclusions if not each.wished):
        pairs.leave_out(exclusion.rows[reading].any(axis=0), exclusion.reason, ["station"])
    selection, away_km = job.settings.selection, np.hypot(*offsets_km[:, :2].T)
    near, far = away_km < selection.min_distance_km, away_km > selection.max_distance_km
    pairs.leave_out(near | far, OUTSIDE_DISTANCES)
    pairs.leave_out(np.isfinite(column_or(table, "travel_time1_s", np.nan)), AS_PICKS)
    clockless = batch.picks["clockless"][reading[0]] > 0
    pairs.leave_out(clockless, "the station's clock is not trusted", ["station"])
    place = np.unique(sites_km, axis=0, return_inverse=True)[1].ravel()
    moved = place[sites[0]] != place[sites[1]]
    pairs.leave_out(moved, "the station moved between the two events", ["station"])
    return pairs


def _as_picks(
    table: pd.DataFrame, events: Indices, start: Start, job: Job
) -> tuple[Batch, Indices]:
    """The pairs' distinct readings, matched and selected as picks are; and each end's reading."""
    stations, phases = table["station"].cat, table["phase"].cat
    keys = (
        stations.codes.to_numpy().astype(np.int64) * len(phases.categories)
        + phases.codes.to_numpy()
    ) << 32
    dated = "start" in job.stations or "end" in job.stations
    reading, keys = pd.factorize((keys + np.maximum(events, 0) * dated).ravel())
    station, phase = np.divmod(keys >> 32, len(phases.categories))
    names = {"station": stations.categories[station], "phase": phases.categories[phase]}
    picks = pd.DataFrame(
        {"event": "1", **names, "time": utc_times(start.reference_us[keys & 0xFFFFFFFF])}
    )
    return make_batch(picks, replace(job, station_terms=None)), reading.astype(np.int32).reshape(
        2, -1
    )


def _rough_times_s(offsets_km: Floats) -> Floats:
    lengths_km = np.linalg.norm(offsets_km[:: len(offsets_km) // 1000 + 1], axis=1)
    return np.asarray(lengths_km[np.isfinite(lengths_km)] / _ROUGH_KM_S)


def _origins_later_s(start: Start, origins: pd.DataFrame | None) -> Floats:
    """How much later than its reference each event's given origin is; 0 where there is none."""
    if origins is None:
        return np.zeros(len(start.table))
    times = origins["time"].reindex(start.table["event"])
    known = times.notna().to_numpy()
    return np.where(known, np.where(known, microseconds(times), 0) - start.reference_us, 0) / 1e6


def mend_signs(pairs: Pairs, rows: Integers, predicted_s: Floats) -> None:
    """Reverse a file whose times go against those that the first foci predict, and say so.

    Each pair's mean is taken off, so that this holds whatever the origin times.
    """
    for file, source in enumerate(pairs.sources):
        own = pairs.file[rows] == file
        first, second = pairs.events[:, rows[own]].astype(np.int64)
        pair = pd.factorize((first << 32) + second)[0]
        given_s, expected_s = pairs.observed_s[rows[own]], predicted_s[own]
        signs = [
            np.sign(each - (np.bincount(pair, each) / np.bincount(pair))[pair])
            for each in (given_s, expected_s)
        ]
        if len(pair) - len(np.unique(pair)) < 10:
            continue
        # An event's three coordinates are all the chances that its times have to disagree.
        chance = 1 / np.sqrt(3 * len(np.unique([first, second])))
        if np.mean(signs[0] * signs[1]) > -min(3 * chance, 0.6):
            continue
        warn(
            "the differential times have the reverse of the sign that the picks and origins "
            "show, so they were taken as event 2 minus event 1",
            source,
        )
        dt_s, otc_s = pairs.table["dt_s"].to_numpy(), column_or(pairs.table, "otc_s", 0.0)
        # The origin-time corrections may or may not have been reversed with them.
        choices = [pairs.observed_s - 2 * dt_s, pairs.observed_s - 2 * (dt_s - otc_s)]
        best = min(choices, key=lambda each: np.median(np.abs(each[rows[own]] - expected_s)))
        pairs.observed_s = np.where(pairs.file == file, best, pairs.observed_s)
