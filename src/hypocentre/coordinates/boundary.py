"""A function's arguments on their way to the solver, and its results on their way back.

Everything between works in degrees and km, and knows nothing of x and y.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from hypocentre.coordinates import columns
from hypocentre.coordinates.system import Coordinates, with_both
from hypocentre.errors import InputError
from hypocentre.stations.matching import match_stations
from hypocentre.tables import as_origin_list, as_picks, as_station_list

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Keywords = dict[str, Any]

_DEGREES = ("latitude", "longitude")
_POINTS = ("start", "fix_epicentre", "epicentre")
# The tables of a result that have a focus in each row.
_FOCI = ("origins", "start", "trace", "posterior")


class Boundary:
    """`keywords` are the arguments as the solver takes them."""

    def __init__(self, coordinates: Coordinates, given: Keywords) -> None:
        self.coordinates = coordinates
        self._own = with_both(as_station_list(given["stations"]), None, None)
        self._placed = coordinates.placed(self._own)
        self.keywords = given | {"stations": self._placed}
        for name, value in given.items():
            if value is None:
                continue
            if name in _POINTS:
                self.keywords[name] = coordinates.point(value)
            elif name == "picks":
                self.keywords[name] = self.picks(value, inward=True)
            elif name in ("origins", "known"):
                self.keywords[name] = columns.origins_on_earth(as_origin_list(value), coordinates)
            elif name == "station_terms":
                self.keywords[name] = columns.with_degrees(value, coordinates)

    def picks(self, picks: pd.DataFrame, *, inward: bool) -> pd.DataFrame:
        """With their back-azimuths from true north, or outward from y."""
        if "backazimuth_deg" not in picks:
            return picks
        picks = as_picks(picks)
        y_deg, hand = self.coordinates.bearings_deg(*(self._placed[k] for k in _DEGREES))
        rows = match_stations(picks, self._placed)[0]
        return columns.turned_picks(picks, (y_deg[rows], hand[rows]), back=inward)

    def foci(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table with a focus in each row, in the frame."""
        coordinates = self.coordinates
        table = columns.turned(table, coordinates.bearings_deg(*(table[k] for k in _DEGREES)))
        table = columns.with_height(columns.with_plane(table, coordinates), coordinates)
        return columns.in_unit(table, coordinates)

    def rays(self, table: pd.DataFrame, bearings: columns.Bearings) -> pd.DataFrame:
        """A table with a ray in each row, in the frame; `bearings` are those at its focus."""
        table = _turned_rays(table, bearings, self.coordinates, back=False)
        return columns.in_unit(columns.with_plane(table, self.coordinates), self.coordinates)

    def model3d(self, nodes: pd.DataFrame) -> pd.DataFrame:
        """A 3-D model's table, in the frame. Its nodes stay where they are, so nothing is lost."""
        coordinates = self.coordinates
        nodes = columns.with_height(columns.with_plane(nodes, coordinates), coordinates)
        nodes = columns.in_unit(nodes, coordinates)
        if coordinates.frame.on_earth:
            nodes.attrs["crs"] = coordinates.frame.text
        return nodes

    def terms(self, table: pd.DataFrame) -> pd.DataFrame:
        """Station terms, whose grids are placed by x and y where degrees would be made up."""
        return (
            table
            if self.coordinates.frame.on_earth
            else columns.with_plane(table, self.coordinates)
        )

    def located(self, locations: Result) -> Result:
        """The result of `locate` or `relocate`, in the frame."""
        tables = _tables(locations)
        changed: Keywords = {"stations": self._own, "coordinates": self.coordinates}
        for name, table in tables.items():
            if name in _FOCI:
                changed[name] = self.foci(table)
            elif name in ("residuals", "conditions") and "event" in table:
                bearings = _at_events(table, tables["origins"], self.coordinates)
                changed[name] = self.rays(table, bearings)
            elif name == "model3d":
                changed[name] = self.model3d(table)
            elif name == "pairs":
                changed[name] = columns.in_unit(table, self.coordinates)
            elif name in ("terms", "terms3d"):
                changed[name] = self.terms(table)
        return replace(locations, **changed)  # type: ignore[type-var]


def across(
    enter: Callable[[Keywords], Boundary | None], leave: Callable[[Boundary, Any], Any]
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """A decorator that lets a function of stations in degrees take them in x and y too."""

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        signature = inspect.signature(function)

        @wraps(function)
        def either(*args: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            signature.bind(*args, **keywords)
            boundary = enter(dict(zip(signature.parameters, args, strict=False)) | keywords)
            if boundary is None:
                return function(*args, **keywords)
            call: Callable[..., Result] = function
            result: Result = leave(boundary, call(**boundary.keywords))
            return result

        return either

    return decorate


def boundary_of(given: Keywords) -> Boundary | None:
    """None if the stations among some arguments are in degrees."""
    coordinates = Coordinates.of(given.get("stations"))
    return Boundary(coordinates, given) if coordinates else None


def takes_planes(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a function that has no model, and whose result has no places."""
    return across(boundary_of, lambda _, result: result)(function)


def in_km(locations: Result) -> Result:
    """Located events in km and with degrees, if only made-up ones, as reports read them."""
    coordinates, tables = getattr(locations, "coordinates", None), _tables(locations)
    if coordinates is None or {"depth_km", "latitude"} <= set(tables["origins"]):
        return locations
    changed = {
        name: columns.with_degrees(columns.in_km(table, coordinates), coordinates)
        for name, table in tables.items()
        # Degrees worked out again from x and y would no longer lie on a grid.
        if name != "model3d"
    }
    return replace(locations, **changed)  # type: ignore[type-var]


def on_earth(locations: Any, format: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The origins and residuals in degrees, km and true north, for a format that needs those."""
    if (coordinates := getattr(locations, "coordinates", None)) is None:
        return locations.origins, locations.residuals
    if not coordinates.frame.on_earth:
        raise InputError(
            f"{format} needs latitudes, and the stations' x and y have no place on the Earth; "
            "give one with --crs, or write csv, json or parquet"
        )
    origins, residuals = (getattr(in_km(locations), name) for name in ("origins", "residuals"))
    bearings = coordinates.bearings_deg(*(origins[name] for name in _DEGREES))
    at_events = _at_events(residuals, origins, coordinates)
    return (
        columns.turned(origins, bearings, back=True),
        _turned_rays(residuals, at_events, coordinates, back=True),
    )


def _tables(result: Any) -> dict[str, pd.DataFrame]:
    values = (
        {each.name: getattr(result, each.name) for each in fields(result)}
        if is_dataclass(result)
        else {}
    )
    return {name: value for name, value in values.items() if isinstance(value, pd.DataFrame)}


def _at_events(
    table: pd.DataFrame, origins: pd.DataFrame, coordinates: Coordinates
) -> columns.Bearings:
    rows = pd.Index(origins["event"]).get_indexer(pd.Index(table["event"]))
    y_deg, hand = coordinates.bearings_deg(*(origins[name] for name in _DEGREES))
    return np.append(y_deg, 0.0)[rows], np.append(hand, 1.0)[rows]


def _turned_rays(
    table: pd.DataFrame, bearings: columns.Bearings, coordinates: Coordinates, *, back: bool
) -> pd.DataFrame:
    table = columns.turned(table, bearings, back=back)
    if "backazimuth_deg" not in table:
        return table
    at_stations = coordinates.bearings_deg(*(table[f"station_{name}"] for name in _DEGREES))
    return columns.turned_picks(table, at_stations, back=back)
