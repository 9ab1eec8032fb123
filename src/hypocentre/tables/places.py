"""The tables of stations, station terms and origins."""

import pandas as pd

from hypocentre.errors import InputError, warn
from hypocentre.tables.columns import (
    A_DELAY,
    A_WEIGHT,
    check_number,
    check_text,
    check_time,
    refuse,
    source_of,
    with_columns,
)
from hypocentre.tables.picks import check_side_numbers
from hypocentre.tables.planes import FROM_PLANE, HIGHEST_KM, PER_KM, check_plane, is_planar

_DEGREES = ("latitude", "longitude")
# No earthquake is known below 750 km. Above the highest summit there are only bolides.
_DEEPEST_KM, _SUMMIT_KM, _HIGHEST_BOLIDE_KM = 800, -9, -100


def as_stations(table: pd.DataFrame) -> pd.DataFrame:
    """Check stations: station, latitude, longitude, [elevation_m], [burial_m], [start], [end]."""
    if is_planar(table) and "latitude" not in table:
        raise InputError(
            "this needs latitudes, and the stations' x and y have no place on the Earth; give one "
            "with --crs",
            source_of(table),
        )
    return as_station_list(table)


def as_station_list(table: pd.DataFrame) -> pd.DataFrame:
    """Check stations as a user lists them: in degrees, or in x and y."""
    planar = is_planar(table)
    table = with_columns(table, "stations", ("station", *(() if planar else _DEGREES)))
    check_text(table, "station")
    if planar:
        check_plane(table)
    else:
        _position(table, required=True)
    if planar or table.attrs.get(FROM_PLANE):
        for column in ("elevation_m", "burial_m"):
            check_number(
                table, column, 1000 * HIGHEST_KM, -1000 * HIGHEST_KM, "within 20,000 m of 0"
            )
    else:
        check_number(table, "elevation_m", -13000, 9000, "metres from -13,000 to 9,000")
        check_number(table, "burial_m", -1000, 13000, "metres below the ground, at most 13,000")
    check_time(table, "start", required=False)
    check_time(table, "end", required=False)
    for wave in "ps":
        check_number(table, f"{wave}_term_s", *A_DELAY)
        check_number(table, f"{wave}_weight", *A_WEIGHT)
    for column in ("ml_correction", "md_correction"):
        check_number(table, column, -9, 9, "in units of magnitude, from -9 to 9")
    return table


def as_station_terms(table: pd.DataFrame) -> pd.DataFrame:
    """Check station terms: station, phase, term_s. A row with `spacing_km` is a grid's node."""
    table = with_columns(table, "station terms", ("station", "phase", "term_s"))
    check_text(table, "station")
    check_text(table, "phase")
    check_number(table, "term_s", *A_DELAY, required=True)
    is_mean = table.reindex(columns=["spacing_km"])["spacing_km"].isna()
    refuse(
        table,
        is_mean & table[["station", "phase"]].assign(is_mean=is_mean).duplicated(),
        lambda row: f"a second {row['phase']} term for {row['station']}; keep one",
    )
    return table


def as_origins(table: pd.DataFrame) -> pd.DataFrame:
    """Check origins: [event], [time], latitude, longitude, [depth_km]; failed rows are empty."""
    if is_planar(table) and "latitude" not in table:
        raise InputError(
            "the origins are in x and y, so the stations must be too; --crs gives stations in "
            "degrees an x and a y",
            source_of(table),
        )
    return as_origin_list(table)


def as_origin_list(table: pd.DataFrame) -> pd.DataFrame:
    """Check origins as a user lists them: in degrees, or in x and y."""
    table = with_columns(table, "origins", () if is_planar(table) else _DEGREES)
    for name in ("x", "y", "z", "depth", "elevation") if is_planar(table) else ():
        for column in (name, *(f"{name}_{unit}" for unit in PER_KM)):
            check_number(table, column, -1e11, 1e11, "a length")
    if "event" in table:
        check_text(table, "event")
    check_time(table, "time", required=False)
    _position(table, required=False)
    unknown = table.reindex(columns=list(_DEGREES)).isna()
    if len(half := unknown.index[unknown.sum(axis=1) == 1]):
        message = "an origin has only one of latitude and longitude, and so no place"
        warn(message, source_of(table), int(half[0]) if table.index.name == "line" else None)
    wanted = f"km below sea level, at most {_DEEPEST_KM} (is it in metres, or another column?)"
    check_number(table, "depth_km", _HIGHEST_BOLIDE_KM, _DEEPEST_KM, wanted)
    if "depth_km" in table and 2 * (table["depth_km"] < _SUMMIT_KM).sum() > len(table):
        message = "most origins are higher than any mountain; depth_km must be positive downwards"
        warn(message, source_of(table))
    check_side_numbers(table, "given_magnitude")
    return table


def _position(table: pd.DataFrame, required: bool) -> None:
    swapped = "from -90 to 90 (are latitude and longitude swapped?)"
    check_number(table, "latitude", -90, 90, swapped, required)
    check_number(table, "longitude", -360, 360, "from -180 to 360", required)
