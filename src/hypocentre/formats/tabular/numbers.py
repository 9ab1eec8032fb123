"""Cells as numbers: decimal commas, thousands, units, and degrees with minutes."""

import re
from itertools import product
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Floats
from hypocentre.errors import InputError, listed, warn
from hypocentre.formats.tabular.cells import Cells, Text, as_mask, blanked, cast_or_none, glued

NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
# Only these reach 1,000, so only in these can 1,234 or 1.234 be a whole number.
_LARGE = ("elevation_m", "burial_m", "station_depth", "water_depth", "distance_km")
# These never do, so 42,612 in one of them shows the decimal mark.
_SMALL = ("latitude", "longitude", "weight")
_PART = r"(\d+(?:\.\d*)?)"
_ANGLE = re.compile(rf"([+-]?){_PART}(?: {_PART})?(?: {_PART})?")
# The full-width forms of East Asian keyboards.
_NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_HIGHEST_KM = 9
_QUAKEMIGRATE = ["Elevation", "Latitude", "Longitude", "Name"]
_UNKNOWN_HEIGHTS = (9999, -9999, 99999, -99999, 999999, -999999, -12345, 123456, -32768)


def numbers(cells: Cells, role: str, *, as_given: bool = False) -> Floats:
    """The numbers of a role in our unit, or in the file's; NaN for an empty cell."""
    column, text = cells.header.roles[role], cells.raw(role)
    large = column.unit in ("m", "m_s") or (as_given and column.unit != "km")
    large |= role in _LARGE and column.unit in (None, "km")
    plain = None if large and cells.delimiter in (";", "\t") else cast_or_none(text, pa.float64())
    if plain is None:
        text = blanked(text)
        plain = None if large else cast_or_none(text, pa.float64())
    if plain is None:
        unit = (column.unit or role.partition("_")[2]).replace("_", "/")
        text = _with_points(cells, role, pc.replace_substring_regex(text, f" ?{unit}$", ""), large)
        plain = readable(text)
        cells.fault(as_mask(pc.and_(plain.is_null(), text.is_valid())), role, "is not a number")
    return _scaled(plain.to_numpy(zero_copy_only=False), 1 if as_given else column.factor)


def present_numbers(cells: Cells, *roles: str) -> dict[str, Any]:
    """The numbers of each of some roles that has a column."""
    return {role: numbers(cells, role) for role in cells.present(*roles)}


def readable(text: Text) -> pa.Array:
    """The cells that are plain numbers; null for the others."""
    plain = cast_or_none(text, pa.float64())
    if plain is not None:
        return plain
    return pc.if_else(pc.match_substring_regex(text, NUMBER), text, None).cast(pa.float64())


def degrees(cells: Cells, role: str) -> Floats:
    """Latitudes or longitudes, as decimals or as degrees and minutes with a hemisphere letter."""
    parts = [f"{role}{part}" for part in ("", "_minutes", "_seconds", "_side")]
    text = blanked(glued(*(cells.raw(part) for part in parts if cells.header.has(part)), by=" "))
    plain = cast_or_none(text, pa.float64())
    if plain is None:
        encoded = text.dictionary_encode()
        sides = "NS" if role == "latitude" else "EW"
        angles = [_angle(cell, sides) for cell in encoded.dictionary.to_pylist()]
        plain = pa.array(angles, pa.float64()).take(encoded.indices)
        example = "42.51 or 42°30.6'" + sides[0]
        bad = as_mask(pc.and_(plain.is_null(), text.is_valid()))
        cells.fault(bad, role, f"is not a {role} such as {example}", text)
    values = plain.to_numpy(zero_copy_only=False)
    if cells.header.roles[role].factor > 0:
        return np.asarray(values)
    # Under "longitude (W)", a cell that names its own hemisphere is not turned round again.
    lettered = as_mask(pc.match_substring_regex(text, r"(?i)[NSW]|^E|E$"))
    return np.asarray(np.where(lettered, values, -values))


def without_placeholders(cells: Cells, role: str) -> Floats:
    """Heights or depths, with NaN where the file writes "unknown" as a number."""
    values = numbers(cells, role)
    given = np.trunc(np.round(values / cells.header.roles[role].factor, 6))
    unknown = np.isin(given, _UNKNOWN_HEIGHTS)
    # -999 m is also a depth of the sea floor, but hardly of the only station on it.
    if not (given[~unknown & (given != -999)] < 0).any():
        unknown |= given == -999
    if unknown.any():
        label = cells.header.roles[role].label
        marks = listed(np.unique(given[unknown]).astype(int))
        warn(f"{label} {marks} is taken for unknown, and counts as 0", cells.source.name)
    return np.where(unknown, np.nan, values)


def elevations_m(cells: Cells) -> Floats:
    """Elevations, whose unit is often left out and sometimes wrong."""
    column, stated = cells.header.roles["elevation_m"], cells.source.options.elevation_unit
    values = without_placeholders(cells, "elevation_m")
    if stated:
        return _scaled(values, (1000 if stated == "km" else 1) / column.factor)
    if column.unit is None and cells.source.options.format_for("stations") == "quakemigrate":
        return _scaled(values, 1000)
    if look_like_km(values) and sorted(cells.header.labels) == _QUAKEMIGRATE:
        warn("the elevations are taken as km, as in QuakeMigrate's lists", cells.source.name)
        return _scaled(values, 1000)
    if column.factor == 1 and look_like_km(values):
        highest = np.nanmax(np.abs(values))
        message = (
            f"{column.label} is at most {highest:g}, which looks like km, not metres; "
            "say which with --elevation-unit km or --elevation-unit m"
        )
        if column.unit is None:
            raise InputError(message, cells.source.name)
        warn(f"{message} (taken as metres)", cells.source.name)
    return values


def look_like_km(heights: Floats) -> bool:
    """Whether heights that should be metres are all small, and have decimals."""
    known = heights[np.isfinite(heights)]
    return bool((np.abs(known) < _HIGHEST_KM).all() and (known % 1).any())


def _scaled(values: Floats, factor: float) -> Floats:
    """Rounded, so that 1.001 km is 1001 m and not a hair less."""
    if factor == 1:
        return values
    with np.errstate(over="ignore"):
        return np.round(values * factor, 12 if factor < 1e-3 else 9)


def _with_points(cells: Cells, role: str, text: Text, large: bool) -> Text:
    """With a decimal point, an ASCII minus and nothing between the thousands."""
    text = pc.replace_substring_regex(pc.utf8_normalize(text, "NFKC"), "^'?[-−–]", "-")
    # Some programs, and accountants, put the minus behind.
    text = pc.replace_substring_regex(text, r"^([\d.,]+)-$", r"-\1")
    if large:
        text = pc.replace_substring_regex(text, "(\\d)[ '’](\\d{3})", r"\1\2")
        marks = _decimal_marks(cells)
        if len(marks) == 2 or (not marks and cells.delimiter != ";"):
            doubtful = pc.match_substring_regex(text, _thousands(",") + "$")
            cells.fault(as_mask(doubtful), role, "may have a decimal or a thousands comma")
            text = pc.if_else(doubtful, None, text)
        for mark, other in (",.", ".,"):
            decimals = rf"([{other}]\d+)" + ("?$" if marks == {other} else "$")
            grouped = pc.match_substring_regex(text, _thousands(mark) + decimals)
            text = pc.if_else(grouped, pc.replace_substring(text, mark, ""), text)
    return pc.replace_substring(text, ",", ".")


def _thousands(mark: str) -> str:
    return rf"^[+-]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+"


def _decimal_marks(cells: Cells) -> set[str]:
    """The marks that the table's first rows use where thousands cannot be meant."""
    marks = set()
    for (role, column), mark in product(cells.header.roles.items(), ",."):
        sample = cells.columns[column.position][:1000]
        decimal = pc.match_substring_regex(sample, rf"^[+-]?\d+[{mark}]\d+$")
        if role not in _SMALL:
            decimal = pc.and_not(decimal, pc.match_substring_regex(sample, _thousands(mark) + "$"))
        if pc.any(decimal).as_py():
            marks.add(mark)
    return marks


def _angle(cell: str, sides: str) -> float | None:
    cell = re.sub("[−–]", "-", cell.translate(_NARROW).upper().replace(",", "."))
    # Some programs, and accountants, put the minus behind.
    cell = f"-{cell[:-1]}" if cell.endswith("-") else cell
    letters = re.findall(f"[{sides}]", cell)
    bare = re.sub(rf"(?:[{sides}°º˚'′’\"″”:\s]|(?<=\d)-)+", " ", cell).strip()
    if len(letters) > 1 or not (parts := _ANGLE.fullmatch(bare)) or (letters and parts[1]):
        return None
    whole, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
    if letters and not parts[3] and len(parts[2].partition(".")[0]) >= 4:
        whole, minutes = divmod(whole, 100)
    if max(minutes, seconds) >= 60 or (minutes and whole % 1):
        return None
    sign = -1 if parts[1] == "-" or sides[1] in letters else 1
    return sign * (whole + minutes / 60 + seconds / 3600)
