"""The picks of several sources as one stream, with each event under an id of its own."""

import io
from collections.abc import Iterator, Sequence
from pathlib import PurePath

import pandas as pd

from hypocentre.errors import InputError, counted, listed, warn
from hypocentre.formats.loading.checked_tables import read_parts
from hypocentre.formats.loading.recognition import kinds_held
from hypocentre.formats.sources import limits
from hypocentre.formats.sources.read_options import ReadOptions
from hypocentre.formats.sources.source import NoRowsError, Source, SourceLike
from hypocentre.tables import UNASSOCIATED, microseconds, source_of

# Picks under one id in two files are one event only if they come this close in time.
_SAME_EVENT_US = 60_000_000


class PickStream:
    """Iterates over checked parts of the picks; an event may continue in a later part.

    Attributes
    ----------
    empty_events
        The events without picks so far, each with the id of the event before it, or "".
    progress
        The fraction of the input read so far; None for a pipe.
    also_held
        For "stations" and "model", the sources read so far that hold those too, to be read again.
    """

    def __init__(self, sources: Sequence[SourceLike], options: ReadOptions, live: bool) -> None:
        self.empty_events: dict[str, str] = {}
        self.progress: float | None = None
        self.also_held: dict[str, list[SourceLike]] = {"stations": [], "model": []}
        self._sources, self._options, self._live = sources, options, live
        self._last_event = ""
        self._spans_us: dict[str, tuple[int, int]] = {}
        self._named: list[str] = []
        self._renamed: list[str] = []
        self._merged: list[str] = []
        self._without_picks: list[str] = []

    def __iter__(self) -> Iterator[pd.DataFrame]:
        for position, given in enumerate(self._sources):
            with Source(given, self._options, live=self._live) as source:
                ids: dict[str, str] = {UNASSOCIATED: UNASSOCIATED}
                for part in self._parts(source, given):
                    numbered = part.attrs.pop("numbered", False)
                    every_event = part.attrs.pop("events", ())
                    if len(self._sources) > 1:
                        self._keep_apart(part, ids, numbered, len(every_event))
                    self._note_empty(part, every_event, ids, numbered)
                    read = source.fraction_read()
                    self.progress = read and (position + read) / len(self._sources)
                    yield part
        self._warn()

    def _parts(self, source: Source, given: SourceLike) -> Iterator[pd.DataFrame]:
        """A file without picks stops the run only if no other has any."""
        try:
            self._note_held(source, given)
            yield from read_parts(source, "picks")
            _warn_of_idle_options(source)
        except NoRowsError:
            self._without_picks.append(source.name)
            if len(self._without_picks) == len(self._sources):
                raise

    def _note_held(self, source: Source, given: SourceLike) -> None:
        # With --columns for each kind, a table might seem to be all of them.
        held = [] if source.options.columns else kinds_held(source)
        for kind in self.also_held.keys() & held if "picks" in held else ():
            if source.fraction_read() is None:
                given = io.BytesIO(source.open().read())
                given.name = source.name
            self.also_held[kind].append(given)

    def _keep_apart(
        self, part: pd.DataFrame, ids: dict[str, str], numbered: bool, n_events: int
    ) -> None:
        times = pd.Series(microseconds(part["time"])).groupby(part["event"].to_numpy(), sort=False)
        spans = times.agg(["min", "max"])
        for event, first, last in zip(spans.index.tolist(), *spans.T.to_numpy(), strict=True):
            if event in ids:
                continue
            if numbered:
                alone = max(len(spans), n_events) == 1
                ids[event] = self._free_id(part, "" if alone else event)
                self._named.append(ids[event])
            elif (span := self._spans_us.get(event)) is None:
                ids[event] = event
            elif first - _SAME_EVENT_US <= span[1] and span[0] <= last + _SAME_EVENT_US:
                ids[event] = event
                self._merged.append(event)
            else:
                ids[event] = self._free_id(part, event)
                self._renamed.append(ids[event])
            self._spans_us.setdefault(ids[event], (first, last))
        if any(ids[event] != event for event in spans.index):
            part["event"] = part["event"].map({e: ids[e] for e in spans.index}).astype("str")

    def _free_id(self, part: pd.DataFrame, event: str) -> str:
        path = PurePath(source_of(part) or "")
        suffix = f":{event}" if event else ""
        names = [path.stem, path.name, str(path), f"{path}:{len(self._spans_us)}"]
        return next(name + suffix for name in names if name + suffix not in self._spans_us)

    def _note_empty(
        self, part: pd.DataFrame, every_event: Sequence[str], ids: dict[str, str], numbered: bool
    ) -> None:
        present = set(part["event"].unique()) if len(every_event) else set()
        for event in map(str, every_event):
            name = ids.get(event, event)
            if name in present:
                self._last_event = name
                continue
            if len(self._sources) > 1:
                name = self._free_id(part, event) if numbered or name in self._spans_us else name
                self._spans_us[name] = (2**62, -(2**62))
            self.empty_events[name] = self._last_event
        if not len(every_event):
            self._last_event = part["event"].iloc[-1]

    def _warn(self) -> None:
        if self._without_picks:
            warn(f"there are no picks in {listed(self._without_picks)}")
        if self._named:
            warn(f"events without an id are named after their files: {listed(self._named, 4)}")
        if self._renamed:
            warn(
                f"{counted(len(self._renamed), 'event')} had the id of another event in an "
                f"earlier file, and took the file's name as well: {listed(self._renamed, 4)}"
            )
        if self._merged:
            warn(
                "picks with the same event id and time in several files are taken as one event: "
                f"{listed(self._merged)}"
            )


def _warn_of_idle_options(source: Source) -> None:
    if source.options.score_error_s and "score_error_s" not in source.applied:
        warn("--score-error has no effect: the picks have no column of scores", source.name)
    if source.options.weights == "codes" and "weights" not in source.applied:
        warn("--weights codes has no effect: it is for a table's weight column", source.name)


def check_sizes(picks: pd.DataFrame) -> None:
    """Refuse an event with more picks than any real one has."""
    if len(picks) <= limits.PICKS_PER_EVENT:
        return
    sizes = picks["event"].value_counts().drop(UNASSOCIATED, errors="ignore")
    if len(sizes) and sizes.iloc[0] > limits.PICKS_PER_EVENT:
        raise InputError(
            f"event {sizes.index[0]} has more picks than the limit of "
            f"{limits.PICKS_PER_EVENT:,}; check the event column",
            source_of(picks),
        )
