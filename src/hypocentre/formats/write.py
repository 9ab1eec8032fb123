"""Origins and picks, written in any format, whole or chunk by chunk."""

import os
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pkgutil import resolve_name
from typing import IO, Protocol, cast

import pandas as pd

from hypocentre.coordinates.boundary import on_earth
from hypocentre.errors import InputError, listed
from hypocentre.formats.saving.atomic import atomic_file
from hypocentre.formats.saving.event_writer import Writer
from hypocentre.formats.saving.table_writer import TableWriter, finer_digits
from hypocentre.formats.writers import (
    GIVEN_ORIGIN_WRITERS,
    ORIGIN_FORMATS,
    PICK_FORMATS,
    STATION_WRITERS,
    TABLE_FORMATS,
    WRITERS,
    format_of,
)
from hypocentre.tables import as_origins, as_stations, source_of


class Located(Protocol):
    """What is needed of the result of `locate`."""

    @property
    def origins(self) -> pd.DataFrame: ...
    @property
    def residuals(self) -> pd.DataFrame: ...


def write_origins(
    locations: Located, path: str | os.PathLike[str], format: str | None = None
) -> None:
    """Write located events to a file, whole or not at all.

    Parameters
    ----------
    locations
        What `locate` returned.
    path
        The file to write.
    format
        "csv", "json", "jsonl", "parquet", "quakeml", "nordic", "seiscomp", "geojson", "hypodd",
        "nlloc" or "hypo71". Default: from the extension, where .xml is QuakeML, .nor Nordic,
        .scml SeisComP XML, .pha hypoDD, .hyp NonLinLoc and .sum HYPO71.
    """
    if not (format := format or format_of(path)):
        message = f"the extension does not name a format; give one of {listed(ORIGIN_FORMATS)}"
        raise InputError(message, os.fspath(path))
    finer = finer_digits(getattr(locations, "stations", pd.DataFrame()))
    with atomic_file(path) as stream, origin_writer(stream, format, finer) as write:
        write(*tables_for(locations, format))


def tables_for(locations: Located, format: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The origins and residuals: in their own frame for a table, and else in degrees."""
    if format in TABLE_FORMATS:
        return locations.origins, locations.residuals
    origins, residuals = on_earth(locations, format)
    if format in ("reloc", "growclust") and len(pairs := getattr(locations, "pairs", ())):
        from hypocentre.formats.saving.catalogue_rows import with_pair_statistics

        origins = with_pair_statistics(origins, cast("pd.DataFrame", pairs))
    return origins, residuals


@contextmanager
def origin_writer(
    stream: IO[bytes], format: str, finer: int = 0
) -> Iterator[Callable[[pd.DataFrame, pd.DataFrame], None]]:
    """Give a function that writes the origins and residuals of a chunk of events."""
    _check(format, ORIGIN_FORMATS, "origins")
    if format in TABLE_FORMATS:
        with TableWriter(stream, format) as table:
            yield lambda origins, _: table.write(origins, finer)
    else:
        writer = _writer(format, stream)
        yield writer.write
        writer.finish()


@contextmanager
def pick_writer(stream: IO[bytes], format: str) -> Iterator[Callable[[pd.DataFrame], None]]:
    """Give a function that writes the picks of a chunk of whole events."""
    _check(format, PICK_FORMATS, "picks")
    if format in TABLE_FORMATS:
        with TableWriter(stream, format, exact=True) as table:
            yield table.write
    else:
        writer = _writer(format, stream)
        yield writer.write_picks
        writer.finish()


def write_stations(stations: pd.DataFrame, stream: IO[bytes], format: str) -> None:
    """Write checked stations for another program."""
    _check(format, STATION_WRITERS, "stations")
    writer = _writer(format, stream)
    writer.write_stations(as_stations(stations))
    writer.finish()


def write_given_origins(origins: pd.DataFrame, stream: IO[bytes], format: str) -> None:
    """Write origins that were read from a file, for another program."""
    _check(format, GIVEN_ORIGIN_WRITERS, "origins")
    origins = as_origins(origins).reset_index(drop=True)
    if "event" not in origins:
        origins["event"] = (origins.index + 1).astype("str")
    if (again := origins["event"].duplicated()).any():
        message = f"event {origins['event'][again].iloc[0]} has several origins; keep one"
        raise InputError(message, source_of(origins))
    writer = _writer(format, stream)
    writer.write_given(origins)
    writer.finish()


def _writer(format: str, stream: IO[bytes]) -> Writer:
    kind: type[Writer] = resolve_name(f"hypocentre.formats.{WRITERS[format].writer}")
    return kind(stream)


def _check(format: str, known: Collection[str], what: str) -> None:
    if format not in known:
        raise InputError(f"{what} cannot be written as {format!r}; choose from {listed(known)}")
