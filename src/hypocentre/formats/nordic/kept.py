"""Adding to the Nordic lines that were read."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Integers, Mask
from hypocentre.formats.catalogues.cards import Cards, owners
from hypocentre.formats.catalogues.chunk import Chunk, Columns
from hypocentre.formats.catalogues.columns import matches, where, whole
from hypocentre.formats.nordic.header import minute_of
from hypocentre.formats.nordic.layout import hours_after, overwritten
from hypocentre.formats.nordic.reader import readings_of
from hypocentre.formats.nordic.reading_text import with_results
from hypocentre.formats.parsing.fields import DAY_US


class Updated(NamedTuple):
    """Which picks are on no line, which events have the old layout, and what was overwritten."""

    is_new: Mask
    in_old_layout: set[int]
    n_residuals: int


def update(chunk: Chunk, kept: dict[int, list[str]], located: Mask, origin_us: Integers) -> Updated:
    """Put our results on the readings of located events, in place.

    `kept` has lines by position in the chunk, and `origin_us` is on each event's new first day.
    """
    edges = np.cumsum([0, *map(len, kept.values())])
    lines = [card for cards in kept.values() for card in cards]
    cards = Cards(np.arange(len(lines)), pa.array(lines, pa.string()))
    is_reading, readings = readings_of(cards, edges)
    events, is_new_layout = np.array(list(kept)), readings.is_new_layout
    table = readings.picks.assign(event=events[readings.picks["event"].to_numpy()])
    rows = chunk.rows_in(table, ["station", "phase", "channel"])
    # The last cell, which -1 leads to, stands for no pick.
    ours = np.full(len(table) + 1, -1)
    ours[rows[rows >= 0]] = np.flatnonzero(rows >= 0)
    results = chunk.picks.table.reset_index(drop=True).reindex(ours[readings.pick_of])
    owner = events[owners(edges)]
    # Before SEISAN 8, the column of the angle held a signal-to-noise ratio.
    has_ratio = owner[matches(cards.text, "^ STAT SP.{49}SNR")]
    owner, old = owner[is_reading], pc.utf8_rpad(cards.text.filter(is_reading), 80)
    new = with_results(old, is_new_layout, Columns(results), ~np.isin(owner, has_ratio))

    before_us = np.array([minute_of(own[0]) for own in kept.values()])[owners(edges)[is_reading]]
    redated = readings.is_timed & (before_us // DAY_US != origin_us[owner] // DAY_US)
    hours = whole(hours_after(readings.minute_us, origin_us[owner]), 2)
    new = overwritten(new, 27, 2, where(redated & is_new_layout, hours))
    new = overwritten(new, 19, 2, where(redated & ~is_new_layout, hours))
    changed = located[owner]
    for row, card in zip(
        np.flatnonzero(is_reading)[changed], new.filter(changed).to_pylist(), strict=True
    ):
        lines[row] = card
    kept.update(zip(kept, (lines[a:b] for a, b in pairwise(edges)), strict=True))
    n_residuals = int((changed & matches(old, r"^.{63}.{0,4}\d")).sum())
    return Updated(rows < 0, set(owner[~is_new_layout].tolist()), n_residuals)


def in_old_layout(card: str) -> str:
    """A Nordic2 reading as Nordic has it, since an event cannot mix the two."""
    phase, code, first, second = card[16:24].strip(), card[24], card[37:44], card[44:50]
    polarity = duration = size = direction = turn = ""
    fit = card[63:70]
    if phase.startswith("BAZ"):
        direction, turn, fit = f"{_cut(first, 5)} {_cut(second, 4)}", _cut(card[63:68], 3), ""
    elif phase == "END":
        duration = _cut(first, 4)
    elif first.strip() in ("", "C", "D"):
        polarity = first.strip()
    else:
        size = f"{first} {_cut(second, 4)}"
    channel = card[6:9].replace(" ", "")
    name = (
        f"{code}{card[15]}{phase:8}"
        if len(phase) > 4
        else f" {card[15]}{phase:4}{code} {polarity:2}"
    )
    return (
        f"{card[:6]}{channel[:1] + channel[1:][-1:]:2}{name}{card[26:30]}{card[31:37]} {duration:4}"
        f"{size:12} {direction:10}{_cut(card[58:63], 4)}{turn:3}{fit:7}{card[70:]}"
    )


def _cut(number: str, width: int) -> str:
    """A number that has a point, rounded to fit a width; blank if it cannot."""
    texts = (f"{float(number):.{places}f}" for places in (3, 2, 1, 0) if number.strip())
    return next((text for text in texts if len(text) <= width), "").rjust(width)
