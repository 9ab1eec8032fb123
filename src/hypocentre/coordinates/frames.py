"""Where on the Earth a plane of x and y, in km, lies."""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hypocentre.arrays import Floats
from hypocentre.errors import InputError, listed
from hypocentre.geodesy import ECCENTRICITY_SQUARED, EQUATORIAL_RADIUS_KM

_DATUM = re.compile(r"\+(?:datum|towgs84|nadgrids|pm|init)=")
_FORMS = (
    "write LAT,LON of x = y = 0; LAT,LON,X_AZIMUTH,Y_AZIMUTH for axes that do not point east and "
    "north; a code such as EPSG:32633; or a NonLinLoc TRANS statement"
)
# NonLinLoc's numbers after the name and the ellipsoid, with the defaults of the optional ones.
_STATEMENTS: dict[str, tuple[str, tuple[float, ...]]] = {
    "SIMPLE": ("LAT LON ROTATION", ()),
    "SDC": ("LAT LON ROTATION", ()),
    "LAMBERT": ("ELLIPSOID LAT LON PARALLEL PARALLEL ROTATION", ()),
    "TRANS_MERC": ("ELLIPSOID LAT LON ROTATION", (0.0, 500_000.0, 1.0)),
    "AZIMUTHAL_EQUIDIST": ("ELLIPSOID LAT LON ROTATION", ()),
}
# Its ellipsoids, by PROJ's names.
_ELLIPSOIDS = {
    **{"WGS-84": "WGS84", "GRS-80": "GRS80", "WGS-72": "WGS72", "AUSTRALIAN": "aust_SA"},
    **{"KRASOVSKY": "krass", "INTERNATIONAL": "intl", "HAYFORD-1909": "intl", "AIRY": "airy"},
    **{"CLARKE-1880": "clrk80", "CLARKE-1866": "clrk66", "BESSEL": "bessel", "NAD-83": "GRS80"},
    **{"HAYFORD-1830": "evrst30", "NAD-27": "clrk66", "SPHERE": "sphere"},
}
# The labels that a grid's header puts between the values.
_LABELS = ("TRANS", "REFELL", "LATORIG", "LONGORIG", "FIRST", "SECOND", "ROTCW", "USE", "FALSE")
NOWHERE = "local"
# At the equator, along it and along a meridian.
_EQUATOR_KM_PER_DEG = np.radians(EQUATORIAL_RADIUS_KM) * np.array([1, 1 - ECCENTRICITY_SQUARED])
_SPHERE_KM = 6371.0087714
# The short-distance conversion is on WGS-72; the last is the ratio of geocentric to geographic
# latitude's tangent.
_SDC_RADIUS_KM, _SDC_FLATTENING, _SDC_TANGENT = 6378.135, 1 / 298.26, 0.99330647


@dataclass(frozen=True)
class Frame:
    """A map projection, and the directions of x and y on the map.

    Attributes
    ----------
    text
        As it was given; `frame_of` reads it again.
    projection
        `SIMPLE` or `SDC`, about `origin`; or a system that PROJ knows; or `NOWHERE`, for which
        `origin` is the x and y that are put at 0°N 0°E.
    azimuths_deg
        Of the x axis and the y axis, clockwise from the map's north.
    """

    text: str
    projection: str
    origin: tuple[float, float] = (0.0, 0.0)
    azimuths_deg: tuple[float, float] = (90.0, 0.0)

    @classmethod
    def nowhere(cls, x_km: ArrayLike, y_km: ArrayLike) -> "Frame":
        """For some points with no place on the Earth, which are put on the equator.

        There y is north everywhere, and lengths are true to a millionth within 9 km.
        """
        x, y = (float(np.median(np.asarray(each, float))) for each in (x_km, y_km))
        return cls(NOWHERE, NOWHERE, (x, y))

    @property
    def on_earth(self) -> bool:
        """Whether its latitudes and longitudes are real."""
        return self.projection != NOWHERE

    @property
    def unit_km(self) -> float | None:
        """The unit in which a projected system or NonLinLoc gives x and y."""
        if self.projection == self.text:
            return _transformer(self.projection)[1] if self.on_earth else None
        return 1.0 if any(name in self.text.upper() for name in _STATEMENTS) else None

    def misplaces(self, latitude: ArrayLike, longitude: ArrayLike) -> bool:
        """Whether all of some points are over a degree from where a system is meant to be used."""
        if self.projection != self.text or not self.on_earth:
            return False
        if (area := _system(self.projection).area_of_use) is None:
            return False
        width = (area.east - area.west) % 360 or 360
        inside = (np.asarray(longitude) - area.west + 1) % 360 <= width + 2
        inside &= (np.asarray(latitude) >= area.south - 1) & (
            np.asarray(latitude) <= area.north + 1
        )
        return not inside.any()

    def to_geographic(self, x_km: ArrayLike, y_km: ArrayLike) -> tuple[Floats, Floats]:
        """Latitude and longitude, in degrees."""
        if not self.on_earth:
            east_km, north_km = np.broadcast_arrays(
                np.subtract(x_km, self.origin[0]), np.subtract(y_km, self.origin[1])
            )
            return north_km / _EQUATOR_KM_PER_DEG[1], east_km / _EQUATOR_KM_PER_DEG[0]
        east_km, north_km = _mixed(self._axes().T, x_km, y_km)
        if self.projection in _STATEMENTS:
            latitude = self.origin[0] + north_km / self._km_per_deg(0.0)[1]
            longitude = self.origin[1] + east_km / self._km_per_deg(latitude)[0]
            return latitude, (longitude + 180) % 360 - 180
        transformer, unit_km = _transformer(self.projection)
        found = transformer.transform(east_km / unit_km, north_km / unit_km, direction="INVERSE")
        return np.asarray(found[1]), np.asarray(found[0])

    def from_geographic(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        """x and y, in km."""
        latitude, longitude = np.broadcast_arrays(np.asarray(latitude), np.asarray(longitude))
        if not self.on_earth:
            along_x, along_y = _EQUATOR_KM_PER_DEG
            return self.origin[0] + longitude * along_x, self.origin[1] + latitude * along_y
        if self.projection in _STATEMENTS:
            east, north = self._km_per_deg(latitude)
            east_km = ((longitude - self.origin[1] + 180) % 360 - 180) * east
            return _mixed(self._axes(), east_km, (latitude - self.origin[0]) * north)
        transformer, unit_km = _transformer(self.projection)
        return _mixed(self._axes() * unit_km, *transformer.transform(longitude, latitude))

    def _axes(self) -> Floats:
        angles = np.radians(self.azimuths_deg)
        return np.column_stack([np.sin(angles), np.cos(angles)]).round(15)

    def _km_per_deg(self, latitude: ArrayLike) -> tuple[Floats, float]:
        """Along the parallel and along the meridian."""
        if self.projection == "SIMPLE":
            return math.radians(_SPHERE_KM) * np.cos(np.radians(latitude)), math.radians(_SPHERE_KM)
        here, above = _geocentric(self.origin[0]), _geocentric(self.origin[0] + 1)
        radius_km = _SDC_RADIUS_KM * (1 - _SDC_FLATTENING * np.sin(here) ** 2)
        degree = 2 * np.arcsin(math.sin(math.radians(0.5)) * np.cos(here)) / np.cos(here)
        midway = _geocentric(np.add(latitude, self.origin[0]) / 2)
        return radius_km * degree * np.cos(midway), float(radius_km * (above - here))


def frame_of(text: str) -> Frame:
    """The frame that a text describes.

    It is `LAT,LON`, the point x = y = 0, with x east and y north; `LAT,LON,X_AZIMUTH,Y_AZIMUTH`;
    a projected system such as `EPSG:32633`; or NonLinLoc's TRANS statement, as in a control file
    or in a grid's header, with or without its first word.
    """
    words = text.replace(",", " ").upper().split()
    words = [word for word in words if word in _STATEMENTS or not _is_label(word)]
    text = " ".join(text.split())
    if words and words[0] in _STATEMENTS:
        return _nonlinloc(text, words[0], words[1:])
    if ":" in text or text.startswith("+"):
        _transformer(text)
        return Frame(text, text)
    if len(numbers := _numbers(words, text)) not in (2, 4):
        raise InputError(f"{text!r} does not place x and y on the Earth; {_FORMS}")
    latitude, longitude, x_deg, y_deg, *_ = *numbers, 90.0, 0.0
    _check_origin(latitude, longitude, text)
    if abs(math.cos(math.radians(x_deg - y_deg))) > 1e-6:
        raise InputError(f"in the frame {text!r}, the azimuths of x and y must be 90° apart")
    projection = f"+proj=aeqd +ellps=WGS84 +lat_0={latitude} +lon_0={longitude}"
    return Frame(text, projection, (latitude, longitude), (x_deg, y_deg))


def _is_label(word: str) -> bool:
    return word.startswith((*_LABELS, "SCALE"))


def _nonlinloc(text: str, name: str, words: list[str]) -> Frame:
    """As its GridLib.c and map_project.c define them (alomax.net/nlloc)."""
    form, defaults = _STATEMENTS[name]
    if len(words) < len(form.split()):
        raise InputError(f"the projection {text!r} is cut short; it must be {name} {form}")
    ellipsoid = words.pop(0) if form.startswith("ELLIPSOID") else "SPHERE"
    if ellipsoid not in _ELLIPSOIDS:
        raise InputError(f"the ellipsoid {ellipsoid} is not one of {listed(_ELLIPSOIDS, 20)}")
    count = len(form.replace("ELLIPSOID", "").split())
    numbers = _numbers(words[: count + len(defaults)], text)
    latitude, longitude, *parallels, rotation_deg = numbers[:count]
    _check_origin(latitude, longitude, text)
    shape = f"+R={1000 * _SPHERE_KM}"
    if ellipsoid != "SPHERE":
        shape = f"+ellps={_ELLIPSOIDS[ellipsoid]}"
    projection, centre = name, f"+lat_0={latitude} +lon_0={longitude}"
    if name == "LAMBERT":
        projection = f"+proj=lcc {shape} {centre} +lat_1={parallels[0]} +lat_2={parallels[1]}"
    elif name == "TRANS_MERC":
        used, easting_m, scale = *numbers[count:], *defaults[len(numbers) - count :]
        projection = f"+proj=tmerc {shape} {centre} +x_0={easting_m * bool(used)} +k_0={scale}"
    elif name == "AZIMUTHAL_EQUIDIST":
        # It takes the Earth for a sphere of the equator's radius.
        from pyproj import CRS

        radius_m = CRS(f"+proj=longlat {shape}").get_geod().a  # type: ignore[union-attr]
        projection = f"+proj=aeqd +R={radius_m} {centre}"
    if projection != name:
        _transformer(projection)
    # The angle is that of north, clockwise from y.
    return Frame(text, projection, (latitude, longitude), (90 - rotation_deg, -rotation_deg))


def _numbers(words: list[str], text: str) -> list[float]:
    try:
        if all(map(math.isfinite, numbers := [float(word) for word in words])):
            return numbers
    except ValueError:
        pass
    raise InputError(f"{text!r} does not place x and y on the Earth; {_FORMS}")


def _check_origin(latitude: float, longitude: float, text: str) -> None:
    if abs(latitude) > 90 or abs(longitude) > 360:
        raise InputError(f"the origin of {text!r} is not a latitude and then a longitude")


def _system(projection: str) -> Any:
    """pyproj's system. It warns of "+init=" before a code, which is the old way to write one."""
    from pyproj import CRS

    return CRS(re.sub(r"^\+init=(\w+:\d+)(?:\s+\+no_defs)?\s*$", r"\1", projection))


@cache
def _transformer(projection: str) -> tuple[Any, float]:
    """From longitude and latitude to the map, and the map's unit in km."""
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    try:
        system = _system(projection)
        if not system.is_projected:
            raise InputError(f"{projection} is not a map projection: its x and y are not lengths")
        # A projection that names only an ellipsoid has no datum to shift from.
        is_bare = projection.startswith("+") and not _DATUM.search(projection)
        globe = system.geodetic_crs if is_bare else CRS("EPSG:4326")
        transformer = Transformer.from_crs(globe, system, always_xy=True)
    except ProjError as error:
        raise InputError(f"the projection {projection!r} cannot be used: {error}") from None
    return transformer, system.axis_info[0].unit_conversion_factor / 1000


def _mixed(matrix: Floats, first: ArrayLike, second: ArrayLike) -> tuple[Floats, Floats]:
    one, other = (np.multiply(a, first) + np.multiply(b, second) for a, b in matrix)
    return one, other


def _geocentric(latitude: ArrayLike) -> Floats:
    return np.asarray(np.arctan(_SDC_TANGENT * np.tan(np.radians(latitude))))
