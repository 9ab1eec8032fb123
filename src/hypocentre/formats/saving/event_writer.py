"""What the writers of the field's formats share, and the warnings of what they leave out."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from typing import IO, Any, ClassVar

import pandas as pd

from hypocentre.errors import counted, listed, warn
from hypocentre.tables import spare_nanoseconds

# A row of the origins or residuals table, with its columns as attributes.
Row = Any

# The column by which the origins of a relocation are known.
RELATIVE_ERROR = "relative_semi_major_km"

_DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(("pick_id", "channel", "phase_used", "status", "reason"), ""),
    **dict.fromkeys(("polarity", "onset"), ""),
    **dict.fromkeys(("uncertainty_s", "station_term_s", "station_elevation_m"), math.nan),
    "weight": 1.0,
    "sp_only": False,
}
# The optional columns that an output may have no room for, and what a warning calls them.
_OF_PICKS = {
    "polarity": "polarities",
    "onset": "onsets",
    "amplitude_nm": "Wood-Anderson amplitudes",
    "amplitude": "amplitudes",
    "period_s": "periods",
    "duration_s": "durations",
    "backazimuth_deg": "back-azimuths",
    "slowness_s_deg": "slownesses",
    "sp_only": "marks of an untrusted clock",
}
_OF_EVENTS = {
    "magnitude": "computed magnitudes",
    "given_magnitude": "given magnitudes",
    "event_type": "event types",
    RELATIVE_ERROR: "relative errors",
}
REST_OF_RECORDS = "events' earlier origins, comments and the rest of their bulletin"
_EVENT_DEFAULTS: dict[str, Any] = {
    **dict.fromkeys(("magnitude", "given_magnitude"), math.nan),
    **dict.fromkeys(("magnitude_type", "given_magnitude_type", "event_type"), ""),
}


def is_given(column: pd.Series) -> pd.Series:
    """Which rows of an optional column say something."""
    if column.dtype.kind == "f":
        return column.notna()
    return column.notna() & ~column.isin(["", False])


def method_of(origins: pd.DataFrame) -> str:
    """The name of the command that made some origins."""
    return "relocate" if RELATIVE_ERROR in origins else "locate"


def with_event_columns(origins: pd.DataFrame, picks: pd.DataFrame) -> pd.DataFrame:
    """Origins with every column of magnitude and type: their own, else their picks', else empty."""
    added: dict[str, Any] = {}
    for name, default in _EVENT_DEFAULTS.items():
        added[name] = origins[name].fillna(default) if name in origins else default
        if name in picks and not name.startswith("magnitude"):
            of_event = picks.drop_duplicates("event").set_index("event")[name]
            theirs = origins["event"].map(of_event).fillna(default)
            own = origins.get(name, theirs)
            added[name] = own.where(is_given(own), theirs)
    return origins.assign(**added)


def completed_picks(picks: pd.DataFrame) -> pd.DataFrame:
    """Picks or residuals with defaults for absent optional columns.

    `stated_uncertainty_s` and `stated_weight` are the reading's own, not the solver's.
    """
    filled = {
        name: picks[name].where(picks[name].notna(), default) if name in picks else default
        for name, default in _DEFAULTS.items()
        if name not in picks or (default == default and picks[name].hasnans)
    }
    table = picks.assign(**filled)
    table["sp_only"] = table["sp_only"].astype(bool)
    if "stated_weight" not in table:
        table["stated_uncertainty_s"] = table["uncertainty_s"]
        table["stated_weight"] = table["weight"].where(table["status"] != "outlier", 1.0)
    return table


def picks_by_event(picks: pd.DataFrame) -> dict[str, list[Row]]:
    """The rows of `completed_picks` by event."""
    events = defaultdict(list)
    for pick in completed_picks(picks).itertuples(index=False):
        events[str(pick.event)].append(pick)
    return events


def sensor_elevations_m(stations: pd.DataFrame) -> pd.Series:
    """The height of each station's sensor above sea level."""
    heights = stations.reindex(columns=["elevation_m", "burial_m"]).fillna(0.0)
    return heights["elevation_m"] - heights["burial_m"]


def sigma_km(*variances_km2: float) -> float:
    """The one-sigma error of some variances together, as ERH is of east and north."""
    return math.sqrt(abs(sum(variances_km2)))


def or_else(value: float, missing: float) -> float:
    """A number, or what a format writes for an unknown one."""
    return value if math.isfinite(value) else missing


class Writer:
    """Writes events chunk by chunk. A format gives the text of an event, and what encloses them.

    `holds` names the optional columns of picks and origins that the format has room for. What
    the others contain is counted, and named in one warning at the end.
    """

    opening: ClassVar[str] = ""
    closing: ClassVar[str] = ""
    keeps_failed: ClassVar[bool] = False
    holds: ClassVar[Collection[str]] = ()

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._started = False
        self._left_out: dict[str, list[str]] = defaultdict(list)
        self._lost: Counter[str] = Counter()

    def write(self, origins: pd.DataFrame, residuals: pd.DataFrame) -> None:
        """Write a chunk of located events."""
        origins = with_event_columns(origins, residuals)
        self.note_losses(residuals, origins)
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

    def write_given(self, origins: pd.DataFrame) -> None:
        """Write checked origins that were read and not located, if the format can hold them."""
        raise NotImplementedError

    def write_stations(self, stations: pd.DataFrame) -> None:
        """Write stations, if the format's program has a file for them."""
        raise NotImplementedError

    def event_text(self, origin: Row, picks: list[Row]) -> str:
        """One event in the format."""
        raise NotImplementedError

    def put(self, text: str | memoryview) -> None:
        """Write text or UTF-8, after the opening if it is the first."""
        if not self._started:
            self._stream.write(self.opening.encode())
        self._stream.write(text.encode() if isinstance(text, str) else text)
        self._stream.flush()
        self._started = True

    def leave_out(self, event: str, reason: str) -> None:
        """Note an event that the format cannot hold."""
        self._left_out[reason].append(event)

    def lose(self, what: str, count: int = 1) -> None:
        """Note things, named in the plural, that the format has no room for."""
        self._lost[what] += count

    def note_nanoseconds(self, picks: pd.DataFrame) -> None:
        """Count the times that are finer than the microsecond, to which every format rounds."""
        if "time" in picks:
            self.lose("picks' nanoseconds", int((spare_nanoseconds(picks["time"]) != 0).sum()))

    def note_losses(self, picks: pd.DataFrame, origins: pd.DataFrame | None = None) -> None:
        """Count what a chunk has in columns that the format does not hold."""
        events = picks.drop_duplicates("event") if origins is None else origins
        self.note_nanoseconds(picks)
        for table, names in ((picks, _OF_PICKS), (events, _OF_EVENTS)):
            for column, what in names.items():
                if column in table and column not in self.holds:
                    self.lose(what, int(is_given(table[column]).sum()))
        if "source_record" in picks:
            self.lose(REST_OF_RECORDS, picks["event"].nunique())

    def finish(self) -> None:
        """Close the document, and say what it lacks."""
        self.put(self.closing)
        for reason, events in self._left_out.items():
            warn(f"the output lacks {counted(len(events), 'event')} ({listed(events)}): {reason}")
        if lost := [f"{what} ({count:,})" for what, count in self._lost.items() if count]:
            warn(f"the output format has no room for: {', '.join(lost)}")
