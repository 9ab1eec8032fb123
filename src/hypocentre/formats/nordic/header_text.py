"""The header lines that we write for an event."""

import re
import string
from collections import Counter

import numpy as np

from hypocentre.arrays import Integers, Mask
from hypocentre.formats.catalogues.chunk import Chunk
from hypocentre.formats.catalogues.columns import Text, gathered, glued, mapped, matches, where
from hypocentre.formats.catalogues.record import GivenMagnitude, Summary, is_magnitude
from hypocentre.formats.nordic.header import (
    AGENCY,
    EVENT_TYPES,
    ID_COMMENT,
    MAGNITUDE_TYPES,
    kind_of,
)
from hypocentre.formats.nordic.layout import counted, dated, fitted, rounded_us

NEW_HEADING = " STAT COM NTLO IPHASE   W HHMM SS.SSS   PAR1  PAR2 AGA OPE  AIN  RES W  DIS CAZ7"
# Where the agency starts, and where the program letter is, on each type of line; counted from 0.
_AGENCY_AND_LETTER = {"1": (45, 5), "H": (60, 5), "E": (11, 9)}
_MINUTE_US = 60_000_000
# SEISAN calls an event local, regional or distant by these distances to its stations.
_LOCAL_KM, _REGIONAL_KM = 1000, 3000
_TYPE_CODES = {name: code for code, name in reversed(EVENT_TYPES.items())}
_LETTERS = {name: letter for letter, name in MAGNITUDE_TYPES.items()}
_BY_START = {"ml": "L", "mw": "W", "md": "C", "mc": "C", "mb": "b", "ms": "s"}


def type_code(event_type: str) -> str:
    """The letter of an event's type; blank stands for a presumed earthquake."""
    if event_type in ("", "not reported"):
        return " "
    like = (
        "E" if re.search("explosion|blast", event_type) else "V" if "volcan" in event_type else "O"
    )
    return _TYPE_CODES.get(event_type, like)


def magnitude_letter(kind: str) -> str:
    return _LETTERS.get(kind) or _BY_START.get(kind[:2].lower(), " ")


def first_line_us(time_us: Integers) -> Integers:
    """The time on a type 1 line, which has tenths of a second."""
    return rounded_us(time_us, 100_000)


def distance_codes(chunk: Chunk) -> Text:
    nearest_km = np.nan_to_num(chunk.events["nearest_km"])
    return where(nearest_km < _LOCAL_KM, "L", where(nearest_km < _REGIONAL_KM, "R", "D"))


def solution_lines(chunk: Chunk, time_us: Integers, known: Mask) -> Text:
    """Our type 1, H and E lines for each event, with columns 21-23 left blank."""
    events = chunk.events
    flags = events.text("flags")

    def when(rounded_us: Integers, width: int, decimals: int) -> Text:
        seconds = np.where(known, rounded_us % _MINUTE_US / 1e6, np.nan)
        return glued(dated(rounded_us), fitted(seconds, width, decimals))

    longitude = (events["longitude"] + 180) % 360 - 180
    letter = mapped(events.text("magnitude_type"), magnitude_letter)
    size = glued(fitted(events["magnitude"], 4, 1), letter, AGENCY)
    sigmas_km = [np.minimum(np.sqrt(np.abs(events[f"cov_{k}"])), 999.9) for k in ("nn", "ee", "zz")]
    return gathered(
        *(when(first_line_us(time_us), 4, 1), "   "),
        *(
            fitted(events["latitude"], 7, 3),
            fitted(longitude, 8, 3),
            fitted(events["depth_km"], 5, 1),
        ),
        where(matches(flags, "(^|;)depth_(fixed|unresolved)"), "F", " "),
        where(matches(flags, "epicentre_fixed"), "F", " "),
        *(AGENCY, counted(events["n_stations"], 3), fitted(events["rms_s"], 4, 2)),
        where(np.isfinite(events["magnitude"]), size, " " * 8),
        " " * 16 + "1\n",
        *(when(rounded_us(time_us, 1000), 6, 3), " ", fitted(events["latitude"], 9, 5), " "),
        *(fitted(longitude, 10, 5), " ", fitted(events["depth_km"], 8, 3), " "),
        *(fitted(events["rms_s"], 6, 3), f" {AGENCY}".ljust(20) + "H\n"),
        *(" GAP=", counted(events["gap_deg"], 3), f"   {AGENCY}"),
        *(fitted(_time_sigma_s(chunk), 6, 2), " " * 4, fitted(sigmas_km[0], 6, 2), "  "),
        *(fitted(sigmas_km[1], 6, 2), fitted(sigmas_km[2], 5, 2)),
        *(glued(" ", fitted(events[f"cov_{k}"], 11, 7)) for k in ("en", "ez", "nz")),
        "E",
    )


def _time_sigma_s(chunk: Chunk) -> np.ndarray:
    """The other errors are one sigma, but that of the time is at the chosen confidence."""
    from scipy.special import stdtrit

    freedom = np.nan_to_num(chunk.events["degrees_of_freedom"], nan=1e9)
    level = 0.5 + chunk.events["confidence_pct"] / 200
    return np.asarray(chunk.events["time_error_s"] / stdtrit(freedom, level))


def superseded(cards: list[str], ours: list[str], is_bare: bool, comments: list[str]) -> list[str]:
    """An event's lines with our origin as the main one, and the earlier main one next.

    A bare first line, made only to hold a date and a magnitude, is not kept. Our `comments` follow
    the type 1 lines, which SEISAN wants first.
    """
    cards = _told_apart(cards)
    main, agency = cards[0].ljust(79)[:79] + "1", cards[0].ljust(48)[45:48]
    first = ours[0][:20] + main[20:23] + ours[0][23:]
    # SEISAN lists an event by its first line, so a magnitude stays there until there is a new one.
    first = first if first[55:63].strip() else first[:55] + main[55:]
    if is_bare:
        first = first[:63] + main[55:71] + "1" if ours[0][55:63].strip() else first
        return [first, *ours[1:], *_with_comments(cards[1:], comments)]
    rest, moved = list[str](), list[str]()
    for card in cards[1:]:
        # Without an agency these lines would be taken for the main origin's.
        if kind_of(card) == "H" and not moved and card[60:63] in ("   ", agency):
            moved.append(card[:60] + agency + card[63:])
        elif kind_of(card) == "E" and card[11:14].isspace():
            rest.append(card[:11] + agency + card[14:])
        else:
            rest.append(card)
    return [first, *ours[1:], main, *moved, *_with_comments(rest, comments)]


def _with_comments(cards: list[str], comments: list[str]) -> list[str]:
    at = next((at for at, card in enumerate(cards) if kind_of(card) not in "1HE"), len(cards))
    return [*cards[:at], *comments, *cards[at:]]


def _told_apart(cards: list[str]) -> list[str]:
    """With a program letter on the lines of our earlier origins, which had none.

    SEISAN gives an H or E line to every origin with its agency and program letter, so an earlier
    one of ours would overwrite the new one. Such lines come in the same order as their origins.
    """
    kinds = [kind_of(card, at) for at, card in enumerate(cards)]
    ours = [
        (at, kind, *_AGENCY_AND_LETTER[kind])
        for at, kind in enumerate(kinds)
        if kind in _AGENCY_AND_LETTER and cards[at].startswith(AGENCY, _AGENCY_AND_LETTER[kind][0])
    ]
    taken = {cards[at][column] for at, _, _, column in ours}
    free = [letter for letter in string.ascii_letters if letter not in taken] or ["z"]
    cards, counts = list(cards), Counter[str]()
    for at, kind, _, column in ours:
        if cards[at][column] == " ":
            # A type 1 line without a place only has more magnitudes for the origin before it.
            counts[kind] += kind != "1" or not cards[at][23:38].isspace()
            letter = free[min(max(counts[kind], 1), len(free)) - 1]
            cards[at] = cards[at][:column] + letter + cards[at][column + 1 :]
    return cards


def given_lines(summary: Summary, event: str, codes: str, start_us: int) -> list[str]:
    """The header of an event from another format; `codes` are for columns 22 and 23."""
    origins = [origin for origin in summary.origins if origin.time_us is not None]
    magnitudes = [each for each in summary.magnitudes if is_magnitude(each.value)]
    cards = []
    for at, origin in enumerate(origins):
        place = f"{origin.latitude:7.3f}{(origin.longitude + 180) % 360 - 180:8.3f}"
        depth = f"{origin.depth_km:5.1f}" if -99 < origin.depth_km < 999 else ""
        start = f"{_when(origin.time_us or 0, True)} {codes}"
        own = [m for m in magnitudes if (m.origin or 0) % len(origins) == at]
        cards += _type_1(start, place + depth, origin.agency, own)
    if not cards:
        cards = _type_1(f"{_when(start_us, False)} {codes}", "", "", magnitudes)
    for text in summary.comments:
        text = " ".join(text.split())
        cards += [f" {text[at : at + 78]:78}3" for at in range(0, len(text), 78)]
    stamp = re.sub(r"\D", "", _when(start_us, True))[:12] + f"{start_us % _MINUTE_US // 10**6:02}"
    if re.fullmatch(r"\d{14}", event):
        stamp = event
    else:
        room = 79 - len(ID_COMMENT)
        cards += [
            f"{ID_COMMENT}{event[at : at + room]:{room}}3" for at in range(0, len(event), room)
        ]
    return [*cards, f" ACTION:NEW{'':16}OP:{AGENCY}  STATUS:{'':15}ID:{stamp}     I", NEW_HEADING]


def _when(time_us: int, with_seconds: bool) -> str:
    time_us = (time_us + 50_000) // 100_000 * 100_000 if with_seconds else time_us
    text = str(np.datetime64(time_us, "us"))
    seconds = f"{float(text[17:21]):4.1f}" if with_seconds else " " * 4
    return f" {text[:4]} {text[5:7]}{text[8:10]} {text[11:13]}{text[14:16]} {seconds}"


def _type_1(start: str, place: str, agency: str, magnitudes: list[GivenMagnitude]) -> list[str]:
    """A line has room for three magnitudes; more go on lines without the place."""
    sizes = [f"{m.value:4.1f}{magnitude_letter(m.type)}{m.agency[:3]:3}" for m in magnitudes]
    return [
        f"{start}{place * (at == 0):22}{agency[:3]:3}{'':7}{''.join(sizes[at : at + 3]):24}1"
        for at in range(0, max(len(sizes), 1), 3)
    ]
