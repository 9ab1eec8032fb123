"""Tables with a header row: the native ones, and those of GaMMA, PyOcto, SeisBench, PhaseNet and
EQTransformer; as delimited text, an Excel workbook, JSON or JSON Lines.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import pandas as pd

from hypocentre.errors import listed, warn
from hypocentre.formats.sources.source import NothingHeldError, Source
from hypocentre.formats.tabular import build, delimited, records, workbook
from hypocentre.formats.tabular.cells import Cells
from hypocentre.formats.tabular.header import Header
from hypocentre.formats.tabular.times import TimeReader

_EXAMPLES = {
    "picks": "event,station,phase,time",
    "stations": "station,latitude,longitude,elevation_m",
    "model": "depth_km,vp_km_s,vs_km_s",
    "origins": "event,time,latitude,longitude,depth_km",
    "station_terms": "station,phase,term_s",
}

Sheet = tuple[str, Header, Iterable[Cells]]


def recognise(head: str) -> bool:
    if head.startswith(workbook.MAGIC):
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
    kinds = [kind for _, header, _ in _sheets(source) for kind in header.kinds()[:1]]
    return list(dict.fromkeys(kinds))


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return build.picks(_blocks(source, "picks"), source)


def read_picks(source: Source) -> pd.DataFrame:
    return _whole(list(stream_picks(source)))


def _whole(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(parts) if parts else pd.DataFrame()


def _read(
    kind: str, builder: Callable[[Cells, TimeReader], pd.DataFrame], source: Source
) -> pd.DataFrame:
    times = TimeReader(source)
    return _whole([builder(cells, times) for cells in _blocks(source, kind)])


read_stations = partial(_read, "stations", build.stations)
read_model = partial(_read, "model", build.model)
read_origins = partial(_read, "origins", build.origins)
read_station_terms = partial(_read, "station_terms", build.station_terms)


def _sheets(source: Source) -> list[Sheet]:
    """The tables in a source: one at most, but for a workbook."""
    if source.head.startswith(workbook.MAGIC):
        return list(workbook.sheets(source))
    if header := records.first_header(source.head):
        return [("", header, records.blocks(source))]
    if not _is_binary(source) and (layout := delimited.find_layout(source.head)):
        return [("", layout.header, delimited.blocks(source, layout))]
    return []


def _is_binary(source: Source) -> bool:
    return source.head.count("\0", 0, 1000) > 3


def _blocks(source: Source, kind: str) -> Iterable[Cells]:
    sheets = _sheets(source)
    fitting = [sheet for sheet in sheets if not sheet[1].missing(kind)]
    fitting = [sheet for sheet in fitting if sheet[1].kinds()[0] == kind] or fitting
    if not fitting:
        raise NothingHeldError(_why_not(source, kind, [h for _, h, _ in sheets]), source.name)
    if len(fitting) > 1:
        others = listed(name for name, _, _ in fitting[1:])
        warn(f"only the sheet {fitting[0][0]} is read, not {others}", source.name)
    return fitting[0][2]


def _why_not(source: Source, kind: str, headers: list[Header]) -> str:
    wanted = kind.replace("_", " ")
    if header := min(headers, key=lambda header: len(header.missing(kind)), default=None):
        held = f"; it seems to hold {header.kinds()[0].replace('_', ' ')}" if header.kinds() else ""
        is_data = any(label[:1].isdigit() or label[:1] == "{" for label in header.labels)
        if not is_data and header.n_known() >= min(2, len(header.labels) / 4):
            return (
                f"the file holds no {wanted}: there is no {listed(header.missing(kind))} column "
                f"(found: {listed((label[:30] for label in header.labels), 12)}){held}"
            )
    if _is_binary(source) and not source.head.startswith(workbook.MAGIC):
        return "this is a binary file of no known format; save it as CSV or .xlsx, or unpack it"
    return (
        f"the file holds no {wanted} in a known format; a table needs a header row such as "
        f"{_EXAMPLES[kind]}, and --input-format names any other format"
    )
