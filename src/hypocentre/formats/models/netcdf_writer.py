"""A 3-D model as netCDF-4 Classic, by the conventions of EarthScope's Earth Model Collaboration.

The attributes that only an author can give, such as a name and a reference, are left out.
"""

import tempfile
from pathlib import Path
from typing import IO, Any

import numpy as np

from hypocentre import __version__
from hypocentre.tables.grids import QUANTITIES, NodeArrays

_PLACES = {
    "longitude": {
        "long_name": "Longitude; positive east",
        "standard_name": "longitude",
        "units": "degrees_east",
    },
    "latitude": {
        "long_name": "Latitude; positive north",
        "standard_name": "latitude",
        "units": "degrees_north",
    },
    "x": {"long_name": "x", "standard_name": "projection_x_coordinate"},
    "y": {"long_name": "y", "standard_name": "projection_y_coordinate"},
    "depth": {"long_name": "Depth below sea level", "standard_name": "depth", "positive": "down"},
}


def variable_of(quantity: str) -> tuple[str, str]:
    """The name and the unit that a column has in netCDF."""
    for ending, unit in (("_km_s", "km.s-1"), ("_pct", "percent")):
        if quantity.endswith(ending):
            return quantity.removesuffix(ending), unit
    return quantity, "1"


def write(nodes: NodeArrays, stream: IO[bytes], name: str) -> None:
    from netCDF4 import Dataset

    # A file made in memory forgets the order of its variables, and cannot be added to later.
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder) / "model.nc"
        with Dataset(draft, "w", format="NETCDF4_CLASSIC") as file:
            file.setncatts(_description(nodes, Path(name).stem))
            _add_variables(file, nodes)
        stream.write(draft.read_bytes())


def _add_variables(file: Any, nodes: NodeArrays) -> None:
    dimensions = [name.partition("_")[0] for name in reversed(nodes.axes)]
    for dimension, axis in zip(dimensions, reversed(nodes.axes.values()), strict=True):
        file.createDimension(dimension, len(axis))
        _add_place(file, dimension, [dimension], axis, nodes.unit)
    # The other pair of coordinates, if there is one, changes along both horizontal axes.
    others = {name.partition("_")[0]: each for name, each in nodes.values.items()}
    auxiliary = [name for name in _PLACES if name in others]
    for name in auxiliary:
        _add_place(file, name, dimensions[1:], others[name][..., 0].T, nodes.unit)
    for quantity in filter(nodes.values.__contains__, QUANTITIES):
        name, unit = variable_of(quantity)
        variable = file.createVariable(name, "f4", dimensions, zlib=True, fill_value=np.nan)
        words = QUANTITIES[quantity]
        shown = words if unit == "1" else f"{words} ({unit.replace('.s-1', '/s')})"
        variable.setncatts(
            {"long_name": words, "display_name": shown, "units": unit, "source": "data-derived"}
        )
        if auxiliary:
            variable.coordinates = " ".join(auxiliary)
        variable[:] = nodes.values[quantity].T


def _add_place(file: Any, name: str, dimensions: list[str], values: Any, unit: str) -> None:
    variable = file.createVariable(name, "f8", dimensions)
    variable.setncatts({"units": unit} | _PLACES[name])
    variable[:] = values


def _description(nodes: NodeArrays, name: str) -> dict[str, Any]:
    depths = nodes.axes[f"depth_{nodes.unit}"]
    name = name.encode(errors="replace").decode()
    attributes: dict[str, Any] = {
        "title": "Seismic speeds in three dimensions",
        "id": name,
        "model": name,
        "summary": "Speeds at the nodes of a rectilinear grid; they are trilinear between nodes.",
        "model_type": "3-D Tomography Earth Model",
        "model_subtype": ", ".join(QUANTITIES[q] for q in nodes.values if q in QUANTITIES),
        "data_revision": "r0.0",
        "Conventions": "CF-1.0",
        "Metadata_Conventions": "Unidata Dataset Discovery v1.0",
        "history": f"Written by hypocentre {__version__}",
        "grid_ref": "latitude_longitude" if nodes.in_degrees else "projected",
        "grid_dim": "3D",
        "data_layout": "vertex",
        "geospatial_vertical_min": depths[0],
        "geospatial_vertical_max": depths[-1],
        "geospatial_vertical_units": nodes.unit,
        "geospatial_vertical_positive": "down",
    }
    for place in ("latitude", "longitude") if nodes.in_degrees else ():
        axis, start = nodes.axes[place], f"geospatial_{place[:3]}"
        attributes |= {f"{start}_min": axis[0], f"{start}_max": axis[-1]}
        attributes[f"{start}_units"] = _PLACES[place]["units"]
        attributes[f"{start}_resolution"] = np.median(np.diff(axis)).round(9)
    if frame := nodes.attrs.get("frame"):
        attributes["model_frame"] = frame
    return attributes
