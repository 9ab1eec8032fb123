"""Picks as readers find them, event by event, and the tables made of them."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from hypocentre.errors import InputError, listed, printable, warn
from hypocentre.formats.sources import limits
from hypocentre.formats.sources.source import Source
from hypocentre.tables import UNASSOCIATED, utc_times

# Weight codes only rank picks. This is the uncertainty given to the best rank.
BEST_UNCERTAINTY_S = 0.05
_PART_PICKS = 50_000


class Pick(NamedTuple):
    """One reading and the line it is on."""

    line: int
    station: str
    phase: str
    time_us: int
    uncertainty_s: float = math.nan
    weight: float = 1.0
    channel: str = ""
    pick_id: str = ""


@dataclass
class Event:
    """An event's picks; `id` is empty where the file gives none."""

    id: str = ""
    picks: list[Pick] = field(default_factory=list)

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
    for position, event in enumerate(events, 1):
        if n_picks >= _PART_PICKS and event.picks:
            yield _table(part, numbered)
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
        table = _table(part, numbered)
        # Every part must have the same columns, so only a whole file drops its empty ones.
        empty = [column for column in ("channel", "pick_id") if (table[column] == "").all()]
        yield table.drop(columns=empty if len(part) == seen.total() else [])


def _table(events: list[Event], numbered: bool) -> pd.DataFrame:
    table = pd.DataFrame([pick for event in events for pick in event.picks]).set_index("line")
    table.insert(0, "event", [event.id for event in events for _ in event.picks])
    table.insert(3, "time", utc_times(table.pop("time_us")))
    table.attrs = {"events": [event.id for event in events], "numbered": numbered}
    return table
