"""3-D models in netCDF, laid out as by EarthScope's Earth Model Collaboration (EMC).

`vp` and `vs` are on the dimensions `depth`, `latitude` and `longitude`, or on projected `x` and
`y`, in any order and direction.
"""

import re
from typing import Any

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.errors import InputError, listed, warn
from hypocentre.formats.models.grid_tables import grid_table
from hypocentre.formats.sources.source import Source

# The head is text by now, and the zeros of a binary header can pass for UTF-16.
_MAGIC = tuple(
    magic.decode(encoding)
    for magic in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
    for encoding in ("cp1252", "utf-16-le", "utf-16-be")
)
_AXES = {
    **dict.fromkeys(("longitude", "lon"), "longitude"),
    **dict.fromkeys(("latitude", "lat"), "latitude"),
    **dict.fromkeys(("x", "easting"), "x_km"),
    **dict.fromkeys(("y", "northing"), "y_km"),
    **dict.fromkeys(("depth", "z", "elevation"), "depth_km"),
}
# Units, in lower case and without anything but letters.
_KM = {"km": 1.0, "kilometer": 1.0, "kilometre": 1.0, "m": 1e-3, "meter": 1e-3, "metre": 1e-3}
_LENGTH = re.compile(rf"({'|'.join(_KM)})s?")
_SPEED = re.compile(rf"({'|'.join(_KM)})s?(?:per)?s(?:ec(?:ond)?)?")


def recognise(head: str) -> bool:
    return head.startswith(_MAGIC)


def read_model(source: Source) -> pd.DataFrame:
    try:
        from netCDF4 import Dataset
    except ImportError:
        raise InputError(
            "reading netCDF needs netCDF4; install it with: pip install 'hypocentre[netcdf]'",
            source.name,
        ) from None
    try:
        with Dataset("model", memory=source.open().read()) as file:
            return _table(file, source.name)
    except (OSError, RuntimeError) as error:
        raise InputError(
            f"the netCDF file is damaged or cut short ({error})", source.name
        ) from None


def _table(file: Any, name: str) -> pd.DataFrame:
    variables = {key.lower(): each for key, each in file.variables.items() if each.ndim == 3}
    waves = {wave: _named(variables, wave) for wave in ("vp", "vs")}
    if not (used := [*waves["vp"], *waves["vs"]]):
        raise InputError(
            f"there is no 3-D variable vp or vs (found: {listed(file.variables, 12)}); "
            "a model must give speeds, not their perturbations",
            name,
        )
    dimensions = used[0].dimensions
    axes = dict(_axis(file, dimension, name) for dimension in dimensions)
    if len(axes) < 3 or any(set(each.dimensions) != set(dimensions) for each in used):
        raise InputError("the speeds must all be on one depth and two horizontal axes", name)
    found = {wave: [_speeds(each, dimensions, name) for each in waves[wave]] for wave in waves}
    speeds = [_isotropic(wave, parts) for wave, parts in found.items() if parts]
    if not waves["vs"] and (ratio := variables.get("vpvs", variables.get("vp_vs"))) is not None:
        with np.errstate(all="ignore"):
            speeds.append(speeds[0] / _values(ratio, dimensions))
    table = grid_table(axes, dict(zip(("vp_km_s", "vs_km_s"), speeds, strict=False)))
    if not waves["vp"]:
        table.attrs["wave"] = "S"
    mapping = file.variables.get(getattr(used[0], "grid_mapping", None))
    if "x_km" in axes and (code := getattr(mapping, "epsg_code", None)):
        table.attrs["frame"] = f"EPSG:{str(code).rpartition(':')[2]}"
    return table


def _named(variables: dict[str, Any], wave: str) -> list[Any]:
    """A wave's speed, or else its vertically and horizontally polarised ones."""
    if wave in variables:
        return [variables[wave]]
    return [variables[key] for key in (f"{wave}v", f"{wave}h") if key in variables]


def _isotropic(wave: str, parts: list[Floats]) -> Floats:
    """The Voigt average, for weak anisotropy (Panning and Romanowicz 2006)."""
    vertical = 1 / 5 if wave == "vp" else 2 / 3
    if len(parts) == 1:
        return parts[0]
    return np.sqrt(vertical * parts[0] ** 2 + (1 - vertical) * parts[1] ** 2)


def _axis(file: Any, dimension: str, name: str) -> tuple[str, Floats]:
    if dimension.lower() not in _AXES or dimension not in file.variables:
        raise InputError(
            f"the dimension {dimension!r} is not depth, latitude, longitude, x or y, with values",
            name,
        )
    variable, column = file.variables[dimension], _AXES[dimension.lower()]
    # Through text, so that a 32-bit 0.1 is 0.1.
    values = np.ma.getdata(variable[:]).astype(str).astype(float)
    if column.endswith("_km"):
        values = values * _factor(variable, _LENGTH, "km or m", name)
    if column == "depth_km":
        upward = "up" if dimension.lower() == "elevation" else "down"
        values *= -1 if str(getattr(variable, "positive", upward)).lower() == "up" else 1
        if "surface" in (words := str(getattr(variable, "long_name", ""))).lower():
            warn(f"its depths are {words!r}, and are taken as below sea level", name)
    return column, values


def _factor(variable: Any, form: re.Pattern[str], wanted: str, name: str) -> float:
    """To km or km/s, which are also what EMC prescribes and so the default."""
    if not (unit := str(getattr(variable, "units", "")).strip()):
        return 1.0
    if not (found := form.fullmatch(re.sub("[^a-z]", "", unit.lower()))):
        raise InputError(f"the unit of {variable.name} is {unit!r}; it must be {wanted}", name)
    return _KM[found[1]]


def _speeds(variable: Any, dimensions: tuple[str, ...], name: str) -> Floats:
    return _values(variable, dimensions) * _factor(variable, _SPEED, "km/s or m/s", name)


def _values(variable: Any, dimensions: tuple[str, ...]) -> Floats:
    order = [variable.dimensions.index(dimension) for dimension in dimensions]
    return np.asarray(np.ma.filled(variable[:].astype(float), np.nan)).transpose(order)
