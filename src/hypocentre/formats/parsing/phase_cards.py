"""The readings on phase cards, which HYPO71 and HYPOINVERSE lay out much alike."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Floats, Mask
from hypocentre.formats.parsing import marks
from hypocentre.formats.parsing.fields import minute_us
from hypocentre.formats.parsing.lines import Lines, Texts, is_blank, joined_by_bars
from hypocentre.formats.parsing.pick_lists import graded
from hypocentre.formats.parsing.station_lists import station_code

# HYPO71's weight (4 - code) / 4 multiplies the squared residual, and HYPOINVERSE's the residual.
HYPO71_SCALE = [((4 - code) / 4) ** -0.5 for code in range(4)]
HYPOINVERSE_SCALE = [4 / (4 - code) for code in range(4)]


class Layout(NamedTuple):
    """The columns of a card's fields. A remark is onset, phase, first motion and weight code."""

    p_remark: int
    minute: tuple[int, int]
    p_seconds: tuple[int, int]
    s_seconds: tuple[int, int]
    s_remark: int


class Wave(NamedTuple):
    """The P or the S of each card; `present` tells the cards that have one."""

    present: Mask
    columns: dict[str, Any]


def trailing_codes(cards: Lines, column: int) -> tuple[Texts, Texts]:
    """Station and channel, where a fifth letter, channel, network and location start here."""
    name = pc.binary_join_element_wise(cards.columns(1, 4), cards.columns(column, column), "")
    others = cards.columns(column + 4, column + 5), cards.columns(column + 6, column + 7)
    return station_codes(cards, others[0], name, others[1]), cards.columns(column + 1, column + 3)


def station_codes(lines: Lines, network: Texts, station: Texts, location: Texts) -> Texts:
    """`station_code` of each line."""
    joined = joined_by_bars(network, station, location)
    return lines.parsed(joined, lambda text: station_code(*text.split("|")[:3]), "")


def grades(lines: Lines, codes: Texts, scale: Sequence[float]) -> dict[str, Floats]:
    """The uncertainty and weight that each weight code stands for."""
    both = lines.parsed(codes, lambda code: graded(code, scale), (np.nan, np.nan))
    return {"uncertainty_s": both[:, 0], "weight": both[:, 1]}


def waves(cards: Lines, layout: Layout, scale: Sequence[float], by_remark: bool) -> list[Wave]:
    """The P and the S readings.

    With `by_remark` only a remark makes a reading, and a time without one is a filler.
    Otherwise any time but zero does, and zero too for a card's first reading with a remark.
    """
    start_us = cards.parsed(cards.columns(*layout.minute), _minute_us(layout), 0)
    found: list[Wave] = []
    for phase, at, field in (
        ("P", layout.p_remark, layout.p_seconds),
        ("S", layout.s_remark, layout.s_seconds),
    ):
        seconds = cards.fixed(*field, f"{phase} time", decimals=2)
        remarked = ~is_blank(cards.columns(at, at + 2))
        vouched = remarked & ~is_blank(cards.columns(*field))
        vouched &= ~found[0].present if found else True
        present = ((seconds != 0) | vouched) & (remarked | (not by_remark))
        columns = {
            "phase": pa.repeat(phase, len(cards)),
            "time_us": cards.later(start_us, seconds),
            **grades(cards, pc.if_else(present, cards.columns(at + 3, at + 3), ""), scale),
            "polarity": cards.parsed(cards.columns(at + 2, at + 2), marks.polarity, ""),
            "onset": cards.parsed(cards.columns(at, at), marks.onset, ""),
        }
        found.append(Wave(present & ~marks.is_placeholder(seconds), columns))
    return found


def side_reading(cards: Lines, first: int, last: int, decimals: int = 0) -> Floats:
    """An amplitude, period or duration; NaN for a blank, a zero or a remark in its columns."""
    lenient = Lines(cards.numbers, cards.text)
    return np.asarray(marks.measured(lenient.fixed(first, last, "", decimals)))


def card_tables(
    cards: Lines,
    codes: tuple[Texts, Texts],
    found: list[Wave],
    sizes: dict[str, Any],
    remarks: marks.Remarks,
) -> Iterator[pa.Table]:
    """The picks of cards. Amplitudes and durations go with the P, else the S.

    A card without either is a row only for a Wood-Anderson amplitude, which gives a magnitude.
    """
    p, s = found
    common = {
        "line": cards.numbers,
        "station": codes[0],
        "channel": pc.ascii_trim_whitespace(codes[1]),
    }
    untimed = ~p.present & ~s.present
    alone = untimed & np.isfinite(sizes.get("amplitude_nm", np.nan))
    lost = untimed & ~alone & (np.isfinite(sizes["amplitude"]) | np.isfinite(sizes["duration_s"]))
    remarks.note("an amplitude or duration without a P or S is left out", cards.numbers[lost])
    nameless = {"phase": pa.repeat("AML", len(cards)), "time_us": p.columns["time_us"]}
    for rows, columns in (
        (p.present, p.columns | sizes),
        (s.present & p.present, s.columns),
        (s.present & ~p.present, s.columns | sizes),
        (alone, nameless | sizes),
    ):
        yield pa.table(common | columns).filter(rows)


def trace_amplitudes(millimetres: Floats) -> dict[str, Any]:
    """The columns of amplitudes read from peak to peak on a record of unknown gain."""
    given = np.isfinite(millimetres)
    return {
        "amplitude": millimetres,
        "amplitude_type": pc.if_else(given, "peak-to-peak", ""),
        "amplitude_unit": pc.if_else(given, "mm", ""),
    }


def _minute_us(layout: Layout) -> Any:
    width = layout.minute[1] - layout.minute[0] + 1
    return lambda digits: minute_us(digits.ljust(width))
