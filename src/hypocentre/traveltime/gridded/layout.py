"""Where a station's table has its nodes: closest at the sensor and where the model is finest."""

import math
from typing import NamedTuple

import numpy as np

from hypocentre import geodesy
from hypocentre.arrays import Floats
from hypocentre.traveltime.gridded.nodes import Grid

# A table of this size takes about half a second and 4 MB. It may grow eightfold so as to step
# over no more than every other node of the model.
_USUAL_NODES, _MOST_NODES = 1e6, 8e6
# A table ends where a flat Earth has long been wrong, and above the highest mountain.
REACH_KM, _HIGHEST_KM, _DEEPEST_KM = 600.0, -9.0, 700.0
# As fractions of the spacing: the step in depth, where speed changes faster than across; and
# that at the sensor, where the wavefront is most curved.
_DOWN, _NEAR = 1 / 2, 1 / 6
# One step is longer than the last by no more than this, so that differences keep their accuracy.
# Padding, whose cells are several times the usual size, holds no structure and may widen faster.
_GROWTH, _GROWTH_IN_PADDING, _PADDING = 0.1, 0.2, 4.0
# The most that speed should change in one step down.
_CHANGE = 0.03
# All of a model's depths are nodes of its tables, if they are no more than this.
_MOST_DEPTHS = 200

_HALF = np.geomspace(1e-4, 0.5, 20)
_FRACTIONS = np.r_[0, _HALF, 1 - _HALF[-2::-1]]


class Plane(NamedTuple):
    """The azimuthal equidistant plane about a point, with y a right angle to the left of x."""

    latitude: float
    longitude: float
    x_azimuth_deg: float

    def _turn(self) -> tuple[float, float]:
        angle = math.radians(self.x_azimuth_deg)
        return math.sin(angle), math.cos(angle)

    def to_geographic(self, x_km: Floats, y_km: Floats) -> tuple[Floats, Floats]:
        sin, cos = self._turn()
        return geodesy.displaced(*self[:2], sin * x_km - cos * y_km, cos * x_km + sin * y_km)

    def from_geographic(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
        distance_km, azimuth_deg = geodesy.distance_azimuth(*self[:2], latitude, longitude)
        angle = np.radians(self.x_azimuth_deg - azimuth_deg)
        return distance_km * np.cos(angle), distance_km * np.sin(angle)

    def vectors(self) -> tuple[Floats, Floats, Floats]:
        """Its Earth-centred position in km, and the unit vectors of x and y."""
        sin, cos = self._turn()
        east = geodesy.unit_vector(0.0, self.longitude + 90)
        north = geodesy.unit_vector(self.latitude + 90, self.longitude)
        return (
            geodesy.surface_point_km(*self[:2]),
            sin * east + cos * north,
            sin * north - cos * east,
        )


def plane_at(grid: Grid, x: float, y: float) -> Plane:
    """The plane about a point of the grid, turned as the grid's axes are there."""
    latitude, longitude = grid.to_geographic([x, x + 1e-4], y)
    azimuth_deg = geodesy.distance_azimuth(latitude[0], longitude[0], latitude[1], longitude[1])[1]
    return Plane(float(latitude[0]), float(longitude[0]), float(azimuth_deg))


def bounds_km(grid: Grid, plane: Plane) -> tuple[Floats, Floats]:
    """The least and the greatest x, and y, of the model in a plane."""
    x, y = (np.linspace(axis[0], axis[-1], 17) for axis in (grid.x, grid.y))
    x_km, y_km = plane.from_geographic(*grid.to_geographic(x[:, None], y))
    return np.array([x_km.min(), x_km.max()]), np.array([y_km.min(), y_km.max()])


class Axis(NamedTuple):
    """One axis of a table, with the sensor at zero.

    `steps_km` is what each cell between the model's `knots_km` allows, whatever the spacing.
    """

    knots_km: Floats
    ends_km: Floats
    share: float  # its usual step, as a fraction of the spacing
    steps_km: Floats

    def _counted(self, spacing_km: float) -> tuple[Floats, Floats, Floats]:
        """Points along it, the number of steps up to each, and the points that must be nodes."""
        near_km, sizes_km = _NEAR * spacing_km, np.diff(self.knots_km)
        coarse = np.maximum(sizes_km / np.quantile(sizes_km, 0.75, method="lower"), 1)
        allowed_km = np.minimum(
            self.share * spacing_km * coarse, np.maximum(self.steps_km, near_km)
        )
        ends_km = np.array([min(self.ends_km[0], 0), max(self.ends_km[1], 0)])
        inner_km = self.knots_km[(self.knots_km > ends_km[0]) & (self.knots_km < ends_km[1])]
        edges_km = np.unique(np.r_[ends_km, inner_km, 0])
        at_km = edges_km[:-1, None] + np.diff(edges_km)[:, None] * _FRACTIONS
        at_km = np.r_[at_km.ravel(), ends_km[1]]
        cell = np.clip(np.searchsorted(self.knots_km, at_km, "right") - 1, 0, len(sizes_km) - 1)
        growth = np.where(coarse > _PADDING, _GROWTH_IN_PADDING, _GROWTH)[cell]
        grown_km = np.r_[0, np.cumsum(growth[:-1] * np.diff(at_km))]
        step_km = np.where(at_km == 0, near_km, allowed_km[cell])
        step_km = np.minimum.accumulate(step_km - grown_km) + grown_km
        step_km = np.minimum.accumulate((step_km + grown_km)[::-1])[::-1] - grown_km
        steps = np.r_[0, np.cumsum(2 * np.diff(at_km) / (step_km[1:] + step_km[:-1]))]

        # The slope of the speed jumps at a knot, so a node belongs there unless they are crowded.
        of_knots = np.interp(inner_km, at_km, steps)
        from_sensor = np.abs(of_knots - np.interp(0, at_km, steps))
        gaps = np.diff(np.r_[0, of_knots, steps[-1]])
        kept = (np.minimum(gaps[1:], gaps[:-1]) > 0.5) & (np.maximum(gaps[1:], gaps[:-1]) > 1.5)
        kept &= from_sensor > 0.5
        if self.share == _DOWN and len(inner_km) <= _MOST_DEPTHS:
            kept = from_sensor > 1e-3
        ends_km = np.where(np.abs(ends_km) < 1e-3 * near_km, 0, ends_km)
        return at_km, steps, np.unique(np.r_[ends_km, inner_km[kept], 0])

    def _pieces(self, spacing_km: float) -> tuple[Floats, Floats, Floats, Floats]:
        at_km, steps, fixed_km = self._counted(spacing_km)
        marks = np.interp(fixed_km, at_km, steps)
        return (
            at_km,
            steps,
            fixed_km,
            np.r_[0, np.maximum(np.ceil(np.diff(marks) - 0.2), 1).cumsum()],
        )

    def size(self, spacing_km: float) -> float:
        """Its number of nodes."""
        return float(self._pieces(spacing_km)[3][-1] + 1)

    def nodes_km(self, spacing_km: float) -> Floats:
        at_km, steps, fixed_km, index = self._pieces(spacing_km)
        marks = np.interp(np.arange(index[-1] + 1), index, np.interp(fixed_km, at_km, steps))
        nodes_km = np.interp(marks, steps, at_km)
        nodes_km[index.astype(int)] = fixed_km
        return nodes_km


def steps_down_km(grid: Grid) -> Floats:
    """For each of the model's cells in depth, the step over which speed changes by `_CHANGE`."""
    stride = max(len(grid.x), len(grid.y)) // 64 + 1
    change = np.diff(np.log(grid.speeds_km_s[:, ::stride, ::stride]), axis=-1)
    typical = np.sqrt(np.mean(change**2, axis=(1, 2))).max(axis=0)
    return np.asarray(np.diff(grid.depth_km) * _CHANGE / np.maximum(typical, 1e-9))


def axes_at(grid: Grid, x: float, y: float, sensor_km: float, down_km: Floats) -> list[Axis]:
    """The axes for a sensor at a point of the grid, given `steps_down_km`."""
    plane = plane_at(grid, x, y)
    knots_km = (
        plane.from_geographic(*grid.to_geographic(grid.x, y))[0],
        plane.from_geographic(*grid.to_geographic(x, grid.y))[1],
    )
    axes = [
        Axis(np.sort(knots), ends.clip(-REACH_KM, REACH_KM), 1.0, np.full(len(knots) - 1, math.inf))
        for knots, ends in zip(knots_km, bounds_km(grid, plane), strict=True)
    ]
    # A mine's grid may have its heights from far below the sea.
    highest_km = min(_HIGHEST_KM, sensor_km - 3)
    ends_km = grid.depth_km[[0, -1]].clip(highest_km, _DEEPEST_KM) - sensor_km
    return [*axes, Axis(grid.depth_km - sensor_km, ends_km, _DOWN, down_km)]


def size_of(axes: list[Axis], spacing_km: float) -> float:
    """A table's number of nodes."""
    return math.prod(axis.size(spacing_km) for axis in axes)


def default_spacing_km(axes: list[Axis]) -> float:
    """From the axes of a sensor in the middle of the model; to two figures."""

    def within(nodes: float) -> float:
        high_km = max(float(np.ptp(axis.ends_km)) for axis in axes)
        low_km = high_km / 4096
        for _ in range(9):
            middle_km = math.sqrt(low_km * high_km)
            fits = size_of(axes, middle_km) <= nodes
            low_km, high_km = (low_km, middle_km) if fits else (middle_km, high_km)
        return high_km

    cell_km = min(float(np.median(np.diff(axis.knots_km))) for axis in axes[:2])
    if (spacing_km := within(_USUAL_NODES)) > 2 * cell_km:
        spacing_km = max(2 * cell_km, within(_MOST_NODES))
    return float(f"{spacing_km:.2g}")
