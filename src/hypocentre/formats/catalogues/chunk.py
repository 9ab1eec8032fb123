"""Results or bare picks, arranged for writers that work a column at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np
import pandas as pd

from hypocentre.arrays import Integers, Mask
from hypocentre.formats.catalogues.any_columns import Columns as Columns
from hypocentre.formats.catalogues.cards import owners
from hypocentre.formats.catalogues.columns import equals, holds
from hypocentre.formats.catalogues.origin_records import origin_records
from hypocentre.formats.catalogues.record import RECORD, Record
from hypocentre.formats.saving.event_writer import Writer, with_event_columns
from hypocentre.phases import is_amplitude
from hypocentre.tables import UNASSOCIATED, event_ids, microseconds

# Text is built for this many picks at a time, so memory does not grow with a result.
_PICKS_AT_ONCE = 20_000


@dataclass
class Chunk:
    """Events, and their picks from each of `offsets` to the next.

    The picks' `stated_uncertainty_s` and `stated_weight` are the reading's own, not the solver's.
    """

    events: Columns
    picks: Columns
    offsets: Integers
    records: list[Record | None]

    def __post_init__(self) -> None:
        self.owner = owners(self.offsets)
        self.located = equals(self.events.text("status"), "located")
        self.is_onset = ~holds(self.picks.text("phase"), is_amplitude)

    def origin_time_us(self) -> tuple[Integers, Mask]:
        """As `Columns.time_us`, but where a time is unknown, that on the stations' own clocks."""
        time_us, known = self.events.time_us()
        if not (known | ~self.located).all():
            start_us = self.picks.time_us()[0] - 1e6 * np.nan_to_num(self.picks["travel_time_s"])
            earliest = pd.Series(start_us).groupby(self.owner).min().reindex(range(len(known)))
            time_us = np.where(known, time_us, earliest.fillna(0).to_numpy(np.int64))
        return time_us, known

    def rows_in(self, kept: pd.DataFrame, keys: list[str]) -> Integers:
        """Each pick's position among the rows read again from the records, or -1 if it is new.

        A row that was added or changed since it was read is new.
        """
        keys = [key for key in keys if key in self.picks.table]
        if kept.empty or not len(self.picks):
            return np.full(len(self.picks), -1)
        own = self.picks.table[keys].assign(event=self.owner, time=self.picks.time_us()[0])
        theirs = kept[[*keys, "event"]].assign(time=microseconds(kept["time"]))
        both = pd.concat([own, theirs], ignore_index=True).fillna("")
        group = both.groupby(list(both.columns), sort=False).ngroup().to_numpy()
        ours, others = (
            pd.Index(part * len(both) + pd.Series(part).groupby(part).cumcount().to_numpy())
            for part in (group[: len(own)], group[len(own) :])
        )
        return np.asarray(others.get_indexer(ours), np.int64)


class CatalogueWriter(Writer):
    """A writer of whole chunks, for a format that holds picks with or without an origin."""

    keeps_failed = True
    # The records that it adds to, rather than build their events anew.
    own_record: ClassVar[type[Record]]

    def write(self, origins: pd.DataFrame, residuals: pd.DataFrame) -> None:
        loose = (residuals["event"] == UNASSOCIATED).to_numpy()
        if RECORD in residuals and residuals[RECORD][loose].notna().any():
            # They were in the input, so they stay, although nothing locates them.
            origins = pd.concat([origins, pd.DataFrame({"event": [UNASSOCIATED]})])
        self._write(origins, residuals)

    def write_picks(self, picks: pd.DataFrame) -> None:
        loose = [UNASSOCIATED] * bool((picks["event"] == UNASSOCIATED).any())
        self._write(pd.DataFrame({"event": event_ids(picks) + loose}), picks)

    def write_given(self, origins: pd.DataFrame) -> None:
        records = origin_records(origins)
        events = origins.filter(["event", "given_magnitude", "given_magnitude_type", "event_type"])
        cells = pd.Series([records.get(event) for event in events["event"]], dtype=object)
        nothing = pd.DataFrame(dict.fromkeys(("event", "station", "phase"), pd.Series(dtype="str")))
        self._write(events.assign(**{RECORD: cells}), nothing)

    def chunk_bytes(self, chunk: Chunk) -> bytes:
        """Some events in the format."""
        raise NotImplementedError

    def _write(self, events: pd.DataFrame, picks: pd.DataFrame) -> None:
        events = with_event_columns(events.reset_index(drop=True), picks)
        self.note_nanoseconds(picks)
        for chunk in self._chunks(events, _with_stated(picks)):
            no_size = np.isnan(chunk.picks["amplitude_nm"]) & np.isnan(chunk.picks["amplitude"])
            is_built = np.array([not isinstance(each, self.own_record) for each in chunk.records])
            bare = no_size & (chunk.picks["period_s"] > 0) & is_built[chunk.owner]
            self.lose("periods without an amplitude", int(bare.sum()))
            self._stream.write(self.chunk_bytes(chunk))
            self._stream.flush()

    def _chunks(self, events: pd.DataFrame, picks: pd.DataFrame) -> Iterator[Chunk]:
        ids = pd.Index(events["event"].astype("str"))
        index, distinct = pd.factorize(picks["event"])
        owner = ids.get_indexer(pd.Index(distinct).astype("str"))[index]
        if len(owner) and (owner[0] < 0 or (np.diff(owner) < 0).any()):
            order = np.argsort(owner, kind="stable")[(owner < 0).sum() :]
            picks, owner = picks.iloc[order], owner[order]
        offsets = np.searchsorted(owner, np.arange(len(ids) + 1))
        records = self._records(picks, owner, ids)
        if RECORD in events:
            records = events[RECORD].tolist()
        if repeats := _repeated(records):
            # An event that was split keeps its text once; the other parts are built anew.
            records = [None if at in repeats else each for at, each in enumerate(records)]
            names = picks.reindex(columns=["pick_id"])["pick_id"].astype(object)
            picks = picks.assign(pick_id=names.mask(np.isin(owner, list(repeats)), "").to_numpy())
        cuts = np.flatnonzero(np.diff(offsets[:-1] // _PICKS_AT_ONCE, prepend=-1))
        for first, end in pairwise([*cuts.tolist(), len(ids)]):
            own = Columns(picks.iloc[offsets[first] : offsets[end]])
            edges = offsets[first : end + 1] - offsets[first]
            yield Chunk(Columns(events.iloc[first:end]), own, edges, records[first:end])

    def _records(self, picks: pd.DataFrame, owner: Integers, ids: pd.Index) -> list[Record | None]:
        records: list[Record | None] = [None] * len(ids)
        if RECORD not in picks or picks.empty:
            return records
        cells = picks[RECORD].to_numpy(object)
        identity = np.fromiter(map(id, cells), np.int64, len(cells))
        changes = np.flatnonzero(np.append(True, (np.diff(identity) != 0) | (np.diff(owner) != 0)))
        neighbours: dict[str, Record] = {}
        lost = set()
        for event, cell in zip(owner[changes].tolist(), cells[changes], strict=True):
            if isinstance(cell, Record):
                neighbours |= cell.neighbours
                records[event] = first = records[event] or cell
                if not cell.is_copy_of(first):
                    lost.add(event)
            elif isinstance(cell, str) and cell:
                lost.add(event)
        self.lose("what events held beyond their picks, if joined or saved as tables", len(lost))
        if neighbours:
            records = [own or neighbours.get(e) for own, e in zip(records, ids, strict=True)]
        return records


def _repeated(records: list[Record | None]) -> set[int]:
    first: dict[int, int] = {}
    return {at for at, each in enumerate(records) if each and first.setdefault(id(each), at) != at}


def _with_stated(picks: pd.DataFrame) -> pd.DataFrame:
    if "stated_weight" in picks:
        return picks
    given = Columns(picks)
    is_result = np.isnan(given["weight"]) | equals(given.text("status"), "outlier")
    return picks.assign(
        stated_uncertainty_s=given["uncertainty_s"],
        stated_weight=np.where(is_result, 1.0, given["weight"]),
    )
