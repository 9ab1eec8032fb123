"""HYPO71 phase cards (Lee and Lahr 1975, USGS Open-File Report 75-311).

HYPOINVERSE reads the same cards by rules of its own. Those with its channel codes follow them.
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from hypocentre.formats.parsing import phase_cards as cards
from hypocentre.formats.parsing.event_blocks import END, READING, SKIP, Block, Grammar, Roles
from hypocentre.formats.parsing.fields import MONTH_TO_MINUTE, columns, head_lines
from hypocentre.formats.parsing.lines import Lines, among
from hypocentre.formats.parsing.marks import Remarks
from hypocentre.formats.parsing.pick_lists import Event
from hypocentre.formats.sources.source import Source

PHASE_CARD = re.compile(rf"(?! {{4}}).{{7}}[ \d].[ \d]\d{MONTH_TO_MINUTE}[ \d.-]{{2}}[ \d.]")
HELD = "a card asks to hold an event's depth or place, which only --fix-depth or --fix-epicentre do"

_LAYOUT = cards.Layout(5, minute=(10, 19), p_seconds=(20, 24), s_seconds=(31, 36), s_remark=37)
_HYPOINVERSE_CODES = r".{77}(?:[A-Z\d] *$|[A-Z\d ][A-Z]{2}[A-Z\d])"
_CLOSING = r"\s{4}|\s*$|[ *]\*{3}|[ $]\${3}| ###|\$(?: {3}|\s*$)"


def recognise(head: str) -> bool:
    lines = [line for line in head_lines(head) if not line.startswith(("#", "$"))]
    return any(PHASE_CARD.match(line) for line in lines[:2])


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return GRAMMAR.picks(source)


def _roles(lines: Lines) -> Roles:
    """An event ends at a card without a station. $ starts one of HYPOINVERSE's shadow cards."""
    skipped = lines.matching(r"#|\$.*[^\s$]") | among(lines.columns(63, 65), "CAL")
    return np.select([skipped, lines.matching(_CLOSING)], [SKIP, END], READING)


def _instruction(event: Event, line: int, card: str, remarks: Remarks) -> None:
    """HYPO71's instruction card, or HYPOINVERSE's terminator."""
    if (number := columns(card, 63, 72)).isdecimal():
        event.id = number.lstrip("0")
    if re.match(r" {17}[ \d][19](?![\dNS]{2}\d\d)| {4}.{30}[-XO]", card):
        remarks.note(HELD, [line])
    if re.match(r" {17}[05][ \d]?(?:$| |[ \d]{2}\.)", card):
        remarks.note("a card asks to leave an event's S out, which only --phases P does", [line])


def _readings(block: Block) -> Iterator[pa.Table]:
    coded = block.lines.matching(_HYPOINVERSE_CODES)
    yield from _cards(block.lines[~coded], block.remarks, is_hypo71=True)
    yield from _cards(block.lines[coded], block.remarks, is_hypo71=False)


def _cards(lines: Lines, remarks: Remarks, is_hypo71: bool) -> Iterator[pa.Table]:
    scale = cards.HYPO71_SCALE if is_hypo71 else cards.HYPOINVERSE_SCALE
    p, s = cards.waves(lines, _LAYOUT, scale, by_remark=False)
    correction_s = lines.fixed(66, 70, "time correction", decimals=2)
    for wave in (p, s):
        wave.columns["time_us"] = lines.later(wave.columns["time_us"], correction_s)
    if is_hypo71:
        # A P code above 4 asks for S-P alone, with the weight of the S.
        untimed = p.present & s.present & among(lines.columns(8, 8), *"56789")
        for name in ("uncertainty_s", "weight"):
            p.columns[name] = np.where(untimed, s.columns[name], p.columns[name])
        p.columns["sp_only"] = s.columns["sp_only"] = untimed
    nothing = pa.repeat("", len(lines))
    bare = cards.station_codes(lines, nothing, lines.columns(1, 4), nothing), nothing
    sizes = cards.trace_amplitudes(cards.side_reading(lines, 44, 47)) | {
        "period_s": cards.side_reading(lines, 48, 50, decimals=2),
        "duration_s": cards.side_reading(lines, 71 if is_hypo71 else 72, 75),
    }
    codes = bare if is_hypo71 else cards.trailing_codes(lines, 78)
    return cards.card_tables(lines, codes, [p, s], sizes, remarks)


GRAMMAR = Grammar(_roles, _instruction, _readings)
