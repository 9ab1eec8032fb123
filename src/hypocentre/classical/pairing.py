"""Picks as flat arrays, sorted out for a method: which are usable, and which go together."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.classical.distances import NO_EPICENTRE, Distances
from hypocentre.classical.fitting import Groups
from hypocentre.classical.usable import NO_CLOCK, clockless, own_reasons
from hypocentre.errors import InputError
from hypocentre.phases import NAMES, SB, SG, SN, S, phase_code
from hypocentre.stations.codes import split_code
from hypocentre.stations.selection import Selection
from hypocentre.tables import event_ids, microseconds, spare_nanoseconds, utc_times

Texts = NDArray[np.object_]

TIME_ERROR_S = 0.1  # of a P pick that states none; twice as much for S
DISTANCE_ERROR_KM = 0.5
OTHER_PHASE = "not a phase of this method"
BLUNDER = "far off the other times"


@dataclass(frozen=True)
class Readings:
    """Arrays with an item per pick, except `names` and `start_us`, which have one per event.

    `seconds` count from the event's first pick by a trusted clock, at `start_us`. `uncertainty_s`
    includes the pick's weight; `stated` is false where it is a guess. `site` is the same for picks
    of one event at one sensor. `reason` is '' while a pick is usable.
    """

    picks: pd.DataFrame
    names: "pd.Index[str]"
    start_us: NDArray[np.int64]
    events: Groups
    site: Integers
    phase: Integers
    seconds: Floats
    uncertainty_s: Floats
    stated: Mask
    reason: Texts

    @property
    def usable(self) -> Mask:
        return np.asarray(self.reason == "")

    def unlocated(self) -> dict[str, Mask]:
        """The events that have no epicentre, as a failure for `outcomes`."""
        return {NO_EPICENTRE: self.events.sum(self.reason == NO_EPICENTRE) > 0}

    def need_clocks(self, phases: Collection[int]) -> None:
        """Leave out the picks of some phases whose clock is not trusted."""
        self.leave_out(clockless(self.picks) & np.isin(self.phase, list(phases)), NO_CLOCK)

    def without_clocks(self, count: Integers, fewest: int) -> dict[str, Mask]:
        """The events that have too few of `count` for want of clocks, as a failure."""
        short = (self.events.sum(self.reason == NO_CLOCK) > 0) & (count < fewest)
        return {"too few stations have a trusted clock; the others give only S-P (sp_only)": short}

    def leave_out(self, picks: Mask | Integers, reason: str) -> None:
        """Give a reason to those of some picks that do not have one yet."""
        rows = np.arange(len(self.reason))[picks]
        self.reason[rows[self.reason[rows] == ""]] = reason

    def one_per_site(self, phases: ArrayLike) -> tuple[Integers, "pd.Index[int]"]:
        """The usable picks of some phases, one for each event and site, with a key for the site.

        An earlier phase in the list is preferred, then the smaller uncertainty.
        """
        rank = pd.Index(np.atleast_1d(phases)).get_indexer(pd.Index(self.phase))
        rows = np.flatnonzero(rank >= 0)
        rows = rows[self.reason[rows] == ""]
        key = self.site[rows]
        if not pd.Index(key).is_unique:
            order = np.lexsort((self.uncertainty_s[rows], rank[rows]))
            repeated = order[pd.Index(key[order]).duplicated()]
            self.leave_out(rows[repeated], "duplicate pick")
            rows, key = np.delete(rows, repeated), np.delete(key, repeated)
        return rows, pd.Index(key)

    def pairs(self, phases: Mapping[int, int]) -> tuple[Integers, Integers]:
        """The picks of each key phase, in order, and of its value phase at the same site.

        Every other pick is left out.
        """
        firsts, seconds = [], []
        for first_phase, second_phase in phases.items():
            first, sites = self.one_per_site(first_phase)
            second, second_sites = self.one_per_site(second_phase)
            partner = second_sites.get_indexer(sites)
            firsts.append(first[partner >= 0])
            seconds.append(second[partner[partner >= 0]])
            self.leave_out(first[partner < 0], f"no {NAMES[second_phase]} to pair with")
            alone = np.delete(second, partner[partner >= 0])
            self.leave_out(alone, f"no {NAMES[first_phase]} to pair with")
        self.leave_out(~np.isin(self.phase, [*phases, *phases.values()]), OTHER_PHASE)
        first, second = np.concatenate(firsts), np.concatenate(seconds)
        order = np.argsort(first, kind="stable")
        return first[order], second[order]

    def table(self, rows: Integers, **columns: ArrayLike) -> pd.DataFrame:
        """Some picks as event, station, phase, time, the columns, status and reason.

        The columns have an item for every pick.
        """
        table = self.picks[["event", "station", "phase", "time"]].iloc[rows].reset_index(drop=True)
        for name, values in columns.items():
            table[name] = np.asarray(values)[rows]
        reason = self.reason[rows]
        table["status"] = labels(
            (reason == "") + 2 * (reason == BLUNDER), "unused", "used", "outlier"
        )
        table["reason"] = pd.array(reason, "str")
        return table

    def per_pick(self, rows: Integers, values: Floats) -> Floats:
        """Values of some picks, as an item for every pick."""
        spread = np.full(len(self.reason), np.nan)
        spread[rows] = values
        return spread

    def times(self, seconds: Floats) -> pd.DatetimeIndex:
        """A time for each event, from seconds after its first pick; NaT from NaN."""
        known = np.isfinite(seconds)
        offset_us = np.rint(np.where(known, seconds, 0) * 1e6).astype(np.int64)
        return pd.DatetimeIndex(utc_times(self.start_us + offset_us).where(known))


def as_readings(
    picks: pd.DataFrame,
    selection: Selection | None,
    distances: Distances | None = None,
    time_error_s: float | None = None,
) -> Readings:
    """Sort out checked picks. `time_error_s` stands for the uncertainties that they lack."""
    if time_error_s is not None:
        require_positive(time_error_s, "the time error", "s")
    index, with_picks = pd.factorize(picks["event"])
    names = pd.Index(event_ids(picks), dtype="str")
    index = names.get_indexer(with_picks)[index]
    time_us = microseconds(picks["time"])
    start_us = np.full(len(names), time_us.max())
    trusted = ~clockless(picks)
    np.minimum.at(start_us, index[trusted], time_us[trusted])
    label_index, phase_labels = pd.factorize(picks["phase"])
    phase = np.array([phase_code(label) for label in phase_labels])[label_index]
    given_s, weight = picks.reindex(columns=["uncertainty_s", "weight"]).to_numpy(float).T
    default_s = (time_error_s or TIME_ERROR_S) * np.where(np.isin(phase, (S, SG, SB, SN)), 2, 1)
    reason = own_reasons(picks, selection, distances.distance_km if distances else None)
    return Readings(
        picks=picks,
        names=names,
        start_us=start_us,
        events=Groups(index, len(names)),
        site=_sites(picks, index),
        phase=phase,
        seconds=(time_us - start_us[index]) / 1e6 + spare_nanoseconds(picks["time"]) / 1e9,
        uncertainty_s=np.where(given_s > 0, given_s, default_s)
        / np.where(weight > 0, weight, 1) ** 0.5,
        stated=(given_s > 0) | (time_error_s is not None),
        reason=np.where(reason == "", distances.reason, reason) if distances else reason,
    )


def _sites(picks: pd.DataFrame, event: Integers) -> Integers:
    # P and S are often read on different channels of one sensor, so the channel is cut off.
    index, codes = pd.factorize(picks["station"])
    site, sites = pd.factorize(pd.Series([split_code(code)[:3] for code in codes]))
    return np.asarray(event * len(sites) + site[index])


def labels(choice: Mask | Integers, *words: str) -> "pd.Index[str]":
    """A text column of the words that the choices number; false is 0."""
    return pd.Index(words, dtype="str").take(choice.astype(np.intp))


def outcomes(
    names: "pd.Index[str]", failures: Mapping[str, Mask], note: Texts | str = "", **columns: object
) -> pd.DataFrame:
    """A row per event: event, status, the columns, and its first failure or else the note.

    The measured columns of a failed event are emptied.
    """
    first = np.select(list(failures.values()), list(range(1, len(failures) + 1)), 0)
    failed = first > 0
    table = pd.DataFrame({"event": names, "status": labels(failed, "located", "failed"), **columns})
    table.loc[failed, table.select_dtypes(["float", "datetimetz"]).columns] = None
    reasons = np.array(["", *failures], object)[first]
    table["reason"] = pd.array(np.where(failed, reasons, note), "str")
    return table


def require_positive(value: float, name: str, unit: str, *, or_zero: bool = False) -> None:
    """Refuse a number that is not finite and positive."""
    if not (0 < value < 1e6 or (or_zero and value == 0)):
        least = "0 or more" if or_zero else "above 0"
        raise InputError(f"{name} is {value:g} {unit}; it must be {least}, and below a million")


def require_speed(speed_km_s: float, name: str) -> None:
    """Refuse a speed that no rock has."""
    if not 0.01 <= speed_km_s <= 20:
        raise InputError(f"{name} is {speed_km_s:g}; it must be in km/s, from 0.01 to 20")
