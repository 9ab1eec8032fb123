"""The .stations file that NLLoc writes: label, x, y and depth in km. It is no list of degrees."""

import re
from urllib.parse import unquote

import pandas as pd

from hypocentre.errors import listed, warn
from hypocentre.formats.nonlinloc.statements import Statements
from hypocentre.formats.nonlinloc.stations import Placed, placed_table
from hypocentre.formats.parsing.fields import head_lines, number, words
from hypocentre.formats.parsing.station_lists import Site, station_rows
from hypocentre.formats.sources.source import Source

_ROW = re.compile(r"\S+ -?\d+\.\d{6} -?\d+\.\d{6} (-?\d+\.\d{6})$")
# A station without a time grid is put about 1e20 km away.
_FARTHEST_KM = 1e5


def recognise(head: str) -> bool:
    """Rows as C prints them, with depths in km of which most are above sea level."""
    rows = [_ROW.match(line) for line in head_lines(head)]
    depths_km = [float(row[1]) for row in rows if row and abs(float(row[1])) < _FARTHEST_KM]
    is_high = 2 * sum(-9 < depth_km < 0 for depth_km in depths_km) > len(depths_km)
    return all(rows) and is_high and any(depth_km % 1 for depth_km in depths_km)


def is_named(source: Source) -> bool:
    """Whether the name and the rows are NLLoc's, whatever the depths are."""
    named = source.name.removesuffix(".gz").endswith(".stations")
    return named and all(map(_ROW.match, head_lines(source.head)))


def read_stations(source: Source) -> pd.DataFrame:
    """NLLoc leaves a copy of its control file beside the list, and that has the projection."""
    found = station_rows(source.lines(), _placed, source)
    if lost := [site.station for site, _ in found if abs(site.longitude) > _FARTHEST_KM]:
        warn(f"NonLinLoc did not know where {listed(lost, 4)} is (left out)", source.name)
        found = [each for each in found if abs(each.site.longitude) <= _FARTHEST_KM]
    copies = (
        [source.path.with_suffix(".in"), source.path.with_name("last.in")] if source.path else []
    )
    for path in copies:
        if path.is_file():
            with Source(path, source.options) as control:
                return placed_table(found, Statements(control), source)
    return placed_table(found, None, source)


def _placed(line: int, text: str) -> Placed:
    code, *found = words(text, "LABEL X Y DEPTH")
    x_km, y_km, depth_km = map(number, found, ("x", "y", "depth"))
    return Placed(Site(line, unquote(code), y_km, x_km, round(-1000 * depth_km, 6) + 0.0), True)
