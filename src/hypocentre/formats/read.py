"""Files to tables. A source is a path, "-" for standard input, or a file object."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Unpack

import pandas as pd

from hypocentre.errors import InputError, listed, warn
from hypocentre.formats.loading import pick_chunks as chunks
from hypocentre.formats.loading.checked_tables import joined, read_main, read_table
from hypocentre.formats.loading.pick_stream import PickStream, check_sizes
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.read_options import ReadKeywords, ReadOptions
from hypocentre.formats.sources.source import NothingHeldError, Source, SourceLike

Sources = SourceLike | Iterable[SourceLike]

CHUNK_PICKS = 100_000


def read_picks(sources: Sources, **options: Unpack[ReadKeywords]) -> pd.DataFrame:
    """Read picks in any known format, recognised by content.

    Parameters
    ----------
    sources
        A path, "-" or a file object, or several. Any of them may be gzip.
    input_format
        The name of the format, where recognition fails.
    skip_bad_rows
        Leave out unreadable rows with a warning, rather than stop at the first.
    encoding
        The code page of a file that is not Unicode. Default: Windows-1252.
    date_order
        "dmy", "mdy" or "ymd", for dates such as 03/04/2020.
    date
        The day of times that have no date.
    whole_minutes
        Accept a table whose times all lack seconds.
    elevation_unit
        "m" or "km", for a table's elevations.
    sampling_rate_hz
        For picks given as sample numbers. Default: 100.

    Returns
    -------
    DataFrame
        event, station, phase, time, and what else the file gives. Picks that belong to no event
        have the event "-1". `attrs["empty_events"]`, if present, maps the id of each event
        without picks to the id of the event before it.
    """
    stream = PickStream(_several(sources), ReadOptions(**options), live=False)
    picks = joined(list(stream))
    check_sizes(picks)
    if stream.empty_events:
        picks.attrs["empty_events"] = stream.empty_events
    return picks


def iter_picks(
    sources: Sources,
    *,
    chunk_picks: int = CHUNK_PICKS,
    grouped: bool = False,
    **options: Unpack[ReadKeywords],
) -> Iterator[pd.DataFrame]:
    """Read picks as `read_picks` does, in chunks of whole events and in bounded memory.

    Events come in order of first appearance, and the rows of a chunk in input order.

    Parameters
    ----------
    chunk_picks
        About how many picks a chunk has.
    grouped
        A promise that each event's picks are together, so that it can be yielded as soon as the
        next begins. Without it all input is read and checked first.

    Yields
    ------
    DataFrame
        With `attrs["progress"]`, the fraction done; None for a grouped pipe.
    """
    if chunk_picks < 1:
        raise InputError("chunk_picks must be 1 or more")
    stream = PickStream(_several(sources), ReadOptions(**options), live=grouped)
    for chunk in (chunks.as_grouped if grouped else chunks.regrouped)(stream, chunk_picks):
        check_sizes(chunk)
        chunk.attrs.setdefault("progress", stream.progress)
        if waiting := stream.empty_events:
            here = {"", *chunk["event"].unique()}
            empty = [event for event, previous in waiting.items() if previous in here]
            chunk.attrs["empty_events"] = {event: waiting.pop(event) for event in empty}
        yield chunk


def read_stations(sources: Sources, **options: Unpack[ReadKeywords]) -> pd.DataFrame:
    """Read stations from files or folders of files; the options are those of `read_picks`."""
    parts = []
    for source in _several(sources):
        if isinstance(source, str | os.PathLike) and Path(source).is_dir():
            parts.append(_stations_in_folder(Path(source), options))
        else:
            parts.append(_read(source, "stations", options))
    return joined(parts)


def read_model(source: SourceLike, **options: Unpack[ReadKeywords]) -> pd.DataFrame:
    """Read a model; `attrs["kind"]` is "layered", "curves" or "spherical"."""
    return _read(source, "model", options)


def read_origins(source: SourceLike, **options: Unpack[ReadKeywords]) -> pd.DataFrame:
    """Read origins, such as those that `locate` writes as CSV, JSON or JSON Lines."""
    return _read(source, "origins", options)


def read_station_terms(source: SourceLike, **options: Unpack[ReadKeywords]) -> pd.DataFrame:
    """Read station terms: station, phase, term_s."""
    return _read(source, "station_terms", options)


def read_main_table(
    source: SourceLike, **options: Unpack[ReadKeywords]
) -> tuple[str, pd.DataFrame]:
    """Read the picks, stations or model that a file holds, and say which it is."""
    with Source(source, ReadOptions(**options)) as opened:
        kind, parts = read_main(opened)
    events = [event for part in parts for event in part.attrs.pop("events", ())]
    table = joined(parts)
    present = set(table["event"].unique()) if events else set()
    if empty := [event for event in events if event not in present]:
        table.attrs["empty_events"] = dict.fromkeys(empty, "")
    return kind, table


def _read(given: SourceLike, kind: Kind, options: ReadKeywords) -> pd.DataFrame:
    with Source(given, ReadOptions(**options)) as source:
        return read_table(source, kind)


def _several(sources: Sources) -> list[SourceLike]:
    if isinstance(sources, str | bytes | pd.DataFrame) or not isinstance(sources, Iterable):
        return [sources]
    several = [sources] if hasattr(sources, "read") else list(sources)
    if not several:
        raise InputError("no file was given")
    return several  # type: ignore[return-value]


def _stations_in_folder(folder: Path, options: ReadKeywords) -> pd.DataFrame:
    parts, others = [], []
    for path in sorted(p for p in folder.iterdir() if p.is_file() and p.name[0] != "."):
        try:
            parts.append(_read(path, "stations", options))
        except NothingHeldError:
            others.append(path.name)
    if not parts:
        raise InputError("the folder holds no station file", str(folder))
    if others:
        warn(f"no stations were found in {listed(others)}", str(folder))
    stations = joined(parts).reset_index(drop=True)
    stations.attrs["source"] = str(folder)
    return stations
