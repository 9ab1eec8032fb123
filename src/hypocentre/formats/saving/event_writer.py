"""Located events one at a time, as the writers of the field's formats need them."""

import math
from collections import defaultdict
from typing import IO, Any, ClassVar

import pandas as pd

from hypocentre.errors import counted, listed, warn

# A row of the origins or residuals table, with its columns as attributes.
Row = Any

_DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(("pick_id", "channel", "phase_used", "status"), ""),
    **dict.fromkeys(("uncertainty_s", "station_term_s", "station_elevation_m"), math.nan),
    "weight": 1.0,
}


def picks_by_event(picks: pd.DataFrame) -> dict[str, list[Row]]:
    """Rows of picks or residuals by event, with defaults for absent optional columns.

    `stated_uncertainty_s` and `stated_weight` are the reading's own, not the solver's.
    """
    table = picks.assign(**{k: v for k, v in _DEFAULTS.items() if k not in picks}).fillna(_DEFAULTS)
    if "stated_weight" not in table:
        table["stated_uncertainty_s"] = table["uncertainty_s"]
        table["stated_weight"] = table["weight"].where(table["status"] != "outlier", 1.0)
    events = defaultdict(list)
    for pick in table.itertuples(index=False):
        events[str(pick.event)].append(pick)
    return events


def sigma_km(*variances_km2: float) -> float:
    """The one-sigma error of some variances together, as ERH is of east and north."""
    return math.sqrt(abs(sum(variances_km2)))


def or_else(value: float, missing: float) -> float:
    """A number, or what a format writes for an unknown one."""
    return value if math.isfinite(value) else missing


class Writer:
    """Writes events chunk by chunk. A format gives the text of an event, and what encloses them."""

    opening: ClassVar[str] = ""
    closing: ClassVar[str] = ""
    keeps_failed: ClassVar[bool] = False

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._started = False
        self._left_out: dict[str, list[str]] = defaultdict(list)

    def write(self, origins: pd.DataFrame, residuals: pd.DataFrame) -> None:
        """Write a chunk of located events."""
        picks = picks_by_event(residuals)
        texts = []
        for origin in origins.fillna({"flags": "", "reason": ""}).itertuples(index=False):
            if origin.status == "located" or self.keeps_failed:
                texts.append(self.event_text(origin, picks[str(origin.event)]))
            else:
                self.leave_out(str(origin.event), "not located, and the format needs an origin")
        self.put("".join(texts))

    def write_picks(self, picks: pd.DataFrame) -> None:
        """Write a chunk of events that have no origin, if the format can hold them."""
        raise NotImplementedError

    def event_text(self, origin: Row, picks: list[Row]) -> str:
        """One event in the format."""
        raise NotImplementedError

    def put(self, text: str) -> None:
        """Write text, after the opening if it is the first."""
        self._stream.write((text if self._started else self.opening + text).encode())
        self._stream.flush()
        self._started = True

    def leave_out(self, event: str, reason: str) -> None:
        """Note an event that the format cannot hold."""
        self._left_out[reason].append(event)

    def finish(self) -> None:
        """Close the document, and say what it lacks."""
        self.put(self.closing)
        for reason, events in self._left_out.items():
            warn(f"the output lacks {counted(len(events), 'event')} ({listed(events)}): {reason}")
