"""The tables of stations, station terms and origins."""

import pandas as pd

from hypocentre.errors import InputError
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


def as_stations(table: pd.DataFrame) -> pd.DataFrame:
    """Check stations: station, latitude, longitude, [elevation_m], [burial_m], [start], [end]."""
    if isinstance(table, pd.DataFrame) and "x_km" in table and "latitude" not in table:
        raise InputError(
            "the stations are in km in a local frame; give latitudes and longitudes, or a "
            "geographic TRANS line in a NonLinLoc file",
            source_of(table),
        )
    table = with_columns(table, "stations", ("station", "latitude", "longitude"))
    check_text(table, "station")
    _position(table, required=True)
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
    table = with_columns(table, "origins", ("latitude", "longitude"))
    if "event" in table:
        check_text(table, "event")
    check_time(table, "time", required=False)
    _position(table, required=False)
    check_number(table, "depth_km", -100, 6371, "km below sea level")
    return table


def _position(table: pd.DataFrame, required: bool) -> None:
    swapped = "from -90 to 90 (are latitude and longitude swapped?)"
    check_number(table, "latitude", -90, 90, swapped, required)
    check_number(table, "longitude", -360, 360, "from -180 to 360", required)
