"""Two earthquakes under one id are told apart, whatever the format that joined them."""

from itertools import count

import numpy as np
import pandas as pd

from hypocentre.arrays import Integers, Mask
from hypocentre.errors import counted, listed, warn
from hypocentre.formats.loading.pick_chunks import event_runs
from hypocentre.phases import standard_name
from hypocentre.tables import LONGEST_EVENT_S, UNASSOCIATED, microseconds, source_of

# Two readings of one phase at one station differ by less, whoever made them. An earthquake that
# follows sooner is mixed with the first, and left to the solver.
_REPEAT_US = 60_000_000
_HOUR_US = 3_600_000_000
_LONGEST_US = LONGEST_EVENT_S * 1_000_000
# Fewer picks make no location: they are wrong times, which the solver sets aside.
_FEWEST_PICKS = 3
_OF_THE_EVENT = {"given_magnitude": np.nan, "given_magnitude_type": "", "event_type": ""}


def separated(picks: pd.DataFrame) -> pd.DataFrame:
    """Picks of whole events, where a second earthquake within one is named ID(2), and so on."""
    time_us = microseconds(picks["time"])
    ids, runs, starts = event_runs(picks)
    ends_us = [extreme.reduceat(time_us, starts) for extreme in (np.minimum, np.maximum)]
    is_long = _spans_us(np.tile(runs, 2), np.concatenate(ends_us), len(ids)) > _REPEAT_US
    if not is_long.any():
        return picks
    events = np.repeat(runs, np.diff(starts, append=len(picks)))
    rows, readings = _onsets(picks, np.flatnonzero(is_long[events]))
    suspect = _suspects(events[rows], time_us[rows], readings, len(ids))[events[rows]]
    rows, readings = rows[suspect], readings[suspect]
    order = np.lexsort((time_us[rows], events[rows]))
    edges = np.flatnonzero(np.diff(events[rows[order]])) + 1
    renamed, misdated = {}, []
    taken = set(ids)
    for own in np.split(order, edges) if len(rows) else ():
        groups = _earthquakes(time_us[rows[own]], readings[own])
        name = str(ids[events[rows[own[0]]]])
        if (groups < 0).any():
            misdated.append(name)
        if (groups > 0).any():
            renamed[name] = _renamed(name, rows[own], np.maximum(groups, 0), taken)
    if misdated:
        warn(
            f"some picks of event {listed(misdated, 4)} are hours from the rest; "
            "is their date or time zone wrong, or are they of another earthquake?",
            source_of(picks),
        )
    return _with_names(picks, renamed) if renamed else picks


def _spans_us(events: Integers, time_us: Integers, n_events: int) -> Integers:
    first, last = np.full(n_events, time_us.max()), np.full(n_events, time_us.min())
    np.minimum.at(first, events, time_us)
    np.maximum.at(last, events, time_us)
    return np.asarray(last - first)


def _onsets(picks: pd.DataFrame, rows: Integers) -> tuple[Integers, Integers]:
    """Those of some rows that time a known phase, and a number for each station and phase."""
    columns = [name for name in ("event", "station", "phase", "sp_only", "weight") if name in picks]
    some = picks[columns] if len(rows) == len(picks) else picks[columns].iloc[rows]
    phases, labels = pd.factorize(some["phase"])
    timed = np.array([standard_name(label) is not None for label in labels])[phases]
    timed &= (some["event"] != UNASSOCIATED).to_numpy()
    if "sp_only" in some:
        timed &= ~some["sp_only"].to_numpy(bool)
    if "weight" in some:
        # Bulletins keep readings with a wrong date under a weight of 0.
        timed &= some["weight"].to_numpy() != 0
    readings = pd.factorize(some["station"])[0] * len(labels) + phases
    return rows[timed], readings[timed]


def _suspects(events: Integers, time_us: Integers, readings: Integers, n_events: int) -> Mask:
    """Which events last too long, or have several readings twice."""
    if not len(events):
        return np.zeros(n_events, bool)
    pairs, distinct = pd.factorize(events * (readings.max() + 1) + readings)
    repeated = _spans_us(pairs, time_us, len(distinct))[pairs] > _REPEAT_US
    often = np.bincount(events[repeated], minlength=n_events) >= 2 * _FEWEST_PICKS
    return often | (_spans_us(events, time_us, n_events) > _LONGEST_US)


def _earthquakes(time_us: Integers, readings: Integers) -> Integers:
    """Which earthquake, from 0, each of an event's picks in order of time belongs to.

    It is -1 for picks that are far from the rest and yet seem to belong to it.
    """
    groups = np.zeros(len(time_us), np.int64)
    starts = np.flatnonzero(np.diff(time_us) > _LONGEST_US) + 1
    stretches = np.split(np.arange(len(time_us)), starts)
    main = max(stretches, key=len)
    free = count(1)
    for own in stretches:
        distinct = np.unique(readings[own])
        if own is not main and len(distinct) >= _FEWEST_PICKS:
            # Readings of their own, if few or whole hours off, have a wrong date or time zone.
            many = 4 * len(own) > len(groups) and not _hours_off(time_us[own[0]], time_us[main])
            groups[own] = next(free) if many or np.isin(distinct, readings[main]).sum() > 1 else -1
        for start in _restarts(time_us[own].tolist(), readings[own].tolist()):
            groups[own[start:]] = next(free)
    return groups


def _hours_off(start_us: int, main_us: Integers) -> bool:
    """Whether picks fit their event once moved by whole hours, or by a day lost at midnight."""
    if abs(abs(start_us - main_us[0]) - 24 * _HOUR_US) < _LONGEST_US:
        return True
    since_us = (start_us - main_us[0] + _REPEAT_US) % _HOUR_US
    return bool(since_us <= main_us[-1] - main_us[0] + 2 * _REPEAT_US)


def _restarts(time_us: list[int], readings: list[int]) -> list[int]:
    """Where the readings start over, after a pause that is longer than any within either side."""
    first_of: dict[int, int] = {}
    starts, again = [0], []
    for row, reading in enumerate(readings):
        earlier = first_of.setdefault(reading, row)
        if time_us[row] - time_us[earlier] > _REPEAT_US:
            again.append((earlier, row))
        if len(again) == _FEWEST_PICKS:
            low, high = max(pair[0] for pair in again), again[0][1]
            if low < high:
                starts.append(max(range(low, high), key=lambda i: time_us[i + 1] - time_us[i]) + 1)
                first_of = {readings[i]: i for i in range(row, starts[-1] - 1, -1)}
            again = []
    sides = [readings[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]
    # A few late readings under a wrong name, among hundreds, are no earthquake.
    return [
        start
        for start, before, after in zip(starts[1:], sides, sides[1:], strict=False)
        if 3 * len(set(before) & set(after)) >= min(len(before), len(after))
    ]


def _renamed(name: str, rows: Integers, groups: Integers, taken: set[str]) -> pd.Series:
    """The id of each row; the earthquake that comes first in the file keeps its own."""
    order = np.argsort(rows)
    index, distinct = pd.factorize(groups[order])
    free = (new for n in count(2) if (new := f"{name}({n})") not in taken)
    names = [name, *(next(free) for _ in distinct[1:])]
    return pd.Series(np.array(names, object)[index], rows[order])


def _with_names(picks: pd.DataFrame, renamed: dict[str, pd.Series]) -> pd.DataFrame:
    old = picks["event"].reset_index(drop=True)
    known = pd.concat(renamed.values()).reindex(old.index)
    # Amplitudes and the like stay with the pick above them.
    new = known.groupby(old).ffill().fillna(old).astype(old.dtype)
    moved = (new != old).to_numpy()
    warn(
        f"{counted(len(renamed), 'event')} had the picks of several earthquakes, far apart in "
        f"time ({listed(renamed, 4)}); the further ones are named {listed(new[moved].unique(), 4)}",
        source_of(picks),
    )
    blanked = {k: picks[k].mask(moved, blank) for k, blank in _OF_THE_EVENT.items() if k in picks}
    return picks.assign(event=new.array, **blanked)
