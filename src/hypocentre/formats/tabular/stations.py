"""From cells to stations: their codes, and how high their ground and sensors are."""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Floats
from hypocentre.errors import InputError, listed, warn
from hypocentre.formats.parsing.station_lists import warn_of_datum
from hypocentre.formats.tabular.cells import Cells, Text, as_mask, blanked, glued
from hypocentre.formats.tabular.numbers import (
    degrees,
    elevations_m,
    look_like_km,
    numbers,
    present_numbers,
    without_placeholders,
)
from hypocentre.formats.tabular.planes import has_plane, station_places
from hypocentre.formats.tabular.times import TimeReader
from hypocentre.stations.codes import code_in_file_name

# The USGS's order, NET.STA.CHA.LOC, which the channel's three letters tell from SEED's.
_NSCL = r"^(\w{1,8}|--?)[. ](\w+)[. ](\w{3})[. ](\w{0,2}|--?)$"
_WEIGHTS = ("p_weight", "s_weight")
_CHANNEL = r"^[A-Za-z]{1,2}[A-Za-z123]$"
_WAVEFORM_FILE = r"(?i)[._](m?seed|miniseed|sac|npz|h5)(_\d+)?$"


def stations(cells: Cells, times: TimeReader) -> pd.DataFrame:
    cells = _without_headings(cells)
    columns = {"station": station_codes(cells)}
    if has_plane(cells):
        columns |= station_places(cells)
    else:
        columns |= position(cells)
        columns |= _depths(cells, columns)
        warn_of_stated_datum(cells)
    # Only where a station has several rows may their channels tell them apart.
    if len(columns["station"].unique()) < len(cells.lines):
        columns |= channel_codes(cells)
    columns |= {role: times.moments(cells, role) for role in cells.present("start", "end")}
    columns |= present_numbers(cells, "p_term_s", "s_term_s", "ml_correction", "md_correction")
    for role in cells.present("P weight", "S weight"):
        columns[f"{role[0].lower()}_weight"] = numbers(cells, role)
    if cells.header.has("weight"):
        columns = columns | {k: numbers(cells, "weight") for k in _WEIGHTS if k not in columns}
    if cells.header.has("term_s") and np.nan_to_num(numbers(cells, "term_s")).any():
        warn(
            f"the column {cells.header.roles['term_s'].label!r} is not applied; if it is a delay "
            "to add to predicted times, name it p_term_s or s_term_s",
            cells.source.name,
        )
    if cells.header.has("name") and not _stands_in(cells, "name"):
        columns["name"] = cells.text("name")
    return cells.frame(columns)


def warn_of_stated_datum(cells: Cells) -> None:
    """Say so if a column puts a table's degrees in another datum than WGS 84."""
    if cells.header.has("datum"):
        warn_of_datum(blanked(cells.raw("datum")).drop_null().unique().to_pylist(), cells.source)


def position(cells: Cells) -> dict[str, Any]:
    """Latitude and longitude, with elevation and burial where they are given."""
    columns = {role: degrees(cells, role) for role in ("latitude", "longitude")}
    if cells.header.has("elevation_m"):
        columns["elevation_m"] = elevations_m(cells)
    if cells.header.has("burial_m"):
        columns["burial_m"] = without_placeholders(cells, "burial_m")
    return columns


def station_codes(cells: Cells) -> Text:
    """The fullest code that the columns give."""
    has = cells.header.has
    if has("station_id") and pc.all(pc.match_substring(cells.raw("station_id"), ".")).as_py():
        return _from_file_names(cells.text("station_id"))
    codes = _bare_codes(cells)
    if not has("network"):
        return codes
    full = glued(cells.text("network"), codes, by=".")
    if has("location"):
        # A longer location is the name of a place.
        is_code = pc.match_substring_regex(cells.raw("location"), r"^\w\w?$")
        full = pc.if_else(is_code, glued(full, cells.raw("location"), by="."), full)
    bare = pc.match_substring_regex(codes, r"^[^.]+$")
    coded = pc.match_substring_regex(cells.raw("network"), r"^[[:alnum:]]{1,8}$")
    return pc.if_else(pc.and_(bare, coded), full, codes)


def channel_codes(cells: Cells) -> dict[str, Text]:
    """The `channel` column of picks, unless it only serves as the station."""
    if not cells.header.has("channel"):
        return {}
    text = cells.text("channel")
    if not _stands_in(cells, "channel"):
        return {"channel": text}
    in_full = pc.match_substring_regex(text, _NSCL)
    channels = pc.if_else(in_full, pc.replace_substring_regex(text, _NSCL, r"\3"), "")
    return {"channel": channels} if pc.any(in_full).as_py() else {}


def _stands_in(cells: Cells, role: str) -> bool:
    column = cells.header.roles.get(role)
    return column is not None and column.position == cells.header.roles["station"].position


def _bare_codes(cells: Cells) -> Text:
    codes, header = cells.text("station"), cells.header
    label = header.roles["station"].label
    if _stands_in(cells, "channel") and pc.all(pc.match_substring_regex(codes, _CHANNEL)).as_py():
        if not (header.unnamed and header.missing("picks")):
            raise InputError(
                f"there is no station column, and {label} has only the codes of channels",
                cells.source.name,
            )
        return cells.unescaped(cells.columns[header.unnamed.position])
    if _stands_in(cells, "channel"):
        codes = pc.replace_substring_regex(codes, _NSCL, r"\1.\2.\4")
        codes = pc.replace_substring_regex(codes, r"^--?\.(\w+)\..*", r"\1")
        codes = pc.replace_substring_regex(codes, r"^(\w+\.\w+)\.-{0,2}$", r"\1")
    if header.roles["station"] == header.unnamed and pc.all(pc.utf8_is_digit(codes)).as_py():
        warn("there is no station column; the rows' numbers serve as codes", cells.source.name)
    if re.match("(?i)cha", label):
        # pandas writes the channels of a fibre as floats once one is missing.
        return pc.replace_substring_regex(codes, r"^(\d+)\.0$", r"\1")
    return _from_file_names(codes, always=_stands_in(cells, "file_name"))


def _from_file_names(codes: Text, always: bool = False) -> Text:
    """Pickers that work file by file give the file's name for the station."""
    if not always and not pc.any(pc.match_substring_regex(codes[:8], _WAVEFORM_FILE)).as_py():
        return codes
    encoded = codes.dictionary_encode()
    found = map(code_in_file_name, encoded.dictionary.to_pylist())
    return pa.array(found, codes.type).take(encoded.indices)


def _without_headings(cells: Cells) -> Cells:
    """Lists have headings, and stations that are yet to be surveyed."""
    roles = ("x_km", "y_km") if has_plane(cells) else ("latitude", "longitude")
    empty = [as_mask(blanked(cells.raw(role)).is_null()) for role in roles]
    unplaced = empty[0] & empty[1]
    if not unplaced.any() or unplaced.all():
        return cells
    names = listed(name[:30] or "?" for name in cells.raw("station").filter(unplaced).to_pylist())
    warn(f"rows without coordinates are left out: {names}", cells.source.name)
    return cells.only(~unplaced)


@np.errstate(over="ignore", invalid="ignore")
def _depths(cells: Cells, columns: dict[str, Any]) -> dict[str, Floats]:
    """What a column for depth adds to the elevation."""
    has, ground_m = cells.header.has, columns.get("elevation_m")
    found: dict[str, Floats] = {}
    if has("water_depth") and (ground_m is None or not np.nan_to_num(ground_m).any()):
        ground_m = found["elevation_m"] = 0.0 - np.abs(without_placeholders(cells, "water_depth"))
    role = next(iter(cells.present("station_depth", "z")), None)
    if role is None or has("burial_m") or (role == "z" and has("x_km") and ground_m is not None):
        return found
    depth_m = without_placeholders(cells, role)
    if not np.nan_to_num(depth_m).any() or _repeats(depth_m, ground_m):
        return found
    label = cells.header.roles[role].label
    if role == "z":
        depth_m = _z_as_depth(cells, depth_m, ground_m)
    if cells.header.roles[role].unit is None:
        depth_m = depth_m * _metres_per_unit(cells, label, depth_m)
    if ground_m is not None:
        return found | {"burial_m": depth_m}
    warn(
        f"there is no elevation, so {label} is taken from sea level, under ground at that level; "
        "for the sea floor, name it water_depth_m",
        cells.source.name,
    )
    return {"elevation_m": np.maximum(0.0 - depth_m, 0), "burial_m": np.maximum(depth_m, 0)}


def _repeats(depth: Floats, ground_m: Floats | None) -> bool:
    """Whether a depth is only the elevation again, as associators add it: in m or km, any sign."""
    if ground_m is None:
        return False
    depth, ground_m = np.nan_to_num(depth), np.nan_to_num(ground_m)
    # Equal to the few metres to which km are rounded.
    return bool(ground_m.any()) and any(
        np.allclose(factor * depth, ground_m, rtol=0, atol=5) for factor in (1, -1, 1e3, -1e3)
    )


def _z_as_depth(cells: Cells, z: Floats, ground_m: Floats | None) -> Floats:
    """z has no agreed sign. Only under level ground at 0 can it be nothing but a depth."""
    label = cells.header.roles["z"].label
    if ground_m is None or np.nan_to_num(ground_m).any() or np.nanmin(z) < 0 < np.nanmax(z):
        raise InputError(
            f"the column {label!r} may point up or down; name it elevation_m or depth_m (or _km), "
            "in the file or with --columns",
            cells.source.name,
        )
    warn(f"{label} is taken for the sensor's depth below the ground", cells.source.name)
    return np.abs(z)


def _metres_per_unit(cells: Cells, label: str, depth: Floats) -> float:
    """A depth without a unit has that of the elevations; by default metres, as in FDSN."""
    elevation = cells.header.roles.get("elevation_m")
    if stated := cells.source.options.elevation_unit:
        return 1000 if stated == "km" else 1
    if elevation and elevation.unit:
        return elevation.factor
    if look_like_km(depth):
        warn(f"{label} is taken as metres; if it is km, name it depth_km", cells.source.name)
    return 1
