"""From cells to the native tables of station terms, differential times and origins."""

from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.errors import warn
from hypocentre.formats.tabular.cells import Cells, Text, blanked, cast_or_none
from hypocentre.formats.tabular.numbers import degrees, present_numbers
from hypocentre.formats.tabular.picks.side_readings import lenient
from hypocentre.formats.tabular.planes import origin_places
from hypocentre.formats.tabular.roles import TERM_NUMBERS
from hypocentre.formats.tabular.stations import station_codes, warn_of_stated_datum
from hypocentre.formats.tabular.time_columns import has_time
from hypocentre.formats.tabular.times import TimeReader
from hypocentre.tables import microseconds

_LIKE_A_TIME = r"\d:\d\d:\d\d|^(19|20)\d\d[-/]\d\d?[-/]\d|^(19|20)\d{12}(\.|$)"
_ORIGIN_TEXTS = ("status", "method", "quality", "model", "flags", "reason")


def station_terms(cells: Cells, _: TimeReader) -> pd.DataFrame:
    names = {"station": station_codes(cells), "phase": cells.text("phase")}
    names |= {role: cells.text(role) for role in cells.present("model_kind")}
    return cells.frame(names | present_numbers(cells, "term_s", *TERM_NUMBERS, "depth_km"))


def differential(cells: Cells) -> pd.DataFrame:
    texts = {name: cells.text(name) for name in ("event1", "event2", "station", "phase")}
    texts["station"] = station_codes(cells)
    return cells.frame(texts | present_numbers(cells, "dt_s", "weight", "uncertainty_s", "otc_s"))


def origins(cells: Cells, times: TimeReader) -> pd.DataFrame:
    """Origins, with their other columns too: they may carry errors that a method needs."""
    columns: dict[str, Any] = {}
    if named := cells.present("event", "row_id"):
        columns["event"] = cells.text(named[0])
    if has_time(cells, "origin_time"):
        columns["time"] = times.arrivals(cells, "origin_time")
    _warn_of_unread_time(cells, columns.get("time"))
    if cells.header.has("latitude", "longitude"):
        columns |= {role: degrees(cells, role) for role in ("latitude", "longitude")}
        columns |= present_numbers(cells, "depth_km")
        if z_direction(cells) == "up":
            columns["depth_km"] = 0.0 - columns["depth_km"]
        warn_of_stated_datum(cells)
        taken = ["latitude", "longitude", "depth_km"]
    else:
        places, taken = origin_places(cells)
        columns |= places
    others = other_columns(cells, [*named[:1], "origin_time", *taken])
    columns |= {name: values for name, values in others.items() if name not in columns}
    table = cells.frame(columns | _given_magnitude(cells))
    return times.dated(table) if times.undated else table


def z_direction(cells: Cells) -> str | None:
    """Which way a z that serves as the depth points: "up", "down" or "" if nothing says.

    None if the depth is not called z.
    """
    z, depth = cells.header.roles.get("z"), cells.header.roles.get("depth_km")
    if not z or not depth or z.position != depth.position:
        return None
    own = cells.raw("z_direction")[0].as_py().lower() if cells.header.has("z_direction") else ""
    return own if own in ("up", "down") else cells.source.options.z_direction or ""


def _given_magnitude(cells: Cells) -> dict[str, Any]:
    """A catalogue's magnitudes under the native name too, whatever their column is called."""
    column = cells.header.roles.get("given_magnitude")
    if column is None or column.label == "given_magnitude":
        return {}
    kinds = {role: cells.text(role) for role in cells.present("given_magnitude_type")}
    return {"given_magnitude": lenient(cells, "given_magnitude"), **kinds}


def _warn_of_unread_time(cells: Cells, times: pd.DatetimeIndex | None) -> None:
    """Say so if origins have no times, or no seconds, where the file may give them."""

    def looks_like_times(text: Text) -> bool:
        return bool(pc.any(pc.match_substring_regex(text[:20], _LIKE_A_TIME)).as_py())

    if times is None:
        labelled = zip(cells.header.labels, cells.columns, strict=True)
        unread = [label for label, text in labelled if label and looks_like_times(text)]
        unread += [cells.header.roles[role].label for role in cells.present("year", "hour")]
        if unread:
            message = "is not read as the origin time; if it is that, name it time"
            warn(f"the column {unread[0]!r} {message}", cells.source.name)
    elif len(known := times.dropna()) > 2:
        has_seconds = (microseconds(known.to_series()) % 60_000_000).any()
        if not has_seconds and not cells.source.options.whole_minutes:
            message = "no origin time has seconds; if a column holds them, name it second"
            warn(message, cells.source.name)


def other_columns(
    cells: Cells, taken: list[str], prefix: str | tuple[str, ...] = ""
) -> dict[str, Any]:
    """The columns outside some roles, under their own labels: as numbers where they are."""
    positions = {cells.header.roles[role].position for role in cells.present(*taken)}
    others = {}
    for position, (label, text) in enumerate(zip(cells.header.labels, cells.columns, strict=True)):
        if label and label.startswith(prefix) and position not in positions:
            digits = pc.replace_substring(blanked(text), ",", ".")
            values = None if label in _ORIGIN_TEXTS else cast_or_none(digits, pa.float64())
            others[label] = cells.unescaped(text) if values is None else values.to_numpy(False)
    return others
