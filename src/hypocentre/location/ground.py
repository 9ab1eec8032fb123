"""The ground as a ceiling for foci: a terrain model, placed on the Earth for the kernels."""

import os
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval2d, polyvander2d
from numpy.typing import ArrayLike, NDArray

from hypocentre.arrays import Floats
from hypocentre.coordinates.system import Coordinates
from hypocentre.errors import InputError, warn
from hypocentre.formats.ground.relief import DEGREES, Relief
from hypocentre.geodesy import KM_PER_DEG, MEAN_RADIUS_KM, latitude_longitude, unit_vector
from hypocentre.jit import Rows
from hypocentre.location.solver.records import TERRAIN_POWERS, Terrain
from hypocentre.tables.planes import PER_KM, network_size_km

# The points along each side of a projected grid to which its polynomials are fitted.
_FITTED = 15
# Even a coarse grid is not below most stations by this part of the network, or of ten cells.
_ALOFT = 0.02


@dataclass(frozen=True, eq=False)
class Ground:
    """The height of the ground or the sea floor, which is bilinear between the nodes of a grid."""

    name: str
    heights_km: NDArray[np.float32] = field(repr=False)
    placing: Rows[Terrain] = field(repr=False)

    def __str__(self) -> str:
        return self.name

    def terrain(self) -> Rows[Terrain]:
        """For kernels. It points into this process's memory, and lasts as long as the ground."""
        terrain = self.placing.copy()
        terrain["address"] = self.heights_km.ctypes.data
        return terrain

    def elevation_m(self, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
        """The height above sea level; NaN beyond the grid and in its holes."""
        terrain = self.placing[0]
        u, v = _on_map(terrain, unit_vector(latitude, longitude))
        column, row = polyval2d(u, v, terrain.to_column), polyval2d(u, v, terrain.to_row)
        n_rows, n_columns = self.heights_km.shape
        inside = (np.maximum(abs(u), abs(v)) <= 1) & (np.minimum(column, row) >= 0)
        inside &= (column <= n_columns - 1) & (row <= n_rows - 1)
        i = np.minimum(np.where(inside, row, 0).astype(int), n_rows - 2)
        j = np.minimum(np.where(inside, column, 0).astype(int), n_columns - 2)
        south, north = (
            self.heights_km[at, j] * (j + 1 - column) + self.heights_km[at, j + 1] * (column - j)
            for at in (i, i + 1)
        )
        return np.where(inside, 1000 * (south + (north - south) * (row - i)), np.nan)


GroundSource = str | os.PathLike[str] | pd.DataFrame | Ground


def load_ground(source: GroundSource, coordinates: Coordinates | None = None) -> Ground:
    """From a file or a table of nodes. `coordinates` are the stations', if those are x and y."""
    if isinstance(source, Ground):
        return source
    from hypocentre.formats.ground.read import read_relief

    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "table"
    frame = (coordinates.unit, coordinates.z_direction) if coordinates else (DEGREES, None)
    relief = read_relief(source, *frame)
    terrain = Terrain.zeros(1)
    terrain["n_rows"], terrain["n_columns"] = relief.elevation_m.shape
    if relief.unit != DEGREES:
        _place_on_map(terrain[0], relief, coordinates, name)
    elif coordinates and not coordinates.frame.on_earth:
        raise InputError(
            "the ground is in degrees, and the stations' x and y have no place on the Earth; "
            "give one with --crs",
            name,
        )
    else:
        _place_in_degrees(terrain[0], relief)
    return Ground(name, relief.elevation_m / np.float32(1000), terrain)


def warn_of_stations_aloft(ground: Ground, stations: pd.DataFrame) -> None:
    """Sensors may be under the ground, but most are above it only if its heights are misread."""
    sensor_m = stations.reindex(columns=["elevation_m", "burial_m"]).fillna(0.0) @ np.array([1, -1])
    above_m = (sensor_m - ground.elevation_m(stations["latitude"], stations["longitude"])).dropna()
    allowed_km = _ALOFT * max(network_size_km(stations), 10 * ground.placing[0].cell_km)
    if len(above_m) and above_m.median() > 1000 * allowed_km:
        warn(
            f"the stations are typically {above_m.median():.4g} m above this ground; check the "
            "unit, sign and datum of both heights",
            ground.name,
        )


def _on_map(terrain: Terrain, up: Floats) -> tuple[Floats, Floats]:
    """The u and v of `Terrain`, from unit vectors."""
    middle, east, north = (up @ axis for axis in terrain.axes)
    if terrain.in_degrees:
        east, north = np.arctan2(east, middle), np.arcsin(np.clip(north, -1, 1))
    else:
        east = np.where(middle > 0, east, np.inf)
    return np.clip(east / terrain.reach, -2, 2), north / terrain.reach


def _axes(latitude: float, longitude: float) -> Floats:
    return unit_vector([latitude, 0.0, latitude + 90], [longitude, longitude + 90, longitude])


def _place_in_degrees(terrain: Terrain, relief: Relief) -> None:
    x, y = relief.x, relief.y
    x_step, y_step = np.ptp(x) / (len(x) - 1), np.ptp(y) / (len(y) - 1)
    terrain.in_degrees, terrain.reach = True, np.pi
    terrain.axes[:] = _axes(0.0, (x[0] + x[-1]) / 2)
    terrain.to_column[0, 0], terrain.to_column[1, 0] = (len(x) - 1) / 2, 180 / x_step
    terrain.to_row[0, 0], terrain.to_row[0, 1] = -y[0] / y_step, 180 / y_step
    terrain.cell_km = KM_PER_DEG * y_step


def _place_on_map(
    terrain: Terrain, relief: Relief, coordinates: Coordinates | None, name: str
) -> None:
    """Kernels know no map projections, but over a region each is a polynomial of low degree."""
    column, row = (
        each.ravel()
        for each in np.meshgrid(*(np.linspace(0, len(axis) - 1, _FITTED) for axis in relief[:2]))
    )
    x, y = (
        axis[0] + np.ptp(axis) * index / (len(axis) - 1)
        for axis, index in ((relief.x, column), (relief.y, row))
    )
    up = unit_vector(*_in_degrees(x, y, relief, coordinates, name))
    if np.isfinite(up).all():
        terrain.axes[:] = _axes(*map(float, latitude_longitude(up.sum(axis=0))))
        terrain.reach = 1.01 * np.abs(up @ terrain.axes[1:].T).max()
        powers = polyvander2d(*_on_map(terrain, up), [TERRAIN_POWERS - 1] * 2)
        nodes = np.column_stack([column, row])
        fitted = np.linalg.lstsq(powers, nodes)[0]
        if np.abs(powers @ fitted - nodes).max() < 0.5:
            terrain.to_column[:], terrain.to_row[:] = fitted.T.reshape(2, TERRAIN_POWERS, -1)
            terrain.cell_km = 2 * MEAN_RADIUS_KM * terrain.reach / max(relief.elevation_m.shape)
            return
    raise InputError(
        f"the ground reaches too far for its map; check that x and y are in {relief.unit}, or cut "
        "it to the region of the network",
        name,
    )


def _in_degrees(
    x: Floats, y: Floats, relief: Relief, coordinates: Coordinates | None, name: str
) -> tuple[Floats, Floats]:
    """Stations that have no place on the Earth are taken to share the ground's x and y."""
    if relief.crs and (coordinates is None or coordinates.frame.on_earth):
        from pyproj import CRS, Transformer

        system = CRS(relief.crs)
        factor = 1000 / PER_KM[relief.unit] / system.axis_info[0].unit_conversion_factor
        factor = 1.0 if abs(factor - 1) < 1e-5 else factor  # either kind of foot
        to_degrees = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
        longitude, latitude = to_degrees.transform(x * factor, y * factor)
        return latitude, longitude
    if coordinates is None:
        raise InputError(
            "the ground is in x and y, and the stations are in degrees; say where x and y lie "
            "with --crs",
            name,
        )
    per_km = coordinates.per_km(relief.unit)
    return coordinates.to_geographic(x / per_km, y / per_km)
