"""Picks as readers find them, event by event, and the tables made of them."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hypocentre.errors import InputError, listed, printable, warn
from hypocentre.formats.sources import limits
from hypocentre.formats.sources.source import Source
from hypocentre.tables import UNASSOCIATED, utc_times

# Weight codes only rank picks. This is the uncertainty given to the best rank.
BEST_UNCERTAINTY_S = 0.05
_PART_PICKS = 50_000
_EVENT_COLUMNS = {"given_magnitude": math.nan, "given_magnitude_type": "", "event_type": ""}


class Pick(NamedTuple):
    """One reading and the line it is on. A field that no pick of a file fills makes no column."""

    line: int
    station: str
    phase: str
    time_us: int
    uncertainty_s: float = math.nan
    weight: float = 1.0
    channel: str = ""
    pick_id: str = ""
    polarity: str = ""
    onset: str = ""
    amplitude_nm: float = math.nan
    amplitude: float = math.nan
    amplitude_type: str = ""
    amplitude_unit: str = ""
    period_s: float = math.nan
    duration_s: float = math.nan
    backazimuth_deg: float = math.nan
    backazimuth_error_deg: float = math.nan
    slowness_s_deg: float = math.nan
    slowness_error_s_deg: float = math.nan
    sp_only: bool = False
    term_s: float = math.nan


@dataclass
class Event:
    """An event's picks; `id` is empty where the file gives none."""

    id: str = ""
    picks: list[Pick] = field(default_factory=list)
    given_magnitude: float = math.nan
    given_magnitude_type: str = ""
    event_type: str = ""

    def add(self, source: Source, *picks: Pick) -> None:
        """Add picks, and refuse at once an event that has grown past any real one."""
        self.picks += picks
        if len(self.picks) > limits.PICKS_PER_EVENT:
            raise InputError(
                f"an event has more picks than the limit of {limits.PICKS_PER_EVENT:,}; "
                "are the lines that separate events missing?",
                source.name,
            )


def graded(code: str, scale: Sequence[float]) -> tuple[float, float]:
    """Uncertainty and weight for a weight code, where blank is 0.

    `scale` has the uncertainties of codes 0, 1, ... as multiples of the best. Any higher code
    means listed but unused.
    """
    if not (code := code.strip() or "0").isdecimal():
        raise ValueError(f"the weight code is '{printable(code)}', not a digit")
    if int(code) >= len(scale):
        return math.nan, 0.0
    return round(BEST_UNCERTAINTY_S * scale[int(code)], 4), 1.0


def pick_tables(events: Iterable[Event], source: Source) -> Iterator[pd.DataFrame]:
    """Tables of whole events. Events without an id are numbered; repeated ids are told apart."""
    seen: Counter[str] = Counter()
    part: list[Event] = []
    n_picks, numbered = 0, True
    kept = {"line", "station", "phase", "time_us", "uncertainty_s", "weight"}
    for position, event in enumerate(events, 1):
        if n_picks >= _PART_PICKS and event.picks:
            kept |= {"channel", "pick_id"}
            yield _table(part, numbered, kept)
            part, n_picks = [], 0
        numbered &= not event.id
        name = event.id or str(position)
        seen[name] += 1
        event.id = name if seen[name] == 1 or name == UNASSOCIATED else f"{name}({seen[name]})"
        part.append(event)
        n_picks += len(event.picks)
    if repeated := [name for name, count in seen.items() if count > 1 and name != UNASSOCIATED]:
        warn(
            f"several events have the id {listed(repeated, 4)}; "
            f"the later ones are named {repeated[0]}(2) and so on",
            source.name,
        )
    if n_picks:
        yield _table(part, numbered, kept)


def _table(events: list[Event], numbered: bool, kept: set[str]) -> pd.DataFrame:
    """The columns in `kept`, which gains those that these events fill."""
    picks = [pick for event in events for pick in event.picks]
    owner = np.repeat(np.arange(len(events)), [len(event.picks) for event in events])
    ids = [event.id for event in events]
    columns: dict[str, Any] = {"event": _column(ids).take(owner)}
    for name, values in zip(Pick._fields, zip(*picks, strict=True), strict=True):
        if name in kept or _is_filled(values, Pick._field_defaults[name]):
            kept.add(name)
            columns[name] = _column(values)
    for name, default in _EVENT_COLUMNS.items():
        own = [getattr(event, name) for event in events]
        if name in kept or _is_filled(own, default):
            kept.add(name)
            columns[name] = _column(own).take(owner)
    lines = pd.Index(columns.pop("line"), name="line")
    columns["time_us"] = utc_times(columns["time_us"])
    table = pd.DataFrame(columns, lines, copy=False).rename(columns={"time_us": "time"})
    table.attrs = {"events": ids, "numbered": numbered}
    return table


def _is_filled(values: Sequence[Any], default: object) -> bool:
    # Counting finds the default NaN by identity; any other NaN is unequal to itself.
    if values.count(default) == len(values):
        return False
    return any(value == value and value != default for value in values)


def _column(values: Sequence[Any]) -> Any:
    return pd.Series(values, dtype="str").array if isinstance(values[0], str) else np.array(values)
