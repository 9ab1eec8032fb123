"""Tables: the native ones and those of pickers and associators, with a header or without; as
delimited text, an Excel workbook, Parquet, JSON or JSON Lines.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import pandas as pd

from hypocentre.errors import listed, warn
from hypocentre.formats.readers import Kind, fallback_hint, in_words
from hypocentre.formats.sources.source import NothingHeldError, Source
from hypocentre.formats.tabular import (
    build,
    delimited,
    models,
    parquet,
    records,
    stations,
    workbook,
)
from hypocentre.formats.tabular.cells import Cells
from hypocentre.formats.tabular.header import Header
from hypocentre.formats.tabular.headerless.layout import stated_header
from hypocentre.formats.tabular.headerless.sheets import bare_blocks, is_binary
from hypocentre.formats.tabular.picks import rows
from hypocentre.formats.tabular.times import TimeReader

_EXAMPLES = {
    "picks": "event,station,phase,time",
    "stations": "station,latitude,longitude,elevation_m",
    "model": "depth_km,vp_km_s,vs_km_s",
    "origins": "event,time,latitude,longitude,depth_km",
    "station_terms": "station,phase,term_s",
    "differential": "event1,event2,station,phase,dt_s",
}

_RENAME = "; --columns names them all anew"

Sheet = tuple[str, Header, Iterable[Cells]]


def recognise(head: str) -> bool:
    if head.startswith((workbook.MAGIC, parquet.MAGIC)):
        return True
    if header := records.first_header(head):
        return bool(header.kinds())
    layout = None if head.lstrip().startswith("<") else delimited.find_layout(head)
    if layout is None or not layout.header.kinds():
        return False
    # Bulletins and FDSN text have such lines too, so they are asked first.
    loose = layout.delimiter in (delimited.SPACES, "|")
    return not loose or (layout.is_first and not layout.commented and layout.delimiter != "|")


def holds(source: Source) -> list[str]:
    kinds = [kind for _, header, _ in sheets(source) for kind in header.kinds()[:1]]
    stated = [kind for kind in _EXAMPLES if is_stated(source, kind)]
    return stated or list(dict.fromkeys(kinds)) or [k for k in _EXAMPLES if is_bare(source, k)]


def nearest_kind(source: Source) -> Kind:
    """The kind of table that a header lacks the fewest columns for."""
    headers = [header for _, header, _ in sheets(source)]
    kinds: list[Kind] = ["picks", "stations", "model"]
    return min(kinds, key=lambda kind: min((len(h.missing(kind)) for h in headers), default=0))


def is_bare(source: Source, kind: str) -> bool:
    """Whether a source reads as a kind of table without a header."""
    return bare_blocks(source, kind) is not None


def is_stated(source: Source, kind: str) -> bool:
    """Whether `--columns` names the columns of a source, as a kind of table."""
    return stated_header(source.options, kind) is not None and is_bare(source, kind)


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return rows.picks(_blocks(source, "picks"), source)


def stream_differential(source: Source) -> Iterator[pd.DataFrame]:
    return map(build.differential, _blocks(source, "differential"))


def read_picks(source: Source) -> pd.DataFrame:
    return _whole(list(stream_picks(source)))


def _whole(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(parts) if parts else pd.DataFrame()


def read_model(source: Source) -> pd.DataFrame:
    return models.model(_blocks(source, "model"), source.name)


def _read(
    kind: str, builder: Callable[[Cells, TimeReader], pd.DataFrame], source: Source
) -> pd.DataFrame:
    times = TimeReader(source)
    return _whole([builder(cells, times) for cells in _blocks(source, kind)])


read_stations = partial(_read, "stations", stations.stations)
read_origins = partial(_read, "origins", build.origins)
read_station_terms = partial(_read, "station_terms", build.station_terms)


def sheets(source: Source) -> list[Sheet]:
    """The tables in a source: one at most, but for a workbook."""
    if source.head.startswith(workbook.MAGIC):
        return list(workbook.sheets(source))
    if source.head.startswith(parquet.MAGIC):
        return [parquet.sheet(source)]
    if header := records.first_header(source.head):
        return [("", header, records.blocks(source))]
    if not is_binary(source.head) and (layout := delimited.find_layout(source.head)):
        return [("", layout.header, delimited.blocks(source, layout))]
    return []


def _blocks(source: Source, kind: str) -> Iterable[Cells]:
    every = sheets(source)
    fitting = [sheet for sheet in every if not sheet[1].missing(kind)]
    fitting = [sheet for sheet in fitting if sheet[1].kinds()[0] == kind] or fitting
    if (not fitting or is_stated(source, kind)) and (bare := bare_blocks(source, kind)) is not None:
        return bare
    if not fitting:
        raise NothingHeldError(_why_not(source, kind, [h for _, h, _ in every]), source.name)
    if len(fitting) > 1:
        others = listed(name for name, _, _ in fitting[1:])
        warn(f"only the sheet {fitting[0][0]} is read, not {others}", source.name)
    return fitting[0][2]


def _why_not(source: Source, kind: str, headers: list[Header]) -> str:
    wanted = in_words(kind)
    if stated := stated_header(source.options, kind):
        return f"the file is no table of the {len(stated.labels)} columns that --columns names"
    if header := min(headers, key=lambda header: len(header.missing(kind)), default=None):
        held = f"; it seems to hold {in_words(header.kinds()[0])}" if header.kinds() else ""
        is_data = any(label[:1].isdigit() or label[:1] == "{" for label in header.labels)
        if not is_data and header.n_known() >= min(2, len(header.labels) / 4):
            return (
                f"the file holds no {wanted}: there is no {listed(header.missing(kind))} column "
                f"(found: {listed((label[:30] for label in header.labels), 12)}){held or _RENAME}"
            )
    if is_binary(source.head) and not recognise(source.head):
        return "this is a binary file of no known format; save it as CSV or .xlsx, or unpack it"
    return (
        f"the file holds no {wanted} in a known format; a table needs a header row such as "
        f"{_EXAMPLES[kind]} or such a list after --columns, and --input-format names any other "
        f"format{fallback_hint()}"
    )
