"""3-D models in netCDF, laid out as by EarthScope's Earth Model Collaboration (EMC).

`vp` and `vs` are on the dimensions `depth`, `latitude` and `longitude`, or on projected `x` and
`y`, in any order and direction.
"""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.errors import InputError, listed, warn
from hypocentre.formats.models.netcdf_writer import variable_of
from hypocentre.formats.sources.source import Source
from hypocentre.tables.grids import QUANTITIES, SPEEDS, NodeArrays, check_size, unwrapped

Singles = NDArray[np.float32]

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
_KM |= {"mm": 1e-6, "ft": 0.3048e-3}
_LENGTH = re.compile(rf"({'|'.join(_KM)})s?")
_SPEED = re.compile(rf"({'|'.join(_KM)})s?(?:per)?s(?:ec(?:ond)?)?")
# The library makes several copies of what it reads, so it is given this many values at a time.
_AT_ONCE = 2**21


def recognise(head: str) -> bool:
    return head.startswith(_MAGIC)


def read_model(source: Source) -> pd.DataFrame:
    return read_arrays(source, with_errors=True).table()


def read_arrays(source: Source, *, with_errors: bool = False) -> NodeArrays:
    """The speeds; and `with_errors`, what else a tomography of ours says of each node."""
    try:
        from netCDF4 import Dataset
    except ImportError:
        raise InputError(
            "reading netCDF needs netCDF4; install it with: pip install 'hypocentre[netcdf]'",
            source.name,
        ) from None
    try:
        with Dataset("model", memory=source.open().read()) as file:
            return _arrays(file, source.name, with_errors)
    except (OSError, RuntimeError) as error:
        raise InputError(
            f"the netCDF file is damaged or cut short ({error})", source.name
        ) from None


def _arrays(file: Any, name: str, with_errors: bool) -> NodeArrays:
    variables = {key.lower(): each for key, each in file.variables.items() if each.ndim == 3}
    waves = {wave: _named(variables, wave) for wave in ("vp", "vs")}
    if not (used := [*waves["vp"], *waves["vs"]]):
        raise InputError(
            f"there is no 3-D variable vp or vs (found: {listed(file.variables, 12)}); "
            "a model must give speeds, not their perturbations",
            name,
        )
    check_size(used[0].shape, name)
    found = {dimension: _axis(file, dimension, name) for dimension in used[0].dimensions}
    columns = {column: dimension for dimension, (column, _) in found.items()}
    names = [column for column in dict.fromkeys(_AXES.values()) if column in columns]
    is_grid = names in (["longitude", "latitude", "depth_km"], ["x_km", "y_km", "depth_km"])
    if not is_grid or any(set(each.dimensions) != set(found) for each in used):
        raise InputError("the speeds must all be on one depth and two horizontal axes", name)
    # For each dimension, in our order, where its values go when they are sorted.
    ranks = {columns[c]: found[columns[c]][1].argsort().argsort() for c in names}
    speeds = [
        _isotropic(wave, [_speeds(each, ranks, name) for each in parts])
        for wave, parts in waves.items()
        if parts
    ]
    if not waves["vs"] and (ratio := variables.get("vpvs", variables.get("vp_vs"))) is not None:
        with np.errstate(all="ignore"):
            speeds.append(speeds[0] / _values(ratio, ranks))
    nodes = NodeArrays(
        {column: np.sort(found[columns[column]][1]) for column in names},
        dict(zip(SPEEDS, speeds, strict=False)),
    )
    for quantity in list(QUANTITIES)[len(SPEEDS) :] if with_errors else ():
        key, unit = variable_of(quantity)
        other = variables.get(key)
        if getattr(other, "units", None) == unit and set(variables[key].dimensions) == set(found):
            nodes.values[quantity] = _values(other, ranks)
    if not waves["vp"]:
        nodes.attrs["wave"] = "S"
    mapping = file.variables.get(getattr(used[0], "grid_mapping", None))
    if "x_km" in names and (code := getattr(mapping, "epsg_code", None)):
        nodes.attrs["frame"] = f"EPSG:{str(code).rpartition(':')[2]}"
    elif "x_km" in names and "model_frame" in file.ncattrs():
        nodes.attrs["frame"] = str(file.model_frame)
    return nodes


def _named(variables: dict[str, Any], wave: str) -> list[Any]:
    """A wave's speed, or else its vertically and horizontally polarised ones."""
    if wave in variables:
        return [variables[wave]]
    return [variables[key] for key in (f"{wave}v", f"{wave}h") if key in variables]


def _isotropic(wave: str, parts: list[Singles]) -> Singles:
    """The Voigt average, for weak anisotropy (Panning and Romanowicz 2006)."""
    vertical = 1 / 5 if wave == "vp" else 2 / 3
    if len(parts) == 1:
        return parts[0]
    parts[0] *= vertical**0.5
    parts[1] *= (1 - vertical) ** 0.5
    return np.hypot(parts[0], parts[1], out=parts[0])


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
    if not np.isfinite(values).all() or len(np.unique(values)) < len(values):
        raise InputError(f"the values of {dimension} must be numbers that all differ", name)
    if column == "longitude" and len(values):
        values = unwrapped(values)
    return column, values.round(9) + 0.0


def _factor(variable: Any, form: re.Pattern[str], wanted: str, name: str) -> float:
    """To km or km/s, which are also what EMC prescribes and so the default."""
    if not (unit := str(getattr(variable, "units", "")).strip()):
        return 1.0
    if not (found := form.fullmatch(re.sub("[^a-z]", "", unit.lower()))):
        raise InputError(f"the unit of {variable.name} is {unit!r}; it must be {wanted}", name)
    return _KM[found[1]]


def _speeds(variable: Any, ranks: dict[str, NDArray[np.intp]], name: str) -> Singles:
    return _values(variable, ranks, _factor(variable, _SPEED, "km/s or m/s", name))


def _values(variable: Any, ranks: dict[str, NDArray[np.intp]], factor: float = 1.0) -> Singles:
    """A variable with its dimensions in the order of `ranks`, and each of them ascending."""
    values = np.empty([len(rank) for rank in ranks.values()], np.float32)
    as_stored = values.transpose([list(ranks).index(each) for each in variable.dimensions])
    first, *others = (ranks[dimension] for dimension in variable.dimensions)
    step = max(_AT_ONCE * len(first) // max(values.size, 1), 1)
    for start in range(0, len(first), step):
        part = np.ma.filled(variable[start : start + step].astype(float), np.nan)
        with np.errstate(over="ignore"):
            as_stored[np.ix_(first[start : start + step], *others)] = part * factor
    return values
