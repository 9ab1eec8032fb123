"""What one reader makes of a source, passed through the checks of the native tables."""

from collections.abc import Callable, Iterator
from types import ModuleType

import pandas as pd

from hypocentre import tables
from hypocentre.errors import warn
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source
from hypocentre.tables import models as model_tables
from hypocentre.tables.differential import as_differential

Check = Callable[[pd.DataFrame], pd.DataFrame]

_CHECKS: dict[str, Check] = {
    "picks": tables.as_picks,
    "stations": tables.as_station_list,
    "origins": tables.as_origin_list,
    "station_terms": tables.as_station_terms,
    "differential": as_differential,
    "layered": model_tables.as_layers,
    "curves": model_tables.as_curves,
    "spherical": model_tables.as_nodes,
    "gridded": model_tables.as_grid,
}


def checked_parts(reader: ModuleType, source: Source, kind: Kind) -> Iterator[pd.DataFrame]:
    """The parts of a kind of table that have rows; several where the reader streams them."""
    parts: Iterator[pd.DataFrame] = iter(())
    if hasattr(reader, f"stream_{kind}"):
        parts = getattr(reader, f"stream_{kind}")(source)
    elif hasattr(reader, f"read_{kind}"):
        parts = iter([getattr(reader, f"read_{kind}")(source)])
    for part in parts:
        part.attrs["source"] = source.name
        if kind == "picks" and "event" not in part:
            part.attrs["numbered"] = True
        check = _CHECKS[part.attrs.setdefault("kind", "layered") if kind == "model" else kind]
        if len(checked := _without_bad_rows(part, check, source)):
            if checked.attrs.get("kind") in ("layered", "gridded") and kind == "model":
                _warn_if_upside_down(checked, source)
            yield checked


def _warn_if_upside_down(model: pd.DataFrame, source: Source) -> None:
    if model_tables.is_upside_down(model):
        message = "the speeds fall with depth; is the model upside down? Depths count downwards"
        warn(message, source.name)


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
