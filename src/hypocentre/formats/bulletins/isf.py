"""Bulletins in IMS1.0 and in the IASPEI Seismic Format, which extends it (isc.ac.uk/standards)."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.formats.bulletins.isf_header import IsfRecord, event_id, minute_of, summary_of
from hypocentre.formats.catalogues.cards import Cards, event_cards, first_alike, fold, owners
from hypocentre.formats.catalogues.columns import (
    Text,
    as_column,
    equals,
    mapped,
    matches,
    parsed,
    where,
)
from hypocentre.formats.catalogues.parts import Batch, Entry, origins_table, pick_parts
from hypocentre.formats.parsing.fields import DAY_US, SECOND_US
from hypocentre.formats.sources.source import Source
from hypocentre.tables import utc_times

_SIGN = re.compile(
    r"^(?:DATA_TYPE +BULLETIN +(?:IMS|ISF)|Sta +Dist +EvAz +Phase +Time)", re.M | re.I
)
# The lines that say what the following ones are.
_TITLE, _ORIGIN, _PHASES, _OTHER = range(1, 5)
_MARKERS = {
    _TITLE: r"(?i)^EVENT +\S",
    _ORIGIN: r"^\d{4}[/-]\d\d[/-]\d\d \d\d:\d\d",
    _PHASES: r"(?i)^Sta +Dist ",
    _OTHER: r"^(STOP\s*$|Net +Chan|Magnitude |DATA_TYPE|BEGIN |Year +Vol|Effects | +Date +Time)",
}
_CLOCK = r"^(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d(?:\.\d*)?))?$"
# ISF 2 ends a line with the station's latitude, longitude, elevation and depth.
_SITE = r" (?P<a>-?\d+\.\d+) +(?P<b>-?\d+\.\d+) +(?P<c>-?\d+\.\d*) +-?\d+\.\d*\s*$"
# The ISC's pages link event ids and station codes.
_MARKUP = r"</?(?:a|b|pre)\b[^<>]*>"
_POLARITIES = {"c": "up", "d": "down"}
_ONSETS = {"i": "impulsive", "e": "emergent", "q": "questionable"}
_FOLDED = [
    ["amplitude_nm", "amplitude", "amplitude_type", "amplitude_unit", "period_s"],
    ["backazimuth_deg", "slowness_s_deg"],
]
_UNREAD = "an amplitude, period or direction is no number, and is taken as unknown"
_HOMELESS = "a reading without a time is not in the table, as no pick has room for it"


def recognise(head: str) -> bool:
    return bool(_SIGN.search(head))


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return pick_parts((_batch(*block) for block in _blocks(source)), source)


def read_origins(source: Source) -> pd.DataFrame:
    events = (
        (line, event_id(headers), summary_of(headers))
        for _, _, of_events in _blocks(source)
        for line, headers in of_events
    )
    return origins_table(events, source)


def _unmarked(cards: Cards) -> Cards:
    if not matches(cards.text, "<[abp/]").any():
        return cards
    return Cards(cards.numbers, pc.replace_substring_regex(cards.text, _MARKUP, ""))


def _markers(cards: Cards) -> Integers:
    """Which of `_MARKERS` each line is, or 0."""
    marker = np.zeros(len(cards), np.int64)
    rows = np.flatnonzero(matches(cards.text, "|".join(f"(?:{p})" for p in _MARKERS.values())))
    for kind, pattern in _MARKERS.items():
        marker[rows[matches(cards.text.take(rows), pattern)]] = kind
    return marker


def _starts(cards: Cards) -> Integers:
    """An event starts at its title or, if that is missing, at the first origin after phases."""
    marker = _markers(_unmarked(cards))
    rows = np.flatnonzero((marker > 0) & (marker != _OTHER))
    own, before = marker[rows], np.append(0, marker[rows[:-1]])[: len(rows)]
    is_start = (own == _TITLE) | (before == 0) | ((own == _ORIGIN) & (before == _PHASES))
    return np.asarray(rows[is_start])


def _blocks(source: Source) -> Iterator[tuple[Cards, Integers, list[tuple[int, list[str]]]]]:
    """The readings of some events, the event of each, and each event's start and other lines."""
    for cards, edges in event_cards(source, _starts):
        cards, owner = _unmarked(cards), owners(edges)
        marker = _markers(cards)
        section = marker[np.maximum.accumulate(np.arange(len(cards)) * (marker > 0))]
        is_comment = matches(cards.text, r"^\s*(\(|$)")
        reading = (section == _PHASES) & (marker == 0) & ~is_comment
        # The text of a web page may start a line with the word "event".
        real = np.isin(np.arange(len(edges) - 1), owner[(marker == _ORIGIN) | reading])
        lines = cards.text.filter(~reading).to_pylist()
        spans = pairwise(np.append(0, np.cumsum(~reading))[edges].tolist())
        starts = zip(cards.numbers[edges[:-1]].tolist(), spans, real, strict=True)
        headers = [(line, lines[a:b]) for line, (a, b), kept in starts if kept]
        yield cards[reading], (np.cumsum(real) - 1)[owner[reading]], headers


def _batch(cards: Cards, event: Integers, of_events: list[tuple[int, list[str]]]) -> Batch:
    entries, origin_us = [], np.full(len(of_events), np.nan)
    for at, (_, headers) in enumerate(of_events):
        record = IsfRecord.of("\n".join(headers).encode())
        entries.append(Entry.of(event_id(headers), record, summary_of(headers)))
        origin_us[at] = minute_of(headers)
    time_us, timed = _times(cards, origin_us[event])
    table = pd.DataFrame(
        {
            "event": event,
            "station": as_column(cards.word(1, 5)),
            "phase": as_column(cards.word(20, 27)),
            "time": utc_times(time_us),
            "uncertainty_s": np.nan,
            "weight": 1.0,
            "polarity": as_column(
                mapped(cards.columns(101, 101), lambda c: _POLARITIES.get(c, ""))
            ),
            "onset": as_column(mapped(cards.columns(102, 102), lambda c: _ONSETS.get(c, ""))),
            **_side_readings(cards),
            **_sites(cards.columns(165, 220)),
        },
        pd.Index(cards.numbers, name="line"),
    )
    is_pick = timed & cards.sound()
    target = np.arange(len(table))
    if not is_pick.all():
        target = np.where(is_pick, target, first_alike(table, is_pick, ["event", "station"]))
    homeless = cards.numbers[fold(table, target, _FOLDED) & cards.sound()].tolist()
    notes = {_UNREAD: cards.unread, _HOMELESS: homeless}
    return Batch(entries, table[is_pick], cards.faults.items(), notes)


def _times(cards: Cards, origin_us: Floats) -> tuple[Integers, Mask]:
    clock = cards.word(29, 40)
    timed = ~equals(clock, "")
    hour, minute, second = (parsed(part)[0] for part in pc.extract_regex(clock, _CLOCK).flatten())
    is_clock = (hour <= 48) & (minute <= 60)
    cards.fault(timed & ~is_clock, "the time (columns 29-40) is '{}', not hh:mm:ss", clock)
    undated = timed & np.isnan(origin_us)
    cards.fault(undated, "the reading has no origin line before it with a real date")
    of_day_us = np.rint(((hour * 60 + minute) * 60 + np.nan_to_num(second)) * SECOND_US)
    # Readings carry no date: take the day that puts them nearest to the origin.
    days = np.nan_to_num(np.rint((origin_us - of_day_us) / DAY_US)).astype(np.int64)
    return np.nan_to_num(of_day_us).astype(np.int64) + days * DAY_US, timed


def _side_readings(cards: Cards) -> dict[str, object]:
    """Every amplitude is in nm, but only IASPEI's name IAML vouches for the filter."""
    every = np.ones(len(cards), bool)
    amplitude, period_s, slowness, direction_deg = (
        cards.side_number(*columns, every) for columns in ((84, 92), (94, 98), (60, 65), (48, 52))
    )
    phase = cards.word(20, 27)
    is_standard = equals(phase, "IAML")
    is_other = ~is_standard & (amplitude > 0)
    kind = where(matches(phase, "^I?[AV][Mm]"), phase, cards.word(104, 108))
    unit = where(matches(phase, "^IV"), "nm/s", "nm")
    return {
        "amplitude_nm": np.where(is_standard & (amplitude > 0), amplitude, np.nan),
        "amplitude": np.where(is_other, amplitude, np.nan),
        "amplitude_type": as_column(where(is_other, kind, "")),
        "amplitude_unit": as_column(where(is_other, unit, "")),
        "period_s": np.where(period_s > 0, period_s, np.nan),
        "backazimuth_deg": np.where(direction_deg >= 0, direction_deg, np.nan),
        "slowness_s_deg": np.where(slowness > 0, slowness, np.nan),
    }


def _sites(tails: Text) -> dict[str, Floats]:
    found = pc.extract_regex(tails, _SITE).flatten()
    names = ("latitude", "longitude", "elevation_m")
    return {name: parsed(part)[0] for name, part in zip(names, found, strict=True)}
