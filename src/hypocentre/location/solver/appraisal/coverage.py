"""How well the stations surround an event."""

import math

from hypocentre.jit import Rows, kernel
from hypocentre.location.solver.records import Fit, Origin, Readings
from hypocentre.location.solver.sorting import sort_keys

# The GT5 criteria of Bondár and McLaughlin (2009) look only at stations this near.
LOCAL_KM = 150.0


@kernel
def measure_coverage(readings: Readings, fits: Rows[Fit], origin: Origin) -> None:
    """Set the gaps, the nearest distance and the station count, from the used picks."""
    count, farthest_km = _sort_azimuths(readings, fits, origin, math.inf)
    origin.n_stations = count
    origin.gap_deg = _widest_deg(readings, count, 1)
    origin.secondary_gap_deg = origin.local_secondary_gap_deg = _widest_deg(readings, count, 2)
    if farthest_km > LOCAL_KM:
        count, _ = _sort_azimuths(readings, fits, origin, LOCAL_KM)
        origin.local_secondary_gap_deg = _widest_deg(readings, count, 2)

    # dU = 4 Σ|aᵢ − (360 i / N + b)| / (360 N): 0 for evenly spread stations, 1 for one direction.
    shift_deg = departure_deg = 0.0
    for index in range(count):
        shift_deg += (readings[index].sorted_key - 360 * index / count) / count
    for index in range(count):
        departure_deg += abs(readings[index].sorted_key - 360 * index / count - shift_deg)
    origin.network_du = 4 * departure_deg / (360.0 * count) if count else math.nan


@kernel
def _sort_azimuths(
    readings: Readings, fits: Rows[Fit], origin: Origin, within_km: float
) -> tuple[int, float]:
    """Put one azimuth per used station in `sorted_key`; return how many, and how far."""
    origin.nearest_km, farthest_km = math.inf, 0.0
    for index, reading in enumerate(readings):
        fit, reading.key = fits[reading.row], math.nan
        if not fit.helps:
            continue
        origin.nearest_km = min(origin.nearest_km, fit.distance_km)
        twin = reading.twin
        while twin != index and (twin > index or not fits[readings[twin].row].helps):
            twin = readings[twin].twin
        if twin == index and fit.distance_km <= within_km:
            reading.key, farthest_km = fit.azimuth_deg, max(farthest_km, fit.distance_km)
    return sort_keys(readings), farthest_km


@kernel
def _widest_deg(readings: Readings, count: int, span: int) -> float:
    """The widest angle between sorted azimuths that are `span` apart."""
    if count <= span:
        return 360.0
    widest_deg = 0.0
    for index in range(count):
        later = index + span
        later_deg = (
            readings[later].sorted_key
            if later < count
            else readings[later - count].sorted_key + 360
        )
        widest_deg = max(widest_deg, later_deg - readings[index].sorted_key)
    return widest_deg
