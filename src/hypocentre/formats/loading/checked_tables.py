"""From one source to checked tables, whatever the format."""

import re
from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import partial
from types import ModuleType
from typing import Any

import pandas as pd

from hypocentre import tables
from hypocentre.coordinates.system import with_both
from hypocentre.errors import muted, warn
from hypocentre.formats import readers
from hypocentre.formats.loading.checking import checked_parts
from hypocentre.formats.loading.recognition import doubt_about, kinds_held, reader_for
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import NoRowsError, NothingHeldError, Source
from hypocentre.formats.tabular import reader as table


def read_table(source: Source, kind: Kind) -> pd.DataFrame:
    """The one table of a kind that a source holds."""
    return joined(list(read_parts(source, kind)))


def read_parts(source: Source, kind: Kind) -> Iterator[pd.DataFrame]:
    """A source's table in checked parts: several where its reader has `stream_picks`."""
    reader, found = reader_for(source, kind), False
    keep = _origin_keeper(reader, source) if kind == "picks" else None
    for part in checked_parts(reader, source, kind):
        found = True
        part = keep(part) if keep else part
        if kind == "stations":
            part = with_both(part, source.options.crs, source.options.coordinate_unit)
        yield part
    if not found:
        raise _nothing_held(reader, source, kind)


def _origin_keeper(
    reader: ModuleType, source: Source
) -> Callable[[pd.DataFrame], pd.DataFrame] | None:
    """What adds a source's origins to its picks, if that is asked for and they would be lost."""
    if not source.options.keep_origins or not readers.has_origins_apart(reader):
        return None
    from hypocentre.formats.catalogues.origin_records import origin_records, with_records

    # Any fault of an event's line is reported with the picks; one of its values is reported here.
    trial = source.on_trial()
    with muted():
        parts = list(checked_parts(reader, trial, "origins"))
    for message, line, _ in trial.faults[:1] if trial.faults else ():
        warn(f"an origin that cannot be read is left out: {message}", source.name, line)
    return partial(with_records, records=origin_records(joined(parts))) if parts else None


def read_main(source: Source) -> tuple[Kind, list[pd.DataFrame]]:
    """The parts of the main thing that a source holds, of picks, stations and a model."""
    held = kinds_held(source)
    wanted: list[Kind] = [kind for kind in held if kind in ("picks", "stations", "model")]
    errors = []
    for kind in wanted or [table.nearest_kind(source) if not held else "picks"]:
        try:
            return kind, list(read_parts(source, kind))
        except NothingHeldError as error:
            errors.append(error)
    others = [kind for kind in held if kind in ("origins", "differential")]
    hint = f"; --as {others[0]} takes its {readers.in_words(others[0])}" if others else ""
    message = re.sub(r"no \w+ (?=in a known)", "no picks, stations or model ", errors[0].message)
    raise NothingHeldError(message + hint, source.name)


def joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """Parts as one table. Line numbers are kept only if they all refer to one file."""
    if len(parts) == 1:
        return parts[0]
    names = list(dict.fromkeys(str(tables.source_of(part)) for part in parts))
    types = {name: dtype for part in parts for name, dtype in part.dtypes.items()}
    alike = [with_all_columns(part, types) for part in parts]
    whole = pd.concat(alike, ignore_index=len(names) > 1)
    whole.attrs = parts[0].attrs | {"source": ", ".join(names[:3]) + ", ..." * (len(names) > 3)}
    return whole


def with_all_columns(part: pd.DataFrame, types: Mapping[Hashable, Any]) -> pd.DataFrame:
    """A part with the optional columns that other parts have, empty."""
    if list(part.columns) == list(types):
        return part
    absent = {
        name: pd.Series(_neutral(str(name)), part.index, dtype)
        for name, dtype in types.items()
        if name not in part
    }
    whole = part.assign(**{str(name): column.array for name, column in absent.items()})
    return whole[list(types)]


def _neutral(column: str) -> object:
    return "" if column in tables.TEXTS else tables.NEUTRAL.get(column)


def _nothing_held(reader: ModuleType, source: Source, kind: Kind) -> NothingHeldError:
    message = f"the file holds no {readers.in_words(kind)}"
    if readers.reads(reader, kind):
        return NoRowsError(message + doubt_about(source, kind), source.name)
    held = " and ".join(map(readers.in_words, readers.kinds_held(reader, source)))
    return NothingHeldError(f"{message}: its format is for {held}", source.name)
