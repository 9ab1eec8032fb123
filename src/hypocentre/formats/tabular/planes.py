"""From cells to x, y and z, which stay in the unit that they were given in."""

from typing import Any

import numpy as np

from hypocentre.arrays import Floats
from hypocentre.coordinates.frames import frame_of
from hypocentre.coordinates.system import unit_of
from hypocentre.errors import InputError, warn
from hypocentre.formats.tabular.cells import Cells
from hypocentre.formats.tabular.numbers import elevations_m, numbers
from hypocentre.tables.planes import PER_KM

# In km, no plane's coordinates exceed half the Earth's girth, and no flat network is this wide.
_FARTHEST_KM, _WIDEST_KM = 20_000.0, 2000.0


def has_plane(cells: Cells) -> bool:
    """Whether stations are in x and y. Beside degrees, those count only as we write them."""
    has, column = cells.header.has, cells.header.roles.get("x_km")
    if column is None or not has("y_km"):
        return False
    return not has("latitude", "longitude") or (has("crs") and column.label == f"x_{column.unit}")


def station_places(cells: Cells) -> dict[str, Any]:
    """The columns that `tables.planes.check_plane` takes."""
    has, options = cells.header.has, cells.source.options
    texts = {role: cells.text(role) for role in cells.present("crs", "z_direction")}
    x, y = (numbers(cells, role, as_given=True) for role in ("x_km", "y_km"))
    crs = options.crs or (texts["crs"][0].as_py() if has("crs") else None)
    unit = _stated_unit(cells) or (crs and unit_of(frame_of(crs))) or _evident_unit(cells, x, y)
    columns: dict[str, Any] = {f"x_{unit}": x, f"y_{unit}": y}
    below = cells.present("burial_m", "station_depth")
    if has("elevation_m"):
        columns["elevation_m"] = _metres(cells, "elevation_m", unit)
        columns |= {"burial_m": _metres(cells, below[0], unit)} if below else {}
    elif has("z"):
        columns["z_m"] = _metres(cells, "z", unit)
        texts |= {"z_direction": options.z_direction} if options.z_direction else {}
    elif below:
        columns["depth_m"] = _metres(cells, below[0], unit)
    return columns | texts


def origin_places(cells: Cells) -> tuple[dict[str, Floats], list[str]]:
    """Columns named with any unit that the file gives, and the roles that they came from.

    The stations settle the rest.
    """
    roles = cells.header.roles
    names = {"x_km": "x", "y_km": "y", "z": "z", "elevation_m": "elevation", "depth_km": "depth"}
    if "z" in roles and roles["z"].position == roles["depth_km"].position:
        del names["depth_km"]
    columns = {}
    for role in cells.present(*names):
        ending = f"_{unit}" if (unit := roles[role].unit) else ""
        columns[names[role] + ending] = numbers(cells, role, as_given=True)
    return columns, list(names)


def _stated_unit(cells: Cells) -> str | None:
    x, y = (cells.header.roles[role] for role in ("x_km", "y_km"))
    units = {x.unit, y.unit, cells.source.options.coordinate_unit} - {None}
    if len(units) > 1:
        named = f"{x.label} and {y.label}" + ", and --coordinate-unit," * (x.unit == y.unit)
        raise InputError(f"{named} do not agree on the unit", cells.source.name)
    return next(iter(units), None)


@np.errstate(invalid="ignore", over="ignore")
def _evident_unit(cells: Cells, x: Floats, y: Floats) -> str:
    labels = " and ".join(cells.header.roles[role].label for role in ("x_km", "y_km"))
    points = np.column_stack([x, y])[np.isfinite(x + y)]
    if len(points) and (abs(points).max() > _FARTHEST_KM or np.ptp(points, 0).max() > _WIDEST_KM):
        message = f"{labels} are too large for km, and are taken as metres; see --coordinate-unit"
        warn(message, cells.source.name)
        return "m"
    raise InputError(
        f"{labels} have no unit; give --coordinate-unit m (or km, mm, ft), or name the columns "
        "x_m and y_m; if they are degrees, name them longitude and latitude",
        cells.source.name,
    )


def _metres(cells: Cells, role: str, unit: str) -> Floats:
    """Without a unit of its own, a height has that of x and y; but elevations are seldom in km."""
    own = cells.header.roles[role].unit
    if role == "elevation_m" and (
        cells.source.options.elevation_unit or (not own and unit == "km")
    ):
        return elevations_m(cells)
    with np.errstate(over="ignore"):
        return np.round(numbers(cells, role, as_given=True) * (1000 / PER_KM[own or unit]), 9)
