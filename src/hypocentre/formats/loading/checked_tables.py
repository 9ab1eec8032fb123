"""From one source to checked tables, whatever the format."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from types import ModuleType
from typing import Any

import pandas as pd

from hypocentre import model_tables, tables
from hypocentre.formats import readers
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import NoRowsError, NothingHeldError, Source
from hypocentre.formats.tabular import reader as table

Check = Callable[[pd.DataFrame], pd.DataFrame]

_CHECKS: dict[str, Check] = {
    "picks": tables.as_picks,
    "stations": tables.as_stations,
    "origins": tables.as_origins,
    "station_terms": tables.as_station_terms,
    "layered": model_tables.as_layers,
    "curves": model_tables.as_curves,
    "spherical": model_tables.as_nodes,
    "gridded": model_tables.as_grid,
}


def read_table(source: Source, kind: Kind) -> pd.DataFrame:
    """The one table of a kind that a source holds."""
    return joined(list(read_parts(source, kind)))


def read_parts(source: Source, kind: Kind) -> Iterator[pd.DataFrame]:
    """A source's table in checked parts: several where its reader has `stream_picks`."""
    reader = _reader(source)
    parts: Iterator[pd.DataFrame] = iter(())
    if kind == "picks" and hasattr(reader, "stream_picks"):
        parts = reader.stream_picks(source)
    elif hasattr(reader, f"read_{kind}"):
        parts = iter([getattr(reader, f"read_{kind}")(source)])
    found = False
    for part in parts:
        part.attrs["source"] = source.name
        if kind == "picks" and "event" not in part:
            part.attrs["numbered"] = True
        check = _CHECKS[part.attrs.setdefault("kind", "layered") if kind == "model" else kind]
        if len(checked := _without_bad_rows(part, check, source)):
            found = True
            yield checked
    if not found:
        raise _nothing_held(reader, source, kind)


def read_main(source: Source) -> tuple[Kind, list[pd.DataFrame]]:
    """The parts of the main thing that a source holds, of picks, stations and a model."""
    held = readers.kinds_held(_reader(source), source)
    wanted: list[Kind] = [kind for kind in held if kind in ("picks", "stations", "model")]
    errors = []
    for kind in wanted or ["picks"]:
        try:
            return kind, list(read_parts(source, kind))
        except NothingHeldError as error:
            errors.append(error)
    hint = "; --as origins takes its origins" if "origins" in held else ""
    raise NothingHeldError(errors[0].message + hint, source.name)


def joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """Parts as one table. Line numbers are kept only if they all refer to one file."""
    if len(parts) == 1:
        return parts[0]
    names = list(dict.fromkeys(str(tables.source_of(part)) for part in parts))
    whole = pd.concat(parts, ignore_index=len(names) > 1)
    _fill_gaps(whole)
    whole.attrs = parts[0].attrs | {"source": ", ".join(names[:3]) + ", ..." * (len(names) > 3)}
    return whole


def with_all_columns(part: pd.DataFrame, types: Mapping[Hashable, Any]) -> pd.DataFrame:
    """A part with the optional columns that other parts have, empty."""
    if list(part.columns) == list(types):
        return part
    absent = {
        name: pd.Series(tables.NEUTRAL.get(str(name)), part.index, dtype)
        for name, dtype in types.items()
        if name not in part
    }
    whole = part.assign(**{str(name): column.array for name, column in absent.items()})[list(types)]
    _fill_gaps(whole)
    return whole


def _fill_gaps(table: pd.DataFrame) -> None:
    for column in table.columns:
        neutral = "" if table[column].dtype == "str" else tables.NEUTRAL.get(column)
        if neutral is not None and table[column].hasnans:
            table[column] = table[column].where(table[column].notna(), neutral).infer_objects()


def _reader(source: Source) -> ModuleType:
    # Of a pipe that is still open, a table's header is enough; other formats get the full head.
    while source.live and not table.recognise(source.head.rpartition("\n")[0]):
        if not source.extend_head():
            break
    if not source.head.strip():
        raise NoRowsError("the file is empty", source.name)
    return readers.reader_for(source)


def _without_bad_rows(part: pd.DataFrame, check: Check, source: Source) -> pd.DataFrame:
    while len(part):
        try:
            return check(part)
        except tables.RowError as error:
            if not source.options.skip_bad_rows:
                raise
            for row in error.rows:
                source.bad_row(error.message, tables.line_of(part, row))
            part = part[~pd.RangeIndex(len(part)).isin(error.rows)]
    return part


def _nothing_held(reader: ModuleType, source: Source, kind: Kind) -> NothingHeldError:
    message = f"the file holds no {kind.replace('_', ' ')}"
    if readers.reads(reader, kind):
        return NoRowsError(message, source.name)
    held = " and ".join(readers.kinds_held(reader, source))
    return NothingHeldError(f"{message}: its format is for {held}", source.name)
