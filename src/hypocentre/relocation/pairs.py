"""Differential times, matched to the events and stations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Floats, Indices, Integers, Mask
from hypocentre.errors import InputError, counted, listed, warn
from hypocentre.formats.differential.read import joined
from hypocentre.location.batch import Job, column_or
from hypocentre.phases import phase_code, standard_name
from hypocentre.relocation.start import Start
from hypocentre.stations.matching import match_stations
from hypocentre.stations.selection import OUTSIDE_DISTANCES
from hypocentre.tables import line_of, microseconds, source_of, utc_times

# hypoDD's mark for an origin-time correction that is not known.
_UNKNOWN_OTC_S = -999.0
# What a correlation time of weight 1 is expected to be good to, until the residuals say: a sample.
_CORRELATION_ERROR_S = 0.01
AS_PICKS = "a difference of picks, which are used instead"


@dataclass
class Pairs:
    """All the rows of all the files. `fate` indexes `reasons`, and is 0 for a row that is usable.

    `observed_s` is the difference of arrivals counted from the events' reference times, and
    `events` has a row for the first events and one for the second.
    """

    table: pd.DataFrame
    sources: list[str]
    file: NDArray[np.int16]
    events: Indices
    site: Indices
    phase: NDArray[np.int16]
    observed_s: Floats
    sigma_s: NDArray[np.float32]
    fate: NDArray[np.int16]
    reasons: list[str]

    def leave_out(self, rows: Mask, reason: str, names: Sequence[str] = ()) -> None:
        """Give a reason to the rows that have none yet; warn if `names` of columns tell which."""
        rows = rows & (self.fate == 0)
        if not rows.any():
            return
        self.fate[rows] = len(self.reasons)
        self.reasons.append(reason)
        for file in np.unique(self.file[rows]) if names else ():
            own = np.flatnonzero(rows & (self.file == file))
            which = self.table[list(names)].iloc[own].drop_duplicates()
            noun = "pair" if len(names) > 1 else names[0].rstrip("12")
            examples = ["-".join(row) for row in which.head(4).to_numpy()]
            more = ", ..." * (len(which) > len(examples))
            warn(
                f"{counted(len(own), 'differential time')} of {counted(len(which), noun)} "
                f"({listed(examples)}{more}) not used: {reason}",
                self.sources[file],
                line_of(self.table, own[0]),
            )


def places_of(ids: pd.Series, events: pd.Index) -> Indices:
    """The position of each categorical id among the events, or -1. Both 007 and 7.0 may be 7."""
    names = ids.cat.categories
    places = events.get_indexer(names)
    if (places < 0).any():
        bare = pd.Series(np.arange(len(events)), _plain(events))
        again = bare[~bare.index.duplicated(keep=False)].reindex(_plain(names), fill_value=-1)
        places = np.where(places < 0, again, places)
    return np.asarray(places.astype(np.int32)[ids.cat.codes])


def _plain(ids: pd.Index) -> pd.Index:
    return pd.Index(ids.str.replace(r"^0*(\d+)(?:\.0+)?$", r"\1", regex=True))


def catalogue_picks(
    tables: Sequence[pd.DataFrame], origins: pd.DataFrame | None, picks: pd.DataFrame | None
) -> pd.DataFrame | None:
    """The picks from which any dt.ct was made, but for those at hand and those of other events.

    Its differences share their picks, and as data of their own would count each many times.
    """
    parts = []
    for table in tables:
        if "travel_time1_s" not in table:
            continue
        if origins is None:
            raise InputError(
                "the travel times in dt.ct need the origin times that they refer to; give --origin",
                source_of(table),
            )
        table = table[table["travel_time1_s"].notna()]
        weight = np.clip(column_or(table, "weight", 1.0), 0, None) ** 2
        for name, less_s in (("event1", 0.0), ("event2", table["dt_s"])):
            part = table[["station", "phase"]].assign(
                origin=places_of(table[name], origins.index),
                travel_s=table["travel_time1_s"] - less_s,
                weight=weight,
            )
            groups = part.groupby(["origin", "station", "phase"], observed=True, as_index=False)
            parts.append(groups.median().astype({"station": "str", "phase": "str"}))
    if not parts or origins is None:
        return None
    found = pd.concat(parts).groupby(["origin", "station", "phase"], as_index=False).median()
    found = found[np.append(origins["time"].notna(), False)[found["origin"]]]
    later_us = np.rint(found["travel_s"].to_numpy() * 1e6).astype(np.int64)
    made = found[["station", "phase", "weight"]].assign(
        event=origins.index[found["origin"]],
        time=utc_times(microseconds(origins["time"])[found["origin"]] + later_us),
    )[["event", "station", "phase", "time", "weight"]]
    if picks is not None:
        made = made[made["event"].isin(picks["event"]) & ~_keys(made).isin(_keys(picks))]
    return made.reset_index(drop=True) if len(made) else None


def _keys(picks: pd.DataFrame) -> pd.MultiIndex:
    """Event, station and wave, as hypoDD would name them."""
    stations = picks["station"].str.upper().str.replace(r"^\w*\.(\w+).*", r"\1", regex=True)
    index, labels = pd.factorize(picks["phase"])
    waves = np.array([(standard_name(label) or "?")[0] for label in labels])[index]
    return pd.MultiIndex.from_arrays([picks["event"], stations, waves])


def match_pairs(
    tables: Sequence[pd.DataFrame], start: Start, origins: pd.DataFrame | None, job: Job
) -> Pairs:
    """Find each row's events, station and phase, and warn of the rows that cannot be used."""
    table, ids = joined(tables), pd.Index(start.table["event"])
    events = np.stack([places_of(table[name], ids) for name in ("event1", "event2")])
    phases = np.array([phase_code(each) for each in table["phase"].cat.categories], np.int16)
    otc_s, weight = column_or(table, "otc_s", 0.0), column_or(table, "weight", 1.0)
    sigma_s = column_or(table, "uncertainty_s", _CORRELATION_ERROR_S) / np.maximum(weight, 1e-6)
    later_s = _origins_later_s(start, origins)
    pairs = Pairs(
        table,
        [source_of(each) or f"table {n + 1}" for n, each in enumerate(tables)],
        np.repeat(np.arange(len(tables), dtype=np.int16), [len(each) for each in tables]),
        events,
        _sites(table["station"], events[0], start, job),
        phases[table["phase"].cat.codes],
        table["dt_s"].to_numpy() - otc_s + later_s[events[0]] - later_s[events[1]],
        sigma_s.astype(np.float32),
        np.zeros(len(table), np.int16),
        [""],
    )
    for reason, rows in job.settings.selection.exclusions(table[["station", "phase"]]).items():
        pairs.leave_out(rows, reason)
    pairs.leave_out(weight <= 0, "weight 0")
    for name, own in zip(("event1", "event2"), events, strict=True):
        pairs.leave_out(own < 0, "unknown event: not in the catalogue", [name])
    pair = ["event1", "event2"]
    pairs.leave_out(otc_s == _UNKNOWN_OTC_S, "the origin-time correction is unknown (-999)", pair)
    pairs.leave_out(events[0] == events[1], "an event is paired with itself", pair)
    pairs.leave_out(pairs.site < 0, "unknown station: not in the station list", ["station"])
    pairs.leave_out(pairs.phase < 0, "unknown phase", ["phase"])
    for name, own in zip(pair, events, strict=True):
        pairs.leave_out(~start.placed[own], "the event has no location to start from", [name])
    selection = job.settings.selection
    if start.placed.any() and (selection.min_distance_km or selection.max_distance_km < np.inf):
        sites_km = start.sites_km(job.stations)
        away_km = np.hypot(*(start.points_km[events[0], :2] - sites_km[pairs.site, :2]).T)
        near, far = away_km < selection.min_distance_km, away_km > selection.max_distance_km
        pairs.leave_out(near | far, OUTSIDE_DISTANCES)
    pairs.leave_out(np.isfinite(column_or(table, "travel_time1_s", np.nan)), AS_PICKS)
    return pairs


def _origins_later_s(start: Start, origins: pd.DataFrame | None) -> Floats:
    """How much later than its reference each event's given origin is; 0 where there is none."""
    if origins is None:
        return np.zeros(len(start.table))
    times = origins["time"].reindex(start.table["event"])
    known = times.notna().to_numpy()
    return np.where(known, np.where(known, microseconds(times), 0) - start.reference_us, 0) / 1e6


def _sites(codes: pd.Series, event: Indices, start: Start, job: Job) -> Indices:
    """The stations' rows; each event is looked up apart only if stations have dates."""
    keys = codes.cat.codes.to_numpy().astype(np.int64) << 32
    if "start" in job.stations or "end" in job.stations:
        keys += np.maximum(event, 0)
    index, keys = pd.factorize(keys)
    times = utc_times(start.reference_us[keys & 0xFFFFFFFF])
    asked = pd.DataFrame({"station": codes.cat.categories[keys >> 32], "time": times})
    return np.asarray(match_stations(asked, job.stations)[0].astype(np.int32)[index])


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
