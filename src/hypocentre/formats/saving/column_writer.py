"""Writers that make the text of a whole chunk of events at once."""

from collections.abc import Collection
from typing import ClassVar

import numpy as np
import pandas as pd

from hypocentre.formats.saving.event_writer import Writer, completed_picks, with_event_columns

_STATION_COLUMNS = {"delays": ("p_term_s", "s_term_s"), "weights": ("p_weight", "s_weight")}


class ColumnWriter(Writer):
    """For a format that needs an origin and its time."""

    # Whether the format lists picks at all, so that what they carry may be missed.
    has_picks: ClassVar[bool] = True

    def write(self, origins: pd.DataFrame, residuals: pd.DataFrame) -> None:
        """Write a chunk of located events."""
        origins = with_event_columns(origins, residuals)
        located, timed = origins["status"] == "located", origins["time"].notna()
        for rows, reason in (
            (~located, "not located, and the format needs an origin"),
            (located & ~timed, "the origin time is unknown, and the format needs one"),
        ):
            for event in origins["event"][rows].tolist():
                self.leave_out(str(event), reason)
        origins = origins[located & timed].reset_index(drop=True)
        if origins.empty:
            return
        picks = residuals if self.has_picks else residuals[:0]
        owner = pd.Index(origins["event"]).get_indexer(pd.Index(picks["event"]))
        picks = picks.assign(owner=owner)[owner >= 0].reset_index(drop=True)
        self.note_losses(picks, origins)
        self.put(self.events(origins, completed_picks(picks)))

    def events(self, origins: pd.DataFrame, picks: pd.DataFrame) -> memoryview:
        """The events in the format. Each pick's `owner` is the row of its origin."""
        raise NotImplementedError

    def one_magnitude(self, origins: pd.DataFrame) -> pd.Series:
        """For a format with one untyped magnitude: the computed one, else the one given."""
        computed, given = origins["magnitude"], origins["given_magnitude"]
        self.lose("given magnitudes", int((computed.notna() & given.notna()).sum()))
        return computed.fillna(given)

    def note_station_losses(self, stations: pd.DataFrame, holds: Collection[str]) -> None:
        """Count the stations' delays, exclusions and weights that are not among `holds`."""
        delays, weights = (stations.reindex(columns=names) for names in _STATION_COLUMNS.values())
        found = {
            "delays": delays.fillna(0) != 0,
            "exclusions": weights == 0,
            "weights": ~np.isin(weights.fillna(1), (0, 1)),
        }
        for what, cells in found.items():
            if what not in holds:
                self.lose(f"station {what}", int(np.asarray(cells).any(axis=1).sum()))
