"""Reading the ground from a file of any of its formats."""

import io

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.errors import InputError, listed
from hypocentre.formats.ground import rasters
from hypocentre.formats.ground.relief import DEGREES, Relief, from_nodes
from hypocentre.formats.sources.read_options import ReadOptions
from hypocentre.formats.sources.source import Source, SourceLike
from hypocentre.formats.tabular.cells import Cells
from hypocentre.formats.tabular.numbers import degrees, numbers
from hypocentre.formats.tabular.reader import sheets
from hypocentre.tables.planes import PER_KM

# The columns that may hold the height, and whether they count up or down.
_HEIGHTS = {"elevation_m": 1, "z": 1, "water_depth": -1, "station_depth": -1}
# How terrain models mark a node that has no height. No ground is at exactly these.
_NO_DATA = (-9999, -32767, -32768, -99999, 99999, -999999)
_WANTED = "longitude,latitude,elevation_m or x_m,y_m,elevation_m"


def read_relief(
    given: SourceLike | pd.DataFrame, unit: str = DEGREES, z_direction: str | None = None
) -> Relief:
    """Read a table of nodes, netCDF or GeoTIFF, recognised by content.

    `unit` and `z_direction` are the stations', and hold where the file does not state its own.
    """
    if isinstance(given, pd.DataFrame):
        given = io.BytesIO(given.to_csv(index=False).encode())
        given.name = "the ground"
    with Source(given, ReadOptions()) as source:
        if source.head_bytes.startswith(rasters.NETCDF):
            return rasters.read_netcdf(source, unit)
        if source.head_bytes.startswith(rasters.TIFF):
            return rasters.read_geotiff(source, unit)
        return _read_table(source, unit, -1 if z_direction == "down" else 1)


def _read_table(source: Source, unit: str, z_sign: int) -> Relief:
    found = sheets(source)
    for _, header, blocks in found:
        placed = header.has("longitude", "latitude") or header.has("x_km", "y_km")
        if placed and any(map(header.has, _HEIGHTS)):
            if header.has("longitude", "latitude") and not (unit != DEGREES and header.has("x_km")):
                unit = DEGREES
            elif header.roles["x_km"].unit != header.roles["y_km"].unit:
                raise InputError("the ground's x and y must have one unit", source.name)
            else:
                unit = header.roles["x_km"].unit or unit
            parts = [_nodes(cells, unit, z_sign) for cells in blocks]
            nodes = np.concatenate([np.empty((0, 3)), *parts])
            break
    else:
        nodes = _bare_nodes(source, [header.labels for _, header, _ in found])
        nodes[:, 2] *= _metres_per(unit) * z_sign
    if not len(nodes):
        raise InputError("the ground has no nodes", source.name)
    return from_nodes(nodes[:, 0], nodes[:, 1], nodes[:, 2], unit, source.name)


def _metres_per(unit: str) -> float:
    return 1.0 if unit == DEGREES else 1000 / PER_KM[unit]


def _nodes(cells: Cells, unit: str, z_sign: int) -> Floats:
    """x, y and the elevation in metres. A height with no unit has that of x and y."""
    if unit == DEGREES and cells.header.has("longitude", "latitude"):
        place = {role: degrees(cells, role) for role in ("longitude", "latitude")}
    else:
        place = {role: numbers(cells, role, as_given=True) for role in ("x_km", "y_km")}
    for role, values in place.items():
        cells.fault(~np.isfinite(values), role, "is no place for a node")
    role = cells.present(*_HEIGHTS)[0]
    own = cells.header.roles[role].unit or ("m" if (role, unit) == ("elevation_m", "km") else unit)
    heights = _without_marks(numbers(cells, role, as_given=True))
    sign = z_sign if role == "z" else _HEIGHTS[role]
    return cells.frame(place | {"height": sign * _metres_per(own) * heights}).to_numpy(float)


def _without_marks(heights: Floats) -> Floats:
    return np.where(np.isin(heights, _NO_DATA), np.nan, heights)


def _bare_nodes(source: Source, headers: list[list[str]]) -> Floats:
    """Three numbers a line, as GMT and GDAL write a grid as text."""
    text = source.text()
    text = text.replace(",", ".").replace(";", " ") if ";" in text else text.replace(",", " ")
    try:
        nodes = np.loadtxt(io.StringIO(text), ndmin=2) if text.strip() else np.empty((0, 3))
    except ValueError:
        nodes = np.empty((0, 0))
    if nodes.shape[1] != 3 or not np.isfinite(nodes[:, :2]).all():
        columns = f" (found: {listed((each[:30] for each in headers[0]), 12)})" if headers else ""
        raise InputError(
            f"the ground must be netCDF, GeoTIFF, three numbers a line, or a table with the "
            f"columns {_WANTED}{columns}",
            source.name,
        )
    nodes[:, 2] = _without_marks(nodes[:, 2])
    return nodes
