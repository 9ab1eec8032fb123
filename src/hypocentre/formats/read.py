"""Files to tables. A source is a path, "-" for standard input, or a file object."""

from collections.abc import Iterable, Iterator
from typing import Unpack

import pandas as pd

from hypocentre.errors import InputError
from hypocentre.formats.loading.checked_tables import joined, read_main, read_table
from hypocentre.formats.loading.events import CHUNK_PICKS as CHUNK_PICKS
from hypocentre.formats.loading.events import all_picks, chunks_of
from hypocentre.formats.loading.pick_stream import PickStream
from hypocentre.formats.loading.separation import separated
from hypocentre.formats.loading.station_files import read_station_files
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.read_options import ReadKeywords, ReadOptions
from hypocentre.formats.sources.source import Source, SourceLike

Sources = SourceLike | Iterable[SourceLike]


def read_picks(sources: Sources, **options: Unpack[ReadKeywords]) -> pd.DataFrame:
    """Read picks in any known format, recognised by content.

    Parameters
    ----------
    sources
        A path, "-" or a file object, or several. Any of them may be gzip.
    input_format
        The name of the format, where recognition fails. "stations=NAME" names it for one kind of
        table only, and several such texts may be given.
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
    columns
        The columns of a table without a usable header, such as "station,phase,time"; "-" skips
        one. With several such texts, each serves the kind of table that it makes.
    weights
        "codes" if a table's weights are HYPO71's codes, "factors" to say that they are not.
    score_error_s
        Give a pick that has a picker's score the uncertainty `score_error_s / sqrt(score)`.
    keep_origins
        Let each event's origin go with its picks, in the column `source_record`, so that QuakeML
        and Nordic can be written with it. Those formats and ISF always keep theirs.

    Returns
    -------
    DataFrame
        event, station, phase, time, and what else the file gives. Picks that belong to no event
        have the event "-1". `attrs["empty_events"]`, if present, maps the id of each event
        without picks to the id of the event before it.
    """
    return all_picks(PickStream(_several(sources), ReadOptions(**options), live=False))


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
    stream = PickStream(_several(sources), ReadOptions(**options), live=grouped)
    yield from chunks_of(stream, chunk_picks, grouped)


def read_stations(sources: Sources, **options: Unpack[ReadKeywords]) -> pd.DataFrame:
    """Read stations from files or folders of files, with the options of `read_picks` and these.

    Parameters
    ----------
    crs
        Where x and y lie on the Earth: a projected system such as "EPSG:32633", "LAT,LON" of
        their origin, "LAT,LON,X_AZIMUTH,Y_AZIMUTH", or a NonLinLoc TRANS statement. Stations in
        degrees get an x and a y in it.
    coordinate_unit
        "m", "km", "mm" or "ft", for x and y whose names have none.
    z_direction
        "up" or "down".
    """
    return read_station_files(_several(sources), ReadOptions(**options))


def read_model(source: SourceLike, **options: Unpack[ReadKeywords]) -> pd.DataFrame:
    """Read a model; `attrs["kind"]` is "layered", "curves" or "spherical".

    A model of S speeds alone has the column vs_km_s and no vp_km_s.
    """
    return _as_it_is(_read(source, "model", options))


def read_origins(source: SourceLike, **options: Unpack[ReadKeywords]) -> pd.DataFrame:
    """Read origins, from a table or any format that holds them, as all that `locate` writes do."""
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
    return kind, separated(table) if kind == "picks" else _as_it_is(table)


def _as_it_is(model: pd.DataFrame) -> pd.DataFrame:
    """With S speeds under their own name, where a file holds no others."""
    is_s = model.attrs.get("wave") == "S" and "vs_km_s" not in model
    return model.rename(columns={"vp_km_s": "vs_km_s"}) if is_s else model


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
