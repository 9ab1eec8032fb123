"""What the catalogues of hypoDD and GrowClust share: a row an event, with counts and errors."""

from typing import IO, ClassVar

import numpy as np
import pandas as pd

from hypocentre.formats.saving.column_writer import ColumnWriter
from hypocentre.formats.saving.event_numbers import EventNumbers
from hypocentre.formats.saving.event_writer import RELATIVE_ERROR
from hypocentre.formats.saving.text_columns import Texts, clock, decimals
from hypocentre.phases import arriving_wave, standard_name
from hypocentre.tables import microseconds

# The columns that `with_pair_statistics` adds to origins.
PAIR_COUNTS = {"P": "n_differential_p", "S": "n_differential_s"}
PAIR_RMS = {"P": "rms_differential_p_s", "S": "rms_differential_s_s"}
PARTNERS = "n_partners"


class CatalogueRowWriter(ColumnWriter):
    """For a list of events with numbers as ids, and without their picks."""

    holds = ("magnitude", "given_magnitude", RELATIVE_ERROR)
    program: ClassVar[str]

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(stream)
        self.numbers = EventNumbers(self.program)

    def write_given(self, origins: pd.DataFrame) -> None:
        needed = origins.reindex(columns=["latitude", "longitude", "depth_km"])
        status = np.where(needed.notna().all(axis=1), "located", "failed")
        times = origins.reindex(columns=["time"])["time"]
        no_picks = pd.DataFrame(columns=["event", "phase", "residual_s"])
        # A `magnitude` that was read is in `given_magnitude` too.
        origins = origins.drop(columns="magnitude", errors="ignore")
        self.write(origins.assign(status=status, time=times), no_picks)

    def note_losses(self, picks: pd.DataFrame, origins: pd.DataFrame | None = None) -> None:
        super().note_losses(picks[[]], origins)

    def finish(self) -> None:
        super().finish()
        self.numbers.warn()


def time_fields(origins: pd.DataFrame) -> dict[str, Texts]:
    """Year, month, day, hour and minute without leading zeros, and seconds to the millisecond."""
    time_us = (microseconds(origins["time"]) + 500) // 1000 * 1000
    time = clock(time_us)
    fields = {
        part: decimals(time(part).cast("int64").to_numpy(), 0, 2)
        for part in ("year", "month", "day", "hour", "minute")
    }
    return fields | {"second": decimals(time_us % 60_000_000 / 1e6, 3, 6)}


def by_wave(
    rows: pd.DataFrame, owner: np.ndarray, n_events: int
) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """For P and S, how many of each event's rows were used, and their sum of squared residuals."""
    index, labels = pd.factorize(rows["phase"])
    waves = np.array([arriving_wave(standard_name(str(label)) or "P") for label in labels], str)
    squares = np.nan_to_num(rows["residual_s"].to_numpy(float)) ** 2
    used = (rows["status"] == "used").to_numpy() & (owner >= 0)
    chosen = {wave: used & (waves[index] == wave) for wave in "PS"}
    return {
        wave: (
            np.bincount(owner[own], minlength=n_events),
            np.bincount(owner[own], squares[own], n_events),
        )
        for wave, own in chosen.items()
    }


@np.errstate(invalid="ignore")
def with_pair_statistics(origins: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """Origins with the number and the rms of their differential times, and their partners."""
    ids, n_events = pd.Index(origins["event"]), len(origins)
    ends = []
    for name in ("event1", "event2"):
        index, names = pd.factorize(pairs[name])
        ends.append(ids.get_indexer(pd.Index(names).astype("str"))[index])
    first, second = (by_wave(pairs, end, n_events) for end in ends)
    columns: dict[str, np.ndarray] = {}
    for wave in "PS":
        count, squares = np.add(first[wave], second[wave])
        columns |= {PAIR_COUNTS[wave]: count, PAIR_RMS[wave]: np.sqrt(squares / count)}
    used = (pairs["status"] == "used").to_numpy() & (np.minimum(*ends) >= 0)
    links = np.unique(np.minimum(*ends)[used] * n_events + np.maximum(*ends)[used])
    partners = np.bincount(np.concatenate(np.divmod(links, n_events)), minlength=n_events)
    return origins.assign(**columns, **{PARTNERS: partners})


def optional_column(origins: pd.DataFrame, name: str, default: float) -> np.ndarray:
    """The numbers of a column that only some origins have, with a default for the others."""
    values = pd.to_numeric(origins.reindex(columns=[name])[name], errors="coerce")
    return values.fillna(default).to_numpy(float)
