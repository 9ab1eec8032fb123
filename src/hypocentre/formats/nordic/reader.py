"""SEISAN's Nordic and Nordic2 formats (Havskov, Voss and Ottemöller, SEISAN manual, appendix A)."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hypocentre.arrays import Integers, Mask
from hypocentre.formats.catalogues.cards import Cards, event_cards, owners
from hypocentre.formats.catalogues.columns import by_event, equals, glued, matches
from hypocentre.formats.catalogues.parts import Batch, Entry, origins_table, pick_parts
from hypocentre.formats.catalogues.record import Summary
from hypocentre.formats.nordic.header import AGENCY, NordicRecord, event_id, minute_of, summary_of
from hypocentre.formats.nordic.readings import Readings, read_readings
from hypocentre.formats.parsing.fields import head_lines
from hypocentre.formats.sources.source import Source

_DATED = r" \d{4} [ 01]\d[ 0-3]\d[ F][ \d]{4} [ \d.]{4}.[LRD]"
_HEADER = re.compile(_DATED + r"|.{5} [ 01]\d[ 0-3]\d.{69}1$")
_HELD = (
    "the header fixes the depth, epicentre or time, or says not to locate the event; "
    "that is not applied (see --fix-depth and --fix-epicentre)"
)
_UNDATED = (
    "an event must start with a type 1 line, with its date and time in columns 2-15; "
    "is there a blank line inside the event before?"
)
_UNREAD = "an amplitude, period, duration or direction is no number, and is taken as unknown"
_HOMELESS = "a reading without a time is not in the table, as no pick has room for it"


def recognise(head: str) -> bool:
    lines = [line for line in head_lines(head) if not line.lstrip().startswith("#")]
    return any(map(_HEADER.match, lines[:1]))


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return pick_parts((_batch(*block, source) for block in _blocks(source)), source)


def read_origins(source: Source) -> pd.DataFrame:
    return origins_table(_summaries(source), source)


def is_reading(cards: Cards, edges: Integers) -> Mask:
    """Which lines of whole events `header.kind_of` calls type 4."""
    reading = cards.has(80, " 4") & ~matches(cards.text, r"^( STAT (SP|COM)|\s*#|\s*$)")
    is_short = pc.utf8_length(cards.text).to_numpy() < 80
    wide = np.flatnonzero(is_short & (pc.binary_length(cards.text).to_numpy() == 80))
    reading[wide] &= matches(cards.text.take(wide), "[ 4]$")
    reading[edges[:-1]] = False
    return reading


def readings_of(cards: Cards, edges: Integers) -> tuple[Mask, Readings]:
    """Which lines of whole events are readings, and what they say."""
    minutes_us = np.array([minute_of(card) for card in cards.text.take(edges[:-1]).to_pylist()])
    rows = is_reading(cards, edges)
    owner = owners(edges)[rows]
    return rows, read_readings(cards[rows], owner, minutes_us[owner])


def _blocks(source: Source) -> Iterator[tuple[Cards, Integers]]:
    """Whole events that have a date, without the blank lines between them."""
    for cards, edges in event_cards(source, _starts):
        dated = np.ones(len(edges) - 1, bool)
        for event, header in enumerate(cards.text.take(edges[:-1]).to_pylist()):
            try:
                minute_of(header)
            except ValueError:
                dated[event] = False
                source.bad_row(_UNDATED, int(cards.numbers[edges[event]]))
        kept = dated[owners(edges)] & ~matches(cards.text, r"^\s*$")
        if kept.any():
            yield cards[kept], np.unique(np.append(0, np.cumsum(kept))[edges])


def _starts(cards: Cards) -> Integers:
    """An event starts after a blank line, or with a type 1 line that follows readings."""
    rows = np.flatnonzero(~matches(cards.text, r"^\s*#"))
    cards = cards[np.isin(np.arange(len(cards)), rows)]
    blank = matches(cards.text, r"^\s*$")
    is_header = cards.has(80, "1") | (cards.has(80, " ") & matches(cards.text, f"^{_DATED}"))
    is_last = blank | (cards.has(80, " 47") & ~is_header)
    starts = ~blank & np.append(True, blank[:-1])[: len(rows)]
    starts |= is_header & np.append(True, is_last[:-1])[: len(rows)]
    # A compact file has only a type 1 line for each event, and no blank lines. There the
    # origins of one event are told by being within a minute of each other.
    block = np.cumsum(starts)
    compact = ~np.isin(block, block[~is_header & ~blank]) & is_header
    minutes = cards.columns(2, 15).filter(compact).to_pylist()
    for row, (before, own) in zip(np.flatnonzero(compact)[1:], pairwise(minutes), strict=False):
        starts[row] |= _are_apart(before, own)
    return np.asarray(rows[starts])


def _are_apart(one: str, other: str) -> bool:
    try:
        return abs(minute_of(f" {one}") - minute_of(f" {other}")) > 60_000_000
    except ValueError:
        return True


def _headers(cards: Cards, edges: Integers, reading: Mask) -> list[list[str]]:
    lines = cards.text.filter(~reading).to_pylist()
    return [lines[a:b] for a, b in pairwise(np.append(0, np.cumsum(~reading))[edges].tolist())]


def _summaries(source: Source) -> Iterator[tuple[int, str, Summary]]:
    for cards, edges in _blocks(source):
        of_events = _headers(cards, edges, is_reading(cards, edges))
        for line, headers in zip(cards.numbers[edges[:-1]].tolist(), of_events, strict=True):
            yield line, event_id(headers), summary_of(headers)


def _batch(cards: Cards, edges: Integers, source: Source) -> Batch:
    rows, readings = readings_of(cards, edges)
    encoding = source.options.encoding or ("cp1252" if source.guessed_encoding else "utf-8")
    texts = by_event(glued(cards.text, "\n"), edges).cast("binary").to_pylist()
    entries = []
    for text, headers in zip(texts, _headers(cards, edges, rows), strict=True):
        record = NordicRecord.of(text[:-1])
        # SEISAN reads no UTF-16.
        record.encoding = encoding if len("a".encode(encoding)) == 1 else "utf-8"
        entries.append(Entry.of(event_id(headers), record, summary_of(headers)))
    first = cards[np.isin(np.arange(len(cards)), edges)]
    held = first.has(11, "F") | first.has(44, "F") | first.has(45, "F*")
    held &= ~equals(first.word(46, 48), AGENCY)
    notes = {
        _HELD: first.numbers[held].tolist(),
        _UNREAD: cards.unread,
        _HOMELESS: readings.homeless,
    }
    return Batch(entries, readings.picks, cards.faults.items(), notes)
