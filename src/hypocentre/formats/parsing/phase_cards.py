"""The P and S readings on a phase card, which HYPO71 and HYPOINVERSE lay out much alike."""

from collections.abc import Sequence
from typing import NamedTuple

from hypocentre.formats.parsing.fields import after, columns, fixed, minute_us
from hypocentre.formats.parsing.pick_lists import Pick, graded
from hypocentre.formats.parsing.station_lists import station_code


class Layout(NamedTuple):
    """The columns of a card's fields. A remark is onset, phase, first motion and weight code."""

    p_remark: int
    minute: tuple[int, int]
    p_seconds: tuple[int, int]
    s_seconds: tuple[int, int]
    s_remark: int


class Codes(NamedTuple):
    """What names a card's channel."""

    station: str
    network: str = ""
    location: str = ""
    channel: str = ""


def trailing_codes(card: str, column: int) -> Codes:
    """Codes of a card whose fifth station letter, channel, network and location start here."""
    tail = card[column - 1 :].ljust(8)
    return Codes(card[:4] + tail[0], tail[4:6], tail[6:8], tail[1:4])


def card_picks(
    line: int, card: str, layout: Layout, codes: Codes, scale: Sequence[float]
) -> list[Pick]:
    """A card's picks. A time of zero stands for no reading unless a remark vouches for it."""
    start_us = minute_us(card[layout.minute[0] - 1 : layout.minute[1]].ljust(10))
    station = station_code(codes.network, codes.station, codes.location)
    picks: list[Pick] = []
    for phase, remark, field in (
        ("P", layout.p_remark, layout.p_seconds),
        ("S", layout.s_remark, layout.s_seconds),
    ):
        seconds = fixed(card, *field, f"{phase} time", decimals=2)
        vouched = columns(card, remark, remark + 2) and columns(card, *field) and not picks
        if seconds or vouched:
            grade = graded(columns(card, remark + 3, remark + 3), scale)
            time_us = after(start_us, seconds)
            picks.append(Pick(line, station, phase, time_us, *grade, codes.channel.strip()))
    return picks
