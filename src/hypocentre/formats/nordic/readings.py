"""The type 4 lines of Nordic and Nordic2: onsets, amplitudes, durations and directions."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.formats.catalogues.cards import Cards, first_alike, fold
from hypocentre.formats.catalogues.columns import (
    Text,
    as_column,
    equals,
    holds,
    mapped,
    matches,
    parsed,
    station_codes,
    where,
)
from hypocentre.formats.parsing.fields import DAY_US, SECOND_US
from hypocentre.formats.parsing.marks import measured
from hypocentre.formats.parsing.pick_lists import BEST_UNCERTAINTY_S
from hypocentre.formats.tabular.cells import as_mask
from hypocentre.geodesy import KM_PER_DEG
from hypocentre.phases import is_amplitude
from hypocentre.tables import utc_times

# The weights of the codes 0 to 3, which multiply the residual.
WEIGHTS = np.array([1, 0.75, 0.5, 0.25])
UNUSED, DIFFERENCE_ONLY = 4, 9
ONSETS = {"I": "impulsive", "E": "emergent"}
_POLARITIES = dict.fromkeys("CU+", "up") | dict.fromkeys("D-", "down")
# Read on a simulated Wood-Anderson trace, which SEISAN scales to nm of ground displacement.
_WOOD_ANDERSON = ("IAML", "AML")
_NO_SPEED_KM_S = 999.0
_FOLDED = [
    ["amplitude_nm", "amplitude", "amplitude_type", "amplitude_unit", "period_s"],
    ["duration_s"],
    ["backazimuth_deg", "slowness_s_deg"],
]


class Readings(NamedTuple):
    """The picks on some lines, and for each line the pick that it is or adds to, or -1."""

    picks: pd.DataFrame
    pick_of: Integers
    is_new_layout: Mask
    # The hour and minute of each line that has a time.
    is_timed: Mask
    minute_us: Integers
    # The numbers of the lines that have a value, but no pick to give it to.
    homeless: list[int]


def read_readings(cards: Cards, event: Integers, origin_us: Integers) -> Readings:
    """Read lines, given each one's event and the minute on that event's first line."""
    # Nordic2 has the point of its seconds in column 34, or its phase where Nordic has its time.
    new = cards.has(34, ".") | (
        matches(cards.columns(17, 30), r"^([A-Za-z]{3}|[A-Za-z]\D{7}.\D[ \d]{3}\d)")
        & cards.has(15, " ")
    )
    new &= ~matches(cards.columns(23, 28), r"\.")
    # A name of more than four letters takes the weight's column and sends it to column 9.
    long = ~new & (~cards.has(15, " 0123456789") | cards.has(9, "0123456789"))

    def either(new_columns: tuple[int, int], old: Text | str) -> Text:
        return where(new, cards.word(*new_columns), old)

    phase = either((17, 24), where(long, cards.word(11, 18), cards.word(11, 14)))
    station = station_codes(either((11, 12), ""), cards.word(2, 6), either((13, 14), ""))
    minute_us, later_us, timed = _times(cards, new, origin_us)
    cards.fault(timed & equals(station, ""), "the station code is missing")
    code = parsed(either((25, 25), where(long, cards.word(9, 9), cards.word(15, 15))))[0]
    polarity = either((38, 44), where(long, "", cards.word(17, 17)))
    onset = either((16, 16), cards.word(10, 10))
    table = pd.DataFrame(
        {
            "event": event,
            "station": as_column(station),
            "phase": as_column(phase),
            "time": utc_times(minute_us + later_us),
            "uncertainty_s": np.nan,
            "weight": 1.0,
            "channel": as_column(either((7, 9), cards.word(7, 8))),
            "polarity": as_column(mapped(polarity, lambda c: _POLARITIES.get(c.upper(), ""))),
            "onset": as_column(mapped(onset, lambda letter: ONSETS.get(letter.upper(), ""))),
            **_side_readings(cards, new, phase),
            "sp_only": False,
        },
        pd.Index(cards.numbers, name="line"),
    )
    is_pick = timed & cards.sound()
    apply_codes(table, np.where(is_pick, code, np.nan))
    target = _targets(table, is_pick, as_mask(pc.starts_with(phase, "BAZ-")))
    homeless = fold(table, target, _FOLDED) & cards.sound()
    is_pick &= target == np.arange(len(table))
    pick_of = np.where(target >= 0, (np.cumsum(is_pick) - 1)[target], -1)
    return Readings(
        table[is_pick], pick_of, new, timed, minute_us, cards.numbers[homeless].tolist()
    )


def _times(cards: Cards, new: Mask, origin_us: Integers) -> tuple[Integers, Integers, Mask]:
    """Each line's minute, the microseconds after it, and whether it has a time at all."""
    clock = where(new, cards.columns(27, 30), cards.columns(19, 22))
    # Column 29 is free, but long seconds run into it.
    second = where(new, cards.word(32, 37), cards.word(23, 29))
    timed = ~(equals(pc.ascii_trim_whitespace(clock), "") & equals(second, ""))
    digits, _ = parsed(pc.replace_substring(pc.ascii_rpad(clock, 4), " ", "0"))
    hour, minute = np.divmod(digits, 100)
    seconds, bad_seconds = parsed(second)
    # Numbers end at their field's last column, so a blank after a digit means a shifted line.
    bad_clock = ~matches(clock, r"^( [ \d]|\d\d){2}$") | ~((hour <= 48) & (minute <= 60))
    for rows, (at, then) in ((new, ("27-30", "32-37")), (~new, ("19-22", "23-28"))):
        advice = "is the line shifted by a missing or extra blank?"
        message = f"the hour and minute (columns {at}) are '{{}}'; {advice}"
        cards.fault(rows & timed & bad_clock, message, clock)
        message = f"the second (columns {then}) is '{{}}', not a number"
        cards.fault(rows & (bad_seconds | (np.abs(seconds) > 1e6)), message, second)
    of_day_us = np.nan_to_num(hour * 60 + minute).astype(np.int64) * 60 * SECOND_US
    time_us = origin_us - origin_us % DAY_US + of_day_us
    # The next day's hours should run on from 24, but often start again at 0.
    time_us += DAY_US * (time_us < origin_us - DAY_US // 2)
    seconds = np.clip(np.nan_to_num(seconds), -1e6, 1e6)
    return time_us, np.rint(seconds * SECOND_US).astype(np.int64), timed


def _side_readings(cards: Cards, new: Mask, phase: Text) -> dict[str, object]:
    """Nordic has columns for each. Nordic2 has two, which mean what the line's phase says."""
    is_direction = new & matches(phase, "^BAZ")
    is_duration = new & equals(phase, "END")
    is_size = new & ~is_duration & ~is_direction
    is_size &= holds(phase, is_amplitude) | matches(cards.word(38, 44), r"\d")
    first = cards.side_number(38, 44, is_direction | is_duration | is_size)
    second = cards.side_number(45, 50, is_direction | is_size)

    def either(old_columns: tuple[int, int], rows: Mask, values: Floats) -> Floats:
        return np.where(rows, values, cards.side_number(*old_columns, ~new))

    amplitude = either((34, 40), is_size, first)
    speed_km_s = measured(either((52, 56), is_direction, second))
    direction_deg = either((47, 51), is_direction, first)
    is_standard = equals(phase, *_WOOD_ANDERSON) & (amplitude > 0)
    # Zero stands for no amplitude, unless that is all that the line is for.
    is_other = ~is_standard & ((amplitude > 0) | ((amplitude == 0) & holds(phase, is_amplitude)))
    unit = mapped(phase, lambda name: "nm/s" if name.startswith("IV") else "nm")
    return {
        "amplitude_nm": np.where(is_standard, amplitude, np.nan),
        "amplitude": np.where(is_other, amplitude, np.nan),
        "amplitude_type": as_column(where(is_other, phase, "")),
        # Only IASPEI's names vouch for a unit: any other amplitude may be in counts.
        "amplitude_unit": as_column(where(is_other & matches(phase, "^I[AV]"), unit, "")),
        "period_s": measured(either((41, 45), is_size, second)),
        "duration_s": measured(either((30, 33), is_duration, first)),
        "backazimuth_deg": np.where(direction_deg < 0, np.nan, direction_deg),
        "slowness_s_deg": np.where(speed_km_s < _NO_SPEED_KM_S, KM_PER_DEG / speed_km_s, np.nan),
    }


def apply_codes(table: pd.DataFrame, code: Floats) -> None:
    """Give picks the uncertainty, weight and `sp_only` of their weight codes, in place."""
    event = table["event"].to_numpy()
    unused = (code >= UNUSED) & (code < DIFFERENCE_ONLY)
    table["weight"] = np.where(unused, 0.0, table["weight"])
    # Most analysts leave all the codes blank; the default errors by distance then say more.
    ranked = np.isin(event, event[code < UNUSED]) & ~unused & table["uncertainty_s"].isna()
    rank = np.where((code >= 0) & (code < UNUSED), code, 0).astype(int)
    uncertainty_s = np.round(BEST_UNCERTAINTY_S / WEIGHTS, 4)[rank]
    table["uncertainty_s"] = np.where(ranked, uncertainty_s, table["uncertainty_s"])
    if (marked := code == DIFFERENCE_ONLY).any():
        table["sp_only"] |= first_alike(table, marked, ["event", "station"]) >= 0


def _targets(table: pd.DataFrame, is_pick: Mask, adds_direction: Mask) -> Integers:
    """A BAZ-P line adds to the P of its station, and a line without a time to the first pick."""
    target = np.where(is_pick, np.arange(len(table)), -1)
    own = is_pick & ~adds_direction
    if not is_pick.all():
        target = np.where(is_pick, target, first_alike(table, own, ["event", "station"]))
    if (adds_direction := adds_direction & is_pick).any():
        named = table.assign(phase=table["phase"].str.removeprefix("BAZ-"))
        own &= ~holds(pa.array(table["phase"].tolist()), is_amplitude)
        for keys in (["phase"], ["time"], ["phase", "time"]):
            alike = first_alike(named, own, ["event", "station", *keys])
            target = np.where(adds_direction & (alike >= 0), alike, target)
    return target
