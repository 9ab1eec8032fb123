"""A stream of picks cut into chunks of whole events, in bounded memory."""

import pickle
import tempfile
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from contextlib import closing
from itertools import repeat
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Integers
from hypocentre.errors import InputError
from hypocentre.formats.loading.checked_tables import joined, with_all_columns
from hypocentre.formats.loading.pick_stream import check_sizes
from hypocentre.tables import UNASSOCIATED, line_of, source_of

# Beyond this many picks (about 60 bytes each), chunks wait in a temporary file.
HELD_PICKS = 3_000_000
# An event first met with fewer picks is given this much room: the rest may come later.
_USUAL_PICKS = 16


def regrouped(parts: Iterable[pd.DataFrame], chunk_picks: int) -> Iterator[pd.DataFrame]:
    """Read everything, then yield whole events, wherever their picks were.

    Each event is assigned to a chunk when first met, and each part is dealt out to the chunks.
    `attrs["progress"]` is the fraction of all picks yielded so far.
    """
    with closing(_Shelf()) as shelf:
        _deal(parts, chunk_picks, shelf)
        done = 0
        for chunk in shelf.emptied():
            done += len(chunk)
            chunk.attrs["progress"] = done / shelf.n_picks
            yield chunk


def as_grouped(parts: Iterable[pd.DataFrame], chunk_picks: int) -> Iterator[pd.DataFrame]:
    """Yield events as soon as the next begins, given that each one's picks are together."""
    seen: set[str] = set()
    waiting: list[pd.DataFrame] = []
    current = None
    for part in parts:
        ids, runs, starts = event_runs(part)
        cuts = []
        for event, start in zip(map(ids.__getitem__, runs.tolist()), starts.tolist(), strict=True):
            if event in (current, UNASSOCIATED):
                continue
            if event in seen:
                raise InputError(
                    f"event {event} comes again after other events, so the picks are not "
                    "grouped; sort them by event, or leave out --grouped",
                    source_of(part),
                    line_of(part, start),
                )
            seen.add(current := event)
            cuts.append(start)
        begin = 0
        for cut in cuts:
            if cut - begin >= chunk_picks or cut == cuts[-1]:
                if finished := [piece for piece in (*waiting, part.iloc[begin:cut]) if len(piece)]:
                    yield joined(finished)
                waiting, begin = [], cut
        waiting = [joined([*waiting, part.iloc[begin:]])]
        check_sizes(waiting[0])
    yield from waiting


def event_runs(part: pd.DataFrame) -> tuple[list[str], Integers, Integers]:
    """The distinct ids; and for each run of rows with one event, which it is and its first row."""
    events = pa.chunked_array(pa.array(part["event"]))
    changes = pc.not_equal(events[1:], events[:-1]).to_numpy()
    starts = np.concatenate([[0], np.flatnonzero(changes) + 1])
    heads = events.take(starts).combine_chunks().dictionary_encode()
    return heads.dictionary.to_pylist(), heads.indices.to_numpy().astype(np.int64), starts


def _deal(parts: Iterable[pd.DataFrame], chunk_picks: int, shelf: "_Shelf") -> None:
    chunk_of: dict[str, int] = {}
    room_given = 0
    for part in parts:
        ids, runs, starts = event_runs(part)
        lengths = np.diff(starts, append=len(part))
        known = np.fromiter(map(chunk_of.get, ids, repeat(-1)), np.int64, len(ids))
        # Unassociated picks stay where they are; an event goes where it is first met.
        loose = runs == (ids.index(UNASSOCIATED) if UNASSOCIATED in ids else -1)
        first = np.diff(np.maximum.accumulate(runs), prepend=-1) > 0
        room = np.where(
            loose, lengths, np.maximum(lengths, _USUAL_PICKS) * (first & (known[runs] < 0))
        )
        here = (room_given + np.cumsum(room) - room) // chunk_picks
        known = np.where(known < 0, here[first], known)
        chunk_of.update(zip(ids, known.tolist(), strict=True))
        chunks, room_given = np.where(loose, here, known[runs]), room_given + int(room.sum())
        rows = np.repeat(chunks, lengths)
        if (np.diff(chunks) < 0).any():
            order = np.argsort(rows, kind="stable")
            part, rows = part.iloc[order], rows[order]
        edges = np.searchsorted(rows, present := np.unique(chunks)).tolist()
        for chunk, begin, end in zip(present.tolist(), edges, [*edges[1:], None], strict=True):
            shelf.add(chunk, part.iloc[begin:end])


class _Shelf:
    """The pieces of each chunk: in memory at first, in a private file once they are many."""

    def __init__(self) -> None:
        self.n_picks = 0
        self._held: dict[int, list[pd.DataFrame]] = defaultdict(list)
        self._stored: dict[int, list[int]] = defaultdict(list)
        self._n_held = 0
        self._types: dict[Hashable, Any] = {}
        self._file: IO[bytes] | None = None

    def add(self, chunk: int, piece: pd.DataFrame) -> None:
        self._held[chunk].append(piece)
        self._types |= piece.dtypes.to_dict()
        self.n_picks += len(piece)
        self._n_held += len(piece)
        if self._n_held > (HELD_PICKS // 4 if self._file else HELD_PICKS):
            self._store()

    def emptied(self) -> Iterator[pd.DataFrame]:
        for chunk in sorted({*self._held, *self._stored}):
            stored = [piece for at in self._stored.pop(chunk, []) for piece in self._load(at)]
            yield with_all_columns(joined(stored + self._held.pop(chunk, [])), self._types)

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _store(self) -> None:
        self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
        while self._held:
            chunk, pieces = self._held.popitem()
            self._stored[chunk].append(self._file.tell())
            pickle.dump(pieces, self._file, pickle.HIGHEST_PROTOCOL)
        self._n_held = 0

    def _load(self, offset: int) -> list[pd.DataFrame]:
        assert self._file
        self._file.seek(offset)
        pieces: list[pd.DataFrame] = pickle.load(self._file)
        return pieces
