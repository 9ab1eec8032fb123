"""HYPO71 phase cards (Lee and Lahr 1975, USGS Open-File Report 75-311)."""

import re
from collections.abc import Iterable, Iterator

import pandas as pd

from hypocentre.errors import listed, warn
from hypocentre.formats.parsing.fields import MONTH_TO_MINUTE, after, columns, fixed, head_lines
from hypocentre.formats.parsing.phase_cards import Codes, Layout, card_picks, trailing_codes
from hypocentre.formats.parsing.pick_lists import Event, Pick, pick_tables
from hypocentre.formats.sources.source import Source

PHASE_CARD = re.compile(rf"(?! {{4}}).{{7}}[ \d].[ \d]\d{MONTH_TO_MINUTE}[ \d.-]{{2}}[ \d.]")

_LAYOUT = Layout(p_remark=5, minute=(10, 19), p_seconds=(20, 24), s_seconds=(31, 36), s_remark=37)
# The weight (4 - code) / 4 multiplies the squared residual.
_SCALE = [((4 - code) / 4) ** -0.5 for code in range(4)]
_HYPOINVERSE_CODES = re.compile(r".{77}([A-Z\d] *$|[A-Z\d ][A-Z]{2}[A-Z\d])")


def recognise(head: str) -> bool:
    return any(PHASE_CARD.match(line) for line in head_lines(head)[:2])


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return pick_tables(card_events(source.lines(), source), source)


def card_events(cards: Iterable[tuple[int, str]], source: Source) -> Iterator[Event]:
    """The events of a phase list; each ends at a card without a station."""
    event = Event()
    untimed: dict[str, None] = {}
    for line, card in cards:
        if columns(card, 1, 4) in ("", "****", "$$$$"):
            if event.picks:
                yield event
            event = Event()
        elif columns(card, 63, 65) != "CAL" and not card.startswith("#"):
            picks = []
            with source.row(line):
                picks = _picks(line, card)
            # A P code above 4 asks for S-P alone: the clock is wrong for both.
            if len(picks) == 2 and card[7] > "4":
                picks[1] = picks[1]._replace(weight=0.0)
                untimed[picks[1].station] = None
            event.add(source, *picks)
    if event.picks:
        yield event
    warn_of_untimed(untimed, source)


def warn_of_untimed(stations: Iterable[str], source: Source) -> None:
    """Say which stations had readings that were meant to be used as S-P alone."""
    if names := listed(stations, 4):
        warn(
            f"readings marked for use as time differences only, at {names}, have weight 0",
            source.name,
        )


def _picks(line: int, card: str) -> list[Pick]:
    codes = trailing_codes(card, 78) if _HYPOINVERSE_CODES.match(card) else Codes(card[:4])
    correction_s = fixed(card, 66, 70, "time correction", decimals=2)
    return [
        pick._replace(time_us=after(pick.time_us, correction_s))
        for pick in card_picks(line, card, _LAYOUT, codes, _SCALE)
    ]
