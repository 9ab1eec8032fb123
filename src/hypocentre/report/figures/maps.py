"""Map furniture. Maps are azimuthal-equidistant in km, so they hold across 180° and at a pole."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore[import-untyped]
from numpy.typing import ArrayLike

from hypocentre import geodesy
from hypocentre.arrays import Floats
from hypocentre.coordinates.system import Coordinates
from hypocentre.report.figures.labels import Labels
from hypocentre.report.figures.style import GREY, INK, SMALL_PT
from hypocentre.report.scale import Scale
from hypocentre.report.units import Unit, length_unit


@dataclass(frozen=True)
class Projection:
    """Distances and azimuths from a centre, as km east and north; or along a frame's x and y."""

    latitude: float
    longitude: float
    coordinates: Coordinates | None = None

    @classmethod
    def around(
        cls, latitude: ArrayLike, longitude: ArrayLike, coordinates: Coordinates | None = None
    ) -> Projection:
        """Centred on the mean direction of some points."""
        mean = geodesy.unit_vector(latitude, longitude).mean(axis=0)
        middle = geodesy.latitude_longitude(mean)
        return cls(float(middle[0]), float(middle[1]), coordinates)

    def __call__(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        if self.coordinates:
            x_km, y_km = self.coordinates.from_geographic(latitude, longitude)
            return x_km - self.centre_km[0], y_km - self.centre_km[1]
        return east_north(
            *geodesy.distance_azimuth(self.latitude, self.longitude, latitude, longitude)
        )

    @property
    def centre_km(self) -> tuple[float, float]:
        """What the axes read at the centre."""
        if not self.coordinates:
            return 0.0, 0.0
        x_km, y_km = self.coordinates.from_geographic(self.latitude, self.longitude)
        return float(x_km), float(y_km)

    def to_geographic(self, east_km: ArrayLike, north_km: ArrayLike) -> tuple[Floats, Floats]:
        """The latitudes and longitudes of some points of the map."""
        east, north = np.broadcast_arrays(np.asarray(east_km, float), np.asarray(north_km, float))
        if self.coordinates:
            x_km, y_km = self.centre_km
            return self.coordinates.to_geographic(x_km + east, y_km + north)
        return geodesy.displaced(self.latitude, self.longitude, east, north)

    def names(self, unit: Unit) -> tuple[str, str]:
        """The labels of the two axes."""
        first, second = ("x", "y") if self.coordinates else ("East", "North")
        return f"{first} ({unit.symbol})", f"{second} ({unit.symbol})"

    def tick(self, unit: Unit, first: Axis | None, second: Axis | None = None) -> None:
        """Number the axes: from the centre, or in the frame's own x and y."""
        for axis, centre_km in zip((first, second), self.centre_km, strict=True):
            if axis is not None:
                unit.tick(axis, centre_km=centre_km)


def map_scale(projection: Projection, width_km: float) -> Scale:
    """The frame's unit, or else the one that suits a map of some width."""
    if projection.coordinates:
        return Scale.within(width_km, projection.coordinates)
    return Scale(length_unit(width_km))


def vertical_axis(scale: Scale) -> tuple[str, Unit]:
    """The label of an axis whose data are depths in km, and the unit that it reads in."""
    name, unit = scale.vertical
    return f"{name}{'' if scale.coordinates else ' below sea level'} ({unit.symbol})", unit


def east_north(distance: ArrayLike, azimuth_deg: ArrayLike) -> tuple[Floats, Floats]:
    """The components of a distance along an azimuth."""
    angle, length = np.radians(azimuth_deg), np.asarray(distance, float)
    return length * np.sin(angle), length * np.cos(angle)


def widest_gap_start(angles_deg: ArrayLike) -> float:
    """The angle from which, clockwise or eastward, it is farthest to the next one."""
    ordered = np.sort(np.mod(angles_deg, 360))
    return float(ordered[np.argmax(np.diff(ordered, append=ordered[0] + 360))])


def round_steps(low: float, high: float, count: int) -> Floats:
    """About `count` round values between two limits."""
    steps = np.asarray(MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(low, high))
    return steps[(steps >= low) & (steps <= high)]


def frame(
    axes: Axes, east: ArrayLike, north: ArrayLike, least: float, margin: float = 0.12
) -> None:
    """Show a square at true proportions that holds the points and is at least `least` wide."""
    points = np.array([east, north], float)
    low, high = np.nanmin(points, axis=1), np.nanmax(points, axis=1)
    half = max((high - low).max(), least) * (0.5 + margin)
    x, y = (low + high) / 2
    axes.set(xlim=(x - half, x + half), ylim=(y - half, y + half), aspect="equal")


def add_scale_bar(axes: Axes, unit: Unit) -> None:
    """A bar of a round length, on a map whose data are in km."""
    width_km = np.ptp(axes.get_xlim())
    length_km = round_steps(0, width_km * unit.factor, 8)[1] / unit.factor
    bar = AnchoredSizeBar(
        axes.transData,
        length_km,
        f"{unit.number(length_km)} {unit.symbol}",
        "lower left",
        color=INK,
        frameon=False,
        borderpad=0.8,
        label_top=True,
        size_vertical=length_km / 40,
        fontproperties={"size": SMALL_PT},
    )
    axes.add_artist(bar)


def add_graticule(axes: Axes, projection: Projection, labels: Labels) -> None:
    """Parallels and meridians across a framed map, named where they enter it."""
    if projection.coordinates:
        axes.grid(color=GREY, alpha=0.35, linewidth=0.5)
        return
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    x, y = np.meshgrid(np.linspace(west, east, 41), np.linspace(south, north, 41))
    latitudes, longitudes = geodesy.displaced(projection.latitude, projection.longitude, x, y)
    longitudes = near_longitude(longitudes, projection.longitude)
    along_parallel = np.linspace(longitudes.min(), longitudes.max(), 600)
    along_meridian = np.linspace(latitudes.min(), latitudes.max(), 600)
    lines = [
        *((latitude_name(at), projection(at, along_parallel)) for at in _ticks(along_meridian)),
        *((longitude_name(at), projection(along_meridian, at)) for at in _ticks(along_parallel)),
    ]
    for name, (x, y) in lines:
        add_guide(axes, x, y, name, labels)


def add_guide(axes: Axes, x: Floats, y: Floats, name: str, labels: Labels) -> None:
    """A faint line across a framed map, named where it first shows."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    axes.plot(x, y, color=GREY, alpha=0.35, linewidth=0.5, zorder=0.5, scalex=False, scaley=False)
    inside = np.flatnonzero((west <= x) & (x <= east) & (south <= y) & (y <= north))
    if len(inside):
        labels.add(x[inside[0]], y[inside[0]], name, GREY)


def _ticks(values: Floats) -> Floats:
    return round_steps(values[0], values[-1], 6)


def near_longitude(longitude: ArrayLike, centre: float) -> Floats:
    """Longitudes moved by whole turns to within 180° of a centre."""
    return np.asarray((np.asarray(longitude) - centre + 180) % 360 - 180 + centre)


def latitude_name(latitude: float) -> str:
    """'42.5°N'."""
    return _angle_name(latitude, "N", "S")


def longitude_name(longitude: float) -> str:
    """'179.5°W', also for 180.5."""
    return _angle_name(float(near_longitude(longitude, 0)), "E", "W")


def _angle_name(angle: float, positive: str, negative: str) -> str:
    angle = round(angle, 9)
    side = "" if angle % 180 == 0 else positive if angle > 0 else negative
    return f"{abs(angle):.12g}°{side}"
