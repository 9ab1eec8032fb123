"""HYPOINVERSE archives, in the Y2000 layout and the older one (Klein 2014, version 1.40)."""

import re
from collections.abc import Iterator
from itertools import pairwise

import pandas as pd

from hypocentre.formats.hypo71.phases import PHASE_CARD
from hypocentre.formats.parsing.fields import MONTH_TO_MINUTE, columns, head_lines
from hypocentre.formats.parsing.phase_cards import Codes, Layout, card_picks, trailing_codes
from hypocentre.formats.parsing.pick_lists import Event, Pick, pick_tables
from hypocentre.formats.sources.source import Source

_Y2000 = Layout(p_remark=14, minute=(18, 29), p_seconds=(30, 34), s_seconds=(42, 46), s_remark=47)
_OLD = Layout(p_remark=5, minute=(10, 19), p_seconds=(20, 24), s_seconds=(32, 36), s_remark=37)
_Y2000_CARD = re.compile(rf"\S.{{11}} .{{3}}[ \d](?:19|20)\d\d{MONTH_TO_MINUTE}")
_SUMMARY = re.compile(rf"(?:(?:19|20)\d\d|[ \d]\d){MONTH_TO_MINUTE}")
# The default weights 1, 0.75, 0.5 and 0.25 multiply the residual.
_SCALE = [4 / (4 - code) for code in range(4)]


def recognise(head: str) -> bool:
    lines = [line for line in head_lines(head) if not line.startswith("$")]
    return any(map(_Y2000_CARD.match, lines[:2])) or any(
        _is_summary(first) and (PHASE_CARD.match(second) or _Y2000_CARD.match(second))
        for first, second in pairwise(lines)
    )


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return pick_tables(_events(source), source)


def _events(source: Source) -> Iterator[Event]:
    event = None
    for line, card in source.lines():
        if card.startswith("$"):
            continue
        if not columns(card, 1, 4):
            if event:
                event.id = columns(card, 63, 72).lstrip("0") or event.id
                yield event
            event = None
        elif _is_summary(card):
            if event:
                yield event
            event = Event(_summary_id(card))
        else:
            event, picks = event or Event(), []
            with source.row(line):
                picks = _picks(line, card)
            event.add(source, *picks)
    if event:
        yield event


def _is_summary(card: str) -> bool:
    return bool(_SUMMARY.match(card)) and not _Y2000_CARD.match(card)


def _summary_id(card: str) -> str:
    is_y2000 = re.match(rf"(?:19|20)\d\d{MONTH_TO_MINUTE}", card)
    return (columns(card, 137, 146) if is_y2000 else columns(card, 129, 138)).lstrip("0")


def _picks(line: int, card: str) -> list[Pick]:
    # Column 13 is blank in the Y2000 layout, and holds the month in the older one.
    if columns(card, 13, 13):
        layout, codes = _OLD, trailing_codes(card, 95)
    else:
        layout, codes = _Y2000, Codes(card[:5], card[5:7], card[111:113], card[9:12])
    picks = card_picks(line, card.ljust(layout.minute[1]), layout, codes, _SCALE)
    # Without a remark, what stands in a time's field is only a filler.
    remarks = {"P": layout.p_remark, "S": layout.s_remark}
    return [pick for pick in picks if columns(card, remarks[pick.phase], remarks[pick.phase] + 2)]
