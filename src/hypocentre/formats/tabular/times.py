"""Cells as times: ISO 8601 at Arrow's speed, and the other ways in which people write them."""

from itertools import product

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hypocentre.arrays import Mask
from hypocentre.errors import InputError, listed, warn
from hypocentre.formats.sources.source import Source
from hypocentre.formats.tabular import dates
from hypocentre.formats.tabular.cells import Cells, Text, as_mask, blanked, cast_or_none
from hypocentre.formats.tabular.numbers import readable
from hypocentre.formats.tabular.time_columns import fractions, joined_time
from hypocentre.tables import microseconds, spare_nanoseconds, split_microseconds, utc_times

Micros = NDArray[np.int64]

NO_TIME = np.iinfo(np.int64).min
DAY_US = 86_400_000_000
_EXAMPLE = "write it as 2016-10-14T00:00:10.49Z"
_ISO_LENGTH = len("2016-10-14T00:00:10")
_CLOCK = (
    r"(?i)^(?:(?P<date>.*?)(?:T|,?[ _]+|[-:]))??"
    r"(?P<hour>\d{1,2}):(?P<minute>\d{1,2})(?::(?P<second>\d{1,3}(?:\.\d*)?))?"
    r" ?(?P<half>[AP]M)? ?(?:Z|UTC?|GMT)? ?"
    r"(?:(?P<sign>[+-])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?$"
)
# How files write that there is no time. Among plain seconds, only the first kind is beyond doubt.
_NO_PICK = r"^(-1|-9{2,}|9{5,}|-12345|123456)(\.0*|\.9+)?$"
_NO_DATED_PICK = r"^(-?0|-1|-?9+|-12345|123456)(\.0*|\.9+)?$"
_TWO_MINUTES_OR_MORE = r"^(1[2-9]|[2-9]\d)\d(\.|$)"
# Seconds since 1970 with more decimals than a float holds, or is ever printed with.
_LONG_SECONDS = r"^(?P<whole>\d{7,10})(?P<part>\.\d{8,})$"
_COMPACT = r"^((?:19|20)\d{6}[T _]?|\d{4}-\d\d-\d\d[T _])(\d\d)(\d\d)(\d\d(?:\.\d*)?Z?)$"


class TimeReader:
    """Reads the times of one file, whose dates are all in one order.

    Attributes
    ----------
    undated
        Whether the times have no date; None until one has been read.
    unpicked
        Which of the cells last read had a placeholder for "no pick"; None if none had.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.undated: bool | None = None
        self.unpicked: Mask | None = None
        self._order = source.options.date_order
        # What the cells last read have beyond their microseconds.
        self._spare_ns: Micros | int = 0

    def arrivals(self, cells: Cells, role: str) -> pd.DatetimeIndex:
        """The times of a role, with the table's date columns; NaT for an empty cell."""
        text, role = joined_time(cells, role)
        times = self._times(cells, role, text)
        return times if (later := fractions(cells)) is None else times + later

    def _times(self, cells: Cells, role: str, text: Text) -> pd.DatetimeIndex:
        self.unpicked, self._spare_ns = None, 0
        since_us = self._iso(text)
        if since_us is not None and not self.undated:
            self.undated = False
            return utc_times(since_us, self._spare_ns)
        text = pc.replace_substring_regex(blanked(text), r"(:\d+|\d{6}),(\d)", r"\1.\2")
        text = self._without_placeholders(cells, role, text)
        since_us = None if self.undated else self._iso(text)
        if since_us is None:
            since_us = self._any_form(cells, role, text)
        elif text.null_count < len(text):
            self.undated = False
        return utc_times(since_us, self._spare_ns)

    def moments(self, cells: Cells, role: str) -> pd.DatetimeIndex:
        """The times of a role in which a date alone will do."""
        text = blanked(cells.raw(role))
        text = pc.if_else(pc.match_substring_regex(text, _NO_DATED_PICK), None, text)
        text = pc.replace_substring_regex(text, "^([^:]*)$", r"\1 00:00:00")
        self.undated = False
        return utc_times(self._written(cells, role, text))

    def dated(self, picks: pd.DataFrame) -> pd.DataFrame:
        """Put times of day on their date; an event that spans midnight ends on the next."""
        since_us, date = microseconds(picks["time"]), self.source.options.date
        known = since_us != NO_TIME
        events = picks["event"].to_numpy() if "event" in picks else np.zeros(len(picks))
        latest = pd.Series(since_us).groupby(events).transform("max").to_numpy()
        days = (latest - since_us > DAY_US * 3 // 4) + (dates.day_number(date) if date else 0)
        if date is None:
            warn(
                "the times have no date, so the date is unknown and shown as 1970-01-01; "
                "give it with --date",
                self.source.name,
            )
        since_us = np.where(known, since_us + days * DAY_US, NO_TIME)
        return picks.assign(time=utc_times(since_us, spare_nanoseconds(picks["time"])))

    def _iso(self, text: Text) -> Micros | None:
        """The times, if all are complete ISO 8601 and either all or none have a zone."""
        if (pc.min(pc.binary_length(text)).as_py() or _ISO_LENGTH) < _ISO_LENGTH:
            return None
        for unit, zone in product(("us", "ns"), ("UTC", None)):
            if (times := cast_or_none(text, pa.timestamp(unit, zone))) is not None:
                counts = np.asarray(times.cast(pa.int64()).fill_null(NO_TIME).to_numpy())
                return counts if unit == "us" else self._from_nanoseconds(counts)
        return None

    def _from_nanoseconds(self, since_ns: NDArray[np.int64]) -> Micros:
        known = since_ns != NO_TIME
        # A last digit that is one off is a float's noise.
        spare_ns = np.where(known, (since_ns + 500) % 1000 - 500, 0)
        self._spare_ns = spare_ns if (np.abs(spare_ns) > 1).any() else 0
        return np.where(known, (since_ns + 500) // 1000, NO_TIME)

    def _without_placeholders(self, cells: Cells, role: str, text: Text) -> Text:
        marks = pc.match_substring_regex(text, _NO_DATED_PICK)
        if not pc.any(marks).as_py():
            return text
        others = readable(text.filter(pc.invert(marks)))
        if self.undated is not False and not others.null_count:
            lowest, highest = (end.as_py() or 0 for end in pc.min_max(others).values())
            if lowest < 0:
                return text
            marks = marks if highest > 1e8 else pc.match_substring_regex(text, _NO_PICK)
        if (found := as_mask(marks)).any():
            self.unpicked = found
            shown = listed(sorted(text.filter(found).unique().to_pylist()), 3)
            label = cells.header.roles[role].label
            warn(f"{label} {shown} is taken to mean that there is none", self.source.name)
        return pc.if_else(found, None, text)

    def _any_form(self, cells: Cells, role: str, text: Text) -> Micros:
        text = pc.replace_substring_regex(text, _COMPACT, r"\1 \2:\3:\4")
        counts = readable(pc.replace_substring(text, ",", "."))
        if 2 * counts.null_count >= len(text) + text.null_count:
            return self._written(cells, role, text)
        values = counts.to_numpy(zero_copy_only=False)
        # Floats have too few digits for nanoseconds since 1970.
        if (np.abs(values) > 1e17).all() and (whole := cast_or_none(text, pa.int64())) is not None:
            self.undated = False
            return self._from_nanoseconds(whole.to_numpy())
        since_us = self._counted(values, cells.header.roles[role].factor)
        if cells.header.roles[role].factor == 1:
            since_us = self._with_all_decimals(pc.replace_substring(text, ",", "."), since_us)
        bad = (since_us == NO_TIME) & as_mask(text.is_valid())
        cells.fault(bad, role, "is not a number of seconds like the other times", text)
        return since_us

    def _counted(self, values: NDArray[np.float64], unit_s: float) -> Micros:
        """Times given as numbers: since 1970 in s, ms, µs or ns, or else within a day."""
        known = np.unique(np.abs(values[np.isfinite(values)]))
        typical = np.median(known) if len(known) else 0
        like_days = unit_s == 1 and len(known) > 2 and 1e4 < typical < 8e4
        if like_days and np.median(np.diff(known)) < 1e-3:
            raise InputError(
                f"times such as {known[0]:f} look like a spreadsheet's count of days; format "
                "the cells as yyyy-mm-dd hh:mm:ss.000, or give the .xlsx file",
                self.source.name,
            )
        if self.undated is None:
            self.undated = bool(typical * unit_s < 1e6)
        unit_us = next((u for u in (1e6, 1e3, 1.0) if typical * u < 1e16), 1e-3)
        unit_us = unit_us if unit_s == 1 else unit_s * 1e6
        with np.errstate(over="ignore"):
            since_us, self._spare_ns = split_microseconds(values * unit_us, 6e16)
        return since_us

    def _with_all_decimals(self, text: Text, since_us: Micros) -> Micros:
        """Read again, in two parts, those seconds since 1970 that a float cannot hold."""
        parts = pc.extract_regex(text, _LONG_SECONDS)
        if not (long := as_mask(parts.is_valid())).any():
            return since_us
        whole, part = (
            pc.struct_field(parts.filter(long), name).cast(pa.float64()).to_numpy()
            for name in ("whole", "part")
        )
        part_us, part_ns = split_microseconds(part * 1e6, np.inf)
        self._spare_ns = self._spare_ns + np.zeros_like(since_us)
        since_us[long], self._spare_ns[long] = whole.astype(int) * 10**6 + part_us, part_ns
        return since_us

    def _written(self, cells: Cells, role: str, text: Text) -> Micros:
        parts = pc.extract_regex(text, _CLOCK)
        field = {f.name: pc.struct_field(parts, f.name) for f in parts.type}
        clock_us, self._spare_ns, sound = _clock_us(field)
        has_date = as_mask(pc.not_equal(field["date"], ""))
        if self.undated is None and sound.any():
            self.undated = bool(2 * has_date.sum() < sound.sum())
        days = np.where(has_date, np.nan, 0) if self.undated else self._days(cells, field["date"])
        sound &= np.isfinite(days)
        if not cells.header.has("phase") and role in ("origin_time", "second"):
            # A late pick's seconds may run on for minutes, but not an origin's.
            sound &= ~as_mask(pc.match_substring_regex(field["second"], _TWO_MINUTES_OR_MORE))
        bad = ~sound & as_mask(text.is_valid())
        if bad.any():
            cut = bad & as_mask(pc.match_substring_regex(text, r"^\d\d:\d\d\.\d+$"))
            remedy = "format the cells as yyyy-mm-dd hh:mm:ss.000, or give the .xlsx file"
            cells.fault(cut, role, f"lost its date and hour in a spreadsheet; {remedy}", text)
            cells.fault(bad, role, f"is not a date and time; {_EXAMPLE}", text)
        short = sound & as_mask(pc.equal(field["second"], ""))
        if short.any() and (sound & ~short).any() and not self.source.options.whole_minutes:
            remedy = "if it is on the minute, add :00 or give --whole-minutes"
            cells.fault(short, role, f"has no seconds; {remedy}", text)
        return np.where(sound, np.nan_to_num(days).astype(int) * DAY_US + clock_us, NO_TIME)

    def _days(self, cells: Cells, text: Text) -> NDArray[np.float64]:
        """Days since 1970; NaN for what is not a date. Python sees each distinct date once."""
        encoded = text.fill_null("").dictionary_encode()
        index = encoded.indices.to_numpy()
        written = encoded.dictionary.to_pylist()
        readings = [dates.readings(date.rstrip("T _")) for date in written]
        orders = [self._order] if self._order else _possible_orders(readings)
        days = []
        for position, reading in enumerate(readings):
            choices = {reading[order] for order in orders if order in reading}
            if len(choices) > 1:
                raise InputError(
                    f"the date {written[position]!r} is ambiguous; say the order of day, month "
                    f"and year with --date-order {'|'.join(orders)}",
                    self.source.name,
                    cells.line(int(np.argmax(index == position))),
                )
            days.append(choices.pop() if choices else np.nan)
        if len(orders) == 1:
            self._order = orders[0]
        return np.take(np.array(days, np.float64), np.asarray(index, np.intp))


def _possible_orders(readings: list[dict[str, int]]) -> list[str]:
    """The orders in which the most dates can be read."""
    counts = {order: sum(order in reading for reading in readings) for order in dates.ORDERS}
    return [order for order, count in counts.items() if count == max(counts.values())]


def _clock_us(field: dict[str, Text]) -> tuple[Micros, Micros, NDArray[np.bool_]]:
    """UTC since the stated midnight, its spare nanoseconds, and where it is sound.

    Seconds may pass 60, and hours 23.
    """
    hour, minute, second, zone_hour, zone_minute = (
        pc.utf8_lpad(field[name].fill_null(""), 1, "0").cast(pa.float64()).to_numpy()
        for name in ("hour", "minute", "second", "zone_hour", "zone_minute")
    )
    half = pc.utf8_upper(field["half"])
    halved = as_mask(pc.not_equal(half, ""))
    sound = as_mask(field["hour"].is_valid()) & (hour <= np.where(halved, 12, 24)) & (minute <= 60)
    hour = np.where(halved, hour % 12 + 12 * as_mask(pc.equal(half, "PM")), hour)
    zone = (60 * zone_hour + zone_minute) * np.where(as_mask(pc.equal(field["sign"], "-")), -1, 1)
    since_us = ((60 * hour + minute - zone) * 60 + second) * 1e6
    return *split_microseconds(since_us, np.inf), sound & (zone_hour <= 14) & (zone_minute < 60)
