"""Terrain models in netCDF (as GMT, GEBCO and ETOPO write them) and in GeoTIFF."""

import math
import warnings
from typing import Any

import numpy as np

from hypocentre.errors import InputError, listed
from hypocentre.formats.ground.relief import DEGREES, Relief, check_size, checked
from hypocentre.formats.sources.source import Source
from hypocentre.tables.planes import PER_KM

NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")

_X, _Y = ("lon", "longitude", "x", "easting"), ("lat", "latitude", "y", "northing")
_HEIGHTS = ("elevation", "z", "topo", "topography", "height", "altitude", "band1", "depth")
_UNITS = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), "m"),
    **dict.fromkeys(("km", "kilometer", "kilometers", "kilometre", "kilometres"), "km"),
    **dict.fromkeys(("ft", "foot", "feet", "us survey foot"), "ft"),
    "mm": "mm",
}


def read_netcdf(source: Source, unit: str) -> Relief:
    """The one variable on two horizontal axes, or the one that is named as a height."""
    try:
        from netCDF4 import Dataset
    except ImportError:
        raise _lacking("netCDF", "netCDF4", "netcdf", source) from None
    try:
        with Dataset("ground", memory=source.open().read()) as file:
            return checked(_netcdf_relief(file, unit, source.name), source.name)
    except (OSError, RuntimeError) as error:
        message = f"the netCDF file is damaged or cut short ({error})"
        raise InputError(message, source.name) from None


def _netcdf_relief(file: Any, unit: str, name: str) -> Relief:
    axes = [
        next((each for each in file.variables if each.lower() in names), "") for names in (_Y, _X)
    ]
    grids = {k.lower(): v for k, v in file.variables.items() if set(v.dimensions) == set(axes)}
    named = [grids[key] for key in _HEIGHTS if key in grids] or list(grids.values())
    if not grids or (len(grids) > 1 and grids.keys().isdisjoint(_HEIGHTS)):
        raise InputError(
            "there is no variable elevation or z on the axes lon and lat, or x and y "
            f"(found: {listed(file.variables, 12)})",
            name,
        )
    variable, (y, x) = named[0], (file.variables[axis] for axis in axes)
    check_size(variable.size, name)
    heights = np.ma.filled(variable[:].astype(np.float32), np.nan)
    usual = "down" if variable.name.lower() == "depth" else "up"
    sign = -1 if str(getattr(variable, "positive", usual)).lower() == "down" else 1
    heights *= sign * _metres_per(getattr(variable, "units", ""), name)

    mapping = file.variables.get(getattr(variable, "grid_mapping", None))
    crs = getattr(mapping, "crs_wkt", None) or getattr(mapping, "spatial_ref", None)
    stated = str(getattr(x, "units", "")).lower()
    if x.name.lower().startswith("lon") or stated.startswith("degree"):
        unit, crs = DEGREES, None
    elif crs:
        unit, crs = _of_system(crs, name)
    unit = _UNITS.get(stated, unit)
    heights = heights if variable.dimensions[0] == y.name else heights.T
    return Relief(np.array(x[:], float), np.array(y[:], float), heights, unit, crs)


def read_geotiff(source: Source, unit: str) -> Relief:
    """The first band. A node is the middle of a pixel."""
    try:
        from rasterio import MemoryFile
        from rasterio.errors import NotGeoreferencedWarning, RasterioError
    except ImportError:
        raise _lacking("GeoTIFF", "rasterio", "geotiff", source) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            with MemoryFile(source.open().read()) as memory, memory.open(driver="GTiff") as file:
                return checked(_geotiff_relief(file, unit, source.name), source.name)
    except RasterioError:
        raise InputError("the GeoTIFF file is damaged or cut short", source.name) from None


def _geotiff_relief(file: Any, unit: str, name: str) -> Relief:
    place = file.transform
    if place.is_identity or place.b or place.d or file.count > 2:
        raise InputError(
            "the TIFF file is no terrain model: that has one band of heights, and says where its "
            "rows lie along x and y",
            name,
        )
    check_size(file.width * file.height, name)
    heights = file.read(1, masked=True).astype(np.float32).filled(np.nan)
    heights = (heights * file.scales[0] + file.offsets[0]) * _metres_per(file.units[0] or "", name)
    x = place.c + place.a * (np.arange(file.width) + 0.5)
    y = place.f + place.e * (np.arange(file.height) + 0.5)
    return Relief(x, y, heights, *(_of_system(file.crs.to_wkt(), name) if file.crs else (unit,)))


def _of_system(text: str, name: str) -> tuple[str, str | None]:
    """The unit of a coordinate system, and the system itself if it is a map projection."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        system = CRS(text)
    except CRSError as error:
        raise InputError(f"the grid's coordinate system cannot be read: {error}", name) from None
    if system.is_geographic:
        return DEGREES, None
    per_km = 1000 / system.axis_info[0].unit_conversion_factor
    for unit, count in PER_KM.items():
        if math.isclose(count, per_km, rel_tol=1e-5):
            return unit, text if system.is_projected else None
    raise InputError(f"the grid's x and y are in {system.axis_info[0].unit_name}, not m", name)


def _metres_per(unit: str, name: str) -> float:
    if (known := _UNITS.get(str(unit).strip().lower() or "m")) is None:
        raise InputError(f"the heights are in {unit!r}; they must be in m, km or ft", name)
    return 1000 / PER_KM[known]


def _lacking(format: str, library: str, extra: str, source: Source) -> InputError:
    install = f"install it with: pip install 'hypocentre[{extra}]'"
    return InputError(f"reading {format} needs {library}; {install}", source.name)
