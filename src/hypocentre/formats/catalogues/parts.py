"""From a reader's events and rows to tables of picks, and of origins."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from hypocentre.formats.catalogues.columns import as_column, as_text
from hypocentre.formats.catalogues.record import RECORD, Record, Summary
from hypocentre.formats.parsing.marks import Remarks
from hypocentre.formats.parsing.origin_lists import origin_table
from hypocentre.formats.parsing.pick_lists import Event, EventIds, EventNames, Origin
from hypocentre.formats.saving.event_writer import is_given
from hypocentre.formats.sources.source import Source
from hypocentre.tables import UNASSOCIATED


class Entry(NamedTuple):
    """An event: its id (empty if the file gives none), its text, and what its rows repeat."""

    id: str
    record: Record
    given_magnitude: float
    given_magnitude_type: str
    event_type: str

    @classmethod
    def of(cls, id: str, record: Record, summary: Summary) -> "Entry":
        given = summary.given_magnitude()
        return cls(id, record, given.value, given.type, summary.event_type)


@dataclass
class Batch:
    """Whole events, as a reader found them.

    Attributes
    ----------
    rows
        Their picks by line number, in order of `event`, which is a position among `entries`.
    faults
        By line number, why a row was left out.
    notes
        For each warning, the lines that it is about.
    """

    entries: list[Entry]
    rows: pd.DataFrame
    faults: Iterable[tuple[int, str]] = ()
    notes: dict[str, list[int]] = field(default_factory=dict)


def pick_parts(batches: Iterable[Batch], source: Source) -> Iterator[pd.DataFrame]:
    """A table for each batch, with the columns that it or an earlier one fills."""
    names, notes = EventNames(source), Remarks()
    kept = {"event", "station", "phase", "time", "uncertainty_s", "weight", RECORD}
    # A part is held back, since its last event may have to carry those that follow it.
    held: pd.DataFrame | None = None
    last: Record | None = None
    leading: dict[str, Record] = {}
    events: list[str] = []
    for batch in batches:
        for line, message in sorted(batch.faults):
            source.bad_row(message, line)
        for note, lines in batch.notes.items():
            notes.note(note, sorted(set(lines)))
        ids = [names.name(entry.id) for entry in batch.entries]
        counts = np.bincount(batch.rows["event"].to_numpy(np.intp), minlength=len(ids))
        for name, entry, count in zip(ids, batch.entries, counts.tolist(), strict=True):
            if not count:
                (last.neighbours if last else leading)[name] = entry.record
            elif name != UNASSOCIATED:
                entry.record.neighbours, leading, last = leading, {}, entry.record
        if len(batch.rows):
            if held is not None:
                yield _labelled(held, events, names)
                events = []
            held = _table(batch, ids, kept)
        events += ids
    names.warn()
    notes.warn(source)
    if held is not None:
        yield _labelled(held, events, names)


def _labelled(table: pd.DataFrame, events: list[str], names: EventNames) -> pd.DataFrame:
    table.attrs = {"events": EventIds(events), "numbered": names.numbered}
    return table


def _table(batch: Batch, ids: list[str], kept: set[str]) -> pd.DataFrame:
    owner = batch.rows["event"].to_numpy()
    _, records, magnitudes, kinds, types = zip(*batch.entries, strict=True)
    cells = np.fromiter(records, object, len(records))[owner]
    table = batch.rows.assign(
        event=as_column(as_text(ids).take(owner)),
        given_magnitude=np.array(magnitudes)[owner],
        given_magnitude_type=as_column(as_text(kinds).take(owner)),
        event_type=as_column(as_text(types).take(owner)),
        **{RECORD: pd.Series(cells, batch.rows.index, dtype=object)},
    )
    kept.update([name for name in table.columns if name not in kept and _is_filled(table[name])])
    return table[[name for name in table.columns if name in kept]]


def _is_filled(column: pd.Series) -> bool:
    return bool(is_given(column).any() if column.dtype.kind in "fb" else (column != "").any())


def origins_table(events: Iterable[tuple[int, str, Summary]], source: Source) -> pd.DataFrame:
    """The preferred origins of events, each given with its first line and its id."""

    def plain(line: int, event_id: str, summary: Summary) -> Event:
        given = summary.given_magnitude()
        origin = Origin(line, *summary.origins[0][:4]) if summary.origins else None
        return Event(event_id, [], given.value, given.type, summary.event_type, origin=origin)

    return origin_table((plain(*event) for event in events), source)
