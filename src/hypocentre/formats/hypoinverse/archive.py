"""HYPOINVERSE archives and summaries, in the Y2000 layout and the older one (Klein 2014)."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Floats
from hypocentre.formats.hypo71.phases import HELD, PHASE_CARD
from hypocentre.formats.parsing import marks
from hypocentre.formats.parsing import phase_cards as cards
from hypocentre.formats.parsing.event_blocks import (
    END,
    HEADER,
    READING,
    SKIP,
    Block,
    Grammar,
    Roles,
)
from hypocentre.formats.parsing.fields import (
    MONTH_TO_MINUTE,
    after,
    columns,
    fixed,
    head_lines,
    minute_us,
)
from hypocentre.formats.parsing.lines import Lines, among, is_blank
from hypocentre.formats.parsing.pick_lists import Event, Origin
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source

_Y2000 = cards.Layout(14, minute=(18, 29), p_seconds=(30, 34), s_seconds=(42, 46), s_remark=47)
_OLD = cards.Layout(5, minute=(10, 19), p_seconds=(20, 24), s_seconds=(32, 36), s_remark=37)
_Y2000_CARD = re.compile(rf".{{12}} .{{3}}[ \d](?:19|20)\d\d{MONTH_TO_MINUTE}")
_SUMMARY = re.compile(rf"(?:(?:19|20)\d\d|[ \d]\d){MONTH_TO_MINUTE}")
_PLACE = r"[ \d-]{4}[ \d]\d[ NS][ \d]{4}[ \d]{2}\d[ EW][ \d]{4}"
_PLACED = re.compile(rf"((?:19|20)\d\d|[ \d]\d){MONTH_TO_MINUTE}{_PLACE}")
_EVENT_TYPES = {"Q": "quarry blast", "B": "quarry blast", "N": "nuclear explosion"}
_UNUSED = "456789XN"


def recognise(head: str) -> bool:
    return _has_picks(head) or any(map(_PLACED.match, head_lines(head)[:1]))


def holds(source: Source) -> list[Kind]:
    return ["picks", "origins"] if _has_picks(source.head) else ["origins"]


def _has_picks(head: str) -> bool:
    lines = [line for line in head_lines(head) if not line.startswith(("$", "#"))]
    return any(map(_Y2000_CARD.match, lines[:2])) or any(
        _SUMMARY.match(first) and (PHASE_CARD.match(second) or _Y2000_CARD.match(second))
        for first, second in pairwise(lines)
    )


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return _GRAMMAR.picks(source)


def read_origins(source: Source) -> pd.DataFrame:
    return _GRAMMAR.origins(source)


def _roles(lines: Lines) -> Roles:
    summary = lines.matching(_SUMMARY.pattern)
    summary[summary] = ~lines[summary].matching(_Y2000_CARD.pattern)
    shadow = among(lines.columns(1, 1), "$", "#")
    return np.select([shadow, is_blank(lines.columns(1, 4)), summary], [SKIP, END, HEADER], READING)


def _describe(event: Event, line: int, card: str, remarks: marks.Remarks) -> None:
    if not columns(card, 1, 4):
        event.id = columns(card, 63, 72).lstrip("0") or event.id
        if columns(card, 35, 35) in ("-", "X", "O"):
            remarks.note(HELD, [line])
        return
    placed = _PLACED.match(card)
    is_y2000 = len(placed[1]) == 4 if placed else re.match(rf"(19|20)\d\d{MONTH_TO_MINUTE}", card)
    event.id = columns(card, *((137, 146) if is_y2000 else (129, 138))).lstrip("0")
    remark = card[80:82] if is_y2000 else card[76:78]
    event.event_type = next((_EVENT_TYPES[c] for c in remark if c in _EVENT_TYPES), "")
    # Scripts write the trial origin in columns of their own, and then only the picks are sure.
    if not placed and columns(card, 13, 39):
        return
    # The preferred magnitude, else that of the coda, else that of the amplitudes.
    sizes = (
        [(card[146:147], card[147:150], 0.01), ("D", card[70:73], 0.01), ("X", card[36:39], 0.01)]
        if is_y2000
        else [
            (card[138:139], card[139:142], 0.01),
            ("D", card[67:69], 0.1),
            ("X", card[34:36], 0.1),
        ]
    )
    for letter, digits, scale in sizes:
        if not math.isnan(size := marks.magnitude(digits, scale)):
            event.given_magnitude, event.given_magnitude_type = size, marks.magnitude_type(letter)
            break
    event.origin = _origin(line, card, 2 * bool(is_y2000)) if placed else None


def _origin(line: int, card: str, shift: int) -> Origin | None:
    def value(first: int, last: int, decimals: int = 0) -> float:
        return fixed(card, first + shift, last + shift, "origin", decimals)

    try:
        time_us = after(minute_us(card[: 10 + shift]), value(11, 14, 2))
        latitude = (value(15, 16) + value(18, 21, 2) / 60) * (-1 if card[16 + shift] == "S" else 1)
        longitude = (value(22, 24) + value(26, 29, 2) / 60) * (1 if card[24 + shift] == "E" else -1)
        # Since version 1.40 the line ends with the depth below sea level.
        has_geoid = columns(card, 169, 169) in ("M", "G") and columns(card, 175, 179)
        depth_km = fixed(card, 175, 179, "depth", 2) if has_geoid else value(30, 34, 2)
        depth_km = depth_km if columns(card, 30 + shift, 34 + shift) else math.nan
    except ValueError:
        # It is only a trial origin, and the picks do not depend on it.
        return None
    return Origin(line, time_us, round(latitude, 8), round(longitude, 8), depth_km)


def _readings(block: Block) -> Iterator[pa.Table]:
    # Column 13 is blank in the Y2000 layout, and holds the month in the older one.
    is_y2000 = is_blank(block.lines.columns(13, 13))
    new, old = block.lines[is_y2000], block.lines[~is_y2000]
    delays = "the delays of the archive's own location are not applied; give its station file"
    for lines, first in ((new, 67), (old, 51)):
        block.remarks.note(
            delays, lines.numbers[lines.matching(rf".{{{first - 1},{first + 6}}}[1-9]")]
        )
    yield from cards.card_tables(
        new,
        (
            cards.station_codes(new, new.columns(6, 7), new.columns(1, 5), new.columns(112, 113)),
            new.columns(10, 12),
        ),
        cards.waves(new, _Y2000, cards.HYPOINVERSE_SCALE, by_remark=True),
        _amplitudes(new) | _coda(new, 83, block.remarks),
        block.remarks,
    )
    yield from cards.card_tables(
        old,
        cards.trailing_codes(old, 95),
        cards.waves(old, _OLD, cards.HYPOINVERSE_SCALE, by_remark=True),
        cards.trace_amplitudes(cards.side_reading(old, 45, 47)) | _coda(old, 67, block.remarks),
        block.remarks,
    )


def _coda(lines: Lines, weight_column: int, remarks: marks.Remarks) -> dict[str, Floats]:
    """The duration's weight code is followed by a period, a remark and the duration."""
    duration_s = cards.side_reading(lines, weight_column + 5, weight_column + 8)
    unused = among(lines.columns(weight_column, weight_column), *_UNUSED) & (duration_s > 0)
    remarks.note("a duration that its weight code switches off is left out", lines.numbers[unused])
    return {
        "period_s": cards.side_reading(lines, weight_column + 1, weight_column + 3, decimals=2),
        "duration_s": np.where(unused, np.nan, duration_s),
    }


def _amplitudes(lines: Lines) -> dict[str, Any]:
    """Units: 0 is mm from peak to peak, 1 mm from zero, 2 counts. Type 1 is Wood-Anderson."""
    size = cards.side_reading(lines, 55, 61, decimals=2)
    unit, kind = (np.nan_to_num(cards.side_reading(lines, at, at + 1)) for at in (62, 114))
    standard = (kind == 1) & (unit < 2) & ~among(lines.columns(82, 82), *_UNUSED)
    other = np.isfinite(size) & ~standard
    ground_nm = size * marks.WOOD_ANDERSON_NM_PER_MM / np.where(unit == 0, 2, 1)
    return {
        "amplitude_nm": np.where(standard, ground_nm, np.nan),
        "amplitude": np.where(other, size, np.nan),
        "amplitude_type": pc.if_else(
            other, pc.if_else(unit == 0, "peak-to-peak", "zero-to-peak"), ""
        ),
        "amplitude_unit": pc.if_else(other, pc.if_else(unit < 2, "mm", "counts"), ""),
    }


_GRAMMAR = Grammar(_roles, _describe, _readings)
