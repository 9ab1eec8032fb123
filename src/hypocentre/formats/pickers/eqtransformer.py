"""EQTransformer's station_list.json. Its picks are an ordinary table, with P and S on one row."""

import re

import pandas as pd

from hypocentre.errors import InputError
from hypocentre.formats.sources.source import Source
from hypocentre.formats.tabular import reader as table
from hypocentre.formats.tabular.records import cell, parsed

read_picks = table.read_picks


def recognise(head: str) -> bool:
    return bool(re.match(r'\s*\{\s*"[^"]+"\s*:\s*\{[^{}]*"coords"', head))


def holds(source: Source) -> list[str]:
    return ["stations" if recognise(source.head) else "picks"]


def read_stations(source: Source) -> pd.DataFrame:
    entries = parsed(source.text(), source)
    if not isinstance(entries, dict):
        raise InputError("an EQTransformer station list is a JSON object by code", source.name)
    rows = []
    for code, entry in entries.items():
        coordinates = entry.get("coords") if isinstance(entry, dict) else None
        if isinstance(coordinates, list) and len(coordinates) == 3:
            rows.append([*map(cell, [code, *coordinates])])
        else:
            source.bad_row(f"station {cell(code)} needs coords: [latitude, longitude, elevation]")
    return pd.DataFrame(rows, columns=["station", "latitude", "longitude", "elevation_m"])
