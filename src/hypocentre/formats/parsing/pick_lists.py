"""Picks as readers find them, event by event, and the tables made of them."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Integers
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


class Origin(NamedTuple):
    """Where and when a file says that an event was, and the line that says so."""

    line: int
    time_us: int | None
    latitude: float
    longitude: float
    depth_km: float


@dataclass
class Event:
    """An event's picks; `id` is empty where the file gives none."""

    id: str = ""
    picks: list[Pick] = field(default_factory=list)
    given_magnitude: float = math.nan
    given_magnitude_type: str = ""
    event_type: str = ""
    origin: Origin | None = None

    def add(self, source: Source, *picks: Pick) -> None:
        """Add picks, and refuse at once an event that has grown past any real one."""
        self.picks += picks
        check_size(len(self.picks), source)


class Part(NamedTuple):
    """Whole events, and their picks as columns named like the fields of `Pick`."""

    events: list[Event]
    # Each pick's position among the events, in rising order.
    owner: Integers
    picks: pa.Table


class EventIds(tuple[str, ...]):
    """Ids for `attrs["events"]`, which pandas would copy one by one at every operation."""

    def __deepcopy__(self, _: object) -> "EventIds":
        return self


class EventNames:
    """Numbers the events that have no id, and tells repeated ids apart."""

    def __init__(self, source: Source) -> None:
        self.numbered = True
        self._source = source
        self._repeats: Counter[str] = Counter()
        self._seen: set[str] = set()
        self._count = 0

    def name(self, given: str) -> str:
        """The name of the next event, whose id may be empty."""
        self._count += 1
        self.numbered &= not given
        name = given or str(self._count)
        if name in self._seen and name != UNASSOCIATED:
            self._repeats[name] += 1
            return f"{name}({self._repeats[name] + 1})"
        self._seen.add(name)
        return name

    def warn(self) -> None:
        """Say which ids were repeated."""
        if repeated := list(self._repeats):
            warn(
                f"several events have the id {listed(repeated, 4)}; "
                f"the later ones are named {repeated[0]}(2) and so on",
                self._source.name,
            )


def check_size(n_picks: int, source: Source) -> None:
    """Refuse an event that has grown past any real one."""
    if n_picks > limits.PICKS_PER_EVENT:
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
    """Tables of whole events, as `named_tables` makes them, from events with their picks."""

    def parts() -> Iterator[Part]:
        waiting: list[Event] = []
        n_picks = 0
        for event in events:
            if n_picks >= _PART_PICKS and event.picks:
                yield _part(waiting)
                waiting, n_picks = [], 0
            waiting.append(event)
            n_picks += len(event.picks)
        if n_picks:
            yield _part(waiting)

    return named_tables(parts(), source)


def named_tables(parts: Iterable[Part], source: Source) -> Iterator[pd.DataFrame]:
    """Tables of whole events, with the optional columns that they or earlier ones fill."""
    names = EventNames(source)
    kept = {"line", "station", "phase", "time_us", "uncertainty_s", "weight"}
    waiting: list[str] = []
    found = False
    for part in parts:
        ids = [names.name(event.id) for event in part.events]
        waiting += ids
        if len(part.owner):
            table = _table(_completed(part, kept), ids, kept)
            table.attrs = {"events": EventIds(waiting), "numbered": names.numbered}
            yield table
            waiting, found = [], True
    names.warn()
    if waiting and found:
        warn(f"there are no picks in event {listed(waiting, 4)}", source.name)


def _part(events: list[Event]) -> Part:
    picks = [pick for event in events for pick in event.picks]
    owner = np.repeat(np.arange(len(events)), [len(event.picks) for event in events])
    columns = {}
    for name, values in zip(Pick._fields, zip(*picks, strict=True), strict=True):
        default = Pick._field_defaults.get(name)
        # Counting finds the default NaN by identity.
        if default is None or values.count(default) < len(values):
            columns[name] = pa.array(values, pa.float64() if isinstance(default, float) else None)
    return Part(events, owner, pa.table(columns))


def _completed(part: Part, kept: set[str]) -> Part:
    """With the columns in `kept`, which gains those that this part fills."""
    columns = {}
    for name in Pick._fields:
        default = Pick._field_defaults.get(name)
        if name in part.picks.column_names:
            values = part.picks[name]
            values = values.fill_null(default) if values.null_count else values
            if name in kept or _is_filled(values, default):
                kept.add(name)
                columns[name] = values
        elif name in kept:
            columns[name] = pa.repeat(default, len(part.owner))
    return part._replace(picks=pa.table(columns))


def _is_filled(values: Any, default: object) -> bool:
    unsaid = pc.is_nan(values) if default != default else pc.equal(values, default)
    return not pc.all(unsaid).as_py()


def _table(part: Part, ids: list[str], kept: set[str]) -> pd.DataFrame:
    picks = part.picks.add_column(0, "event", pa.array(ids, pa.string()).take(part.owner))
    for name, default in _EVENT_COLUMNS.items():
        kind = pa.string() if default == "" else pa.float64()
        values = pa.array([getattr(event, name) for event in part.events], kind)
        if name in kept or _is_filled(values, default):
            kept.add(name)
            picks = picks.append_column(name, values.take(part.owner))
    table: pd.DataFrame = picks.to_pandas(use_threads=False).set_index("line")
    table["time_us"] = utc_times(table["time_us"])
    return table.rename(columns={"time_us": "time"})
