"""The solver's own predictions, for rays that Python lists."""

from typing import Annotated

from hypocentre.jit import Record, Rows, entry
from hypocentre.jit.lanes import Stored, leading, striped
from hypocentre.location.solver.geometry import focus_in, surface_km
from hypocentre.location.solver.predict import predict
from hypocentre.location.solver.records import Place, Readings, Sensor
from hypocentre.traveltime.arrival import Packed, outside_km


class Start(Place):
    """A focus, the level of its sensors in a hung model, and how far outside a 3-D one it is."""

    datum_km: float
    outside_km: float


class Path(Record):
    """A phase from a focus to a station. The time is NaN where the model has none."""

    focus: Annotated[int, "i4"]
    site: Annotated[int, "i4"]
    phase: Annotated[int, "i4"]
    branch: Annotated[int, "i4"]
    distance_km: float
    east: float  # with `north`, the unit vector towards the station
    north: float
    travel_time_s: float
    along_s_km: float
    by_east: float  # the change of the time as the focus moves, in s/km
    by_north: float
    by_depth: float


@entry
def trace_paths(
    model: Packed, foci: Rows[Start], sites: Rows[Sensor], paths: Rows[Path], stored: Stored
) -> None:
    """Fill `paths`, as many neighbours of one focus at a time as there are readings in store."""
    slots: Readings = striped(stored)
    for start in foci:
        start.outside_km = outside_km(model, *(surface_km(focus_in(start)) + (start.depth_km,)))  # noqa: RUF005
    first = 0
    while first < len(paths):
        focus, count = paths[first].focus, 0
        while count < min(len(slots), len(paths) - first) and paths[first + count].focus == focus:
            reading, path = slots[count], paths[first + count]
            site = sites[path.site]
            reading.x_km, reading.y_km, reading.z_km = site.x_km, site.y_km, site.z_km
            reading.elevation_km = foci[focus].datum_km if model.hung else site.elevation_km
            reading.site, reading.phase = path.site, path.phase
            count += 1
        predict(model, leading(slots, count), focus_in(foci[focus]))
        for index in range(count):
            reading, path = slots[index], paths[first + index]
            path.distance_km, path.branch = reading.distance_km, reading.branch
            path.east, path.north = reading.east, reading.north
            path.travel_time_s, path.along_s_km = reading.travel_time_s, reading.along_s_km
            path.by_east, path.by_north = reading.by_east, reading.by_north
            path.by_depth = reading.by_depth
        first += count
