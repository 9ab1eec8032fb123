"""From one source to checked tables, whatever the format."""

import re
from collections.abc import Callable, Hashable, Iterator, Mapping
from types import ModuleType
from typing import Any, get_args

import pandas as pd

from hypocentre import tables
from hypocentre.coordinates.system import with_both
from hypocentre.formats import readers
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import NoRowsError, NothingHeldError, Source
from hypocentre.formats.tabular import reader as table
from hypocentre.tables import models as model_tables

Check = Callable[[pd.DataFrame], pd.DataFrame]

_CHECKS: dict[str, Check] = {
    "picks": tables.as_picks,
    "stations": tables.as_station_list,
    "origins": tables.as_origin_list,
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
    reader = _reader(source, kind)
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
            if kind == "stations":
                checked = with_both(checked, source.options.crs, source.options.coordinate_unit)
            yield checked
    if not found:
        raise _nothing_held(reader, source, kind)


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
    hint = "; --as origins takes its origins" if "origins" in held else ""
    message = re.sub(r"no \w+ (?=in a known)", "no picks, stations or model ", errors[0].message)
    raise NothingHeldError(message + hint, source.name)


def kinds_held(source: Source) -> list[Kind]:
    """What a source may hold, the main thing first."""
    stated = [kind for kind in get_args(Kind) if _is_stated(source, kind)]
    return stated or readers.kinds_held(_recognised(source), source)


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


def _is_stated(source: Source, kind: Kind) -> bool:
    if not source.options.columns or source.options.input_format:
        return False
    while source.live and source.extend_head():
        pass
    return table.is_stated(source, kind)


def _reader(source: Source, kind: Kind) -> ModuleType:
    if _is_stated(source, kind):
        return table
    reader = _recognised(source)
    # Bare rows of numbers may pass for another format, as a model does for hypoDD's stations.
    mistaken = not source.options.input_format and not readers.reads(reader, kind)
    return table if mistaken and table.is_bare(source, kind) else reader


def _recognised(source: Source) -> ModuleType:
    if "reader" not in source.memo:
        source.memo["reader"] = _recognise(source)
    reader: ModuleType = source.memo["reader"]
    return reader


def _recognise(source: Source) -> ModuleType:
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
            codes = part["station"].tolist() if "station" in part else None
            for position, row in enumerate(error.rows):
                message = error.message_about(row) if position < 100 else error.message
                source.bad_row(
                    message, tables.line_of(part, row), str(codes[row]) if codes else None
                )
            part = part[~pd.RangeIndex(len(part)).isin(error.rows)]
    return part


def _nothing_held(reader: ModuleType, source: Source, kind: Kind) -> NothingHeldError:
    message = f"the file holds no {kind.replace('_', ' ')}"
    if readers.reads(reader, kind):
        return NoRowsError(message, source.name)
    held = " and ".join(readers.kinds_held(reader, source))
    return NothingHeldError(f"{message}: its format is for {held}", source.name)
