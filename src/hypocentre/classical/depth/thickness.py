"""Thickness of the layer that holds the focus, from the lag of Pg behind a head wave."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.classical.distances import origins_of, pick_distances
from hypocentre.classical.fitting import ratio, variance_factor
from hypocentre.classical.pairing import (
    DISTANCE_ERROR_KM,
    Readings,
    as_readings,
    outcomes,
    require_positive,
    require_speed,
)
from hypocentre.classical.usable import NO_CLOCK, clockless
from hypocentre.coordinates.boundary import takes_planes
from hypocentre.errors import InputError
from hypocentre.phases import NAMES, PB, PG, PN
from hypocentre.stations.selection import Selection
from hypocentre.tables import as_picks, associated

MANTLE_KM_S = 7.4  # a refractor at least this fast carries Pn
FAR_DEPTHS = 50  # from this many focal depths away, Pg's path is Δ to within 0.02%


@dataclass(frozen=True)
class Thicknesses:
    """What `layer_thickness` returns. Errors are one sigma.

    Attributes
    ----------
    thicknesses
        A row per event: event, status, phase (the head wave), thickness_km, thickness_error_km,
        n_stations, reason (why it failed, or else any caution).
    details
        A row per event: event, depth_km, vp_km_s, v_refractor_km_s, and the derivatives of the
        thickness by those speeds, vp_sensitivity_s and v_refractor_sensitivity_s.
    residuals
        A row per pair, and per pick that is in none: event, station, phase, time (of the head
        wave), distance_km, lag_s, thickness_km, thickness_error_km, status, reason.
    """

    thicknesses: pd.DataFrame
    details: pd.DataFrame
    residuals: pd.DataFrame


@dataclass(frozen=True)
class _Lags:
    """The lag of Pg behind the head wave at each station, and the slownesses of the two."""

    lag_s: Floats
    distance_km: Floats
    height_km: Floats
    depth_km: Floats
    slow_s_km: float
    fast_s_km: float

    @property
    def vertical_s_km(self) -> float:
        """The vertical slowness of the head wave in the layer."""
        return math.sqrt(self.slow_s_km**2 - self.fast_s_km**2)

    @property
    def path_km(self) -> Floats:
        """The length of the direct ray."""
        rise_km = self.depth_km + self.height_km
        far = self.distance_km >= FAR_DEPTHS * np.abs(rise_km)
        return np.where(far, self.distance_km, np.hypot(self.distance_km, rise_km))

    @property
    def legs_km(self) -> Floats:
        """How far the head wave goes down and up again."""
        gain_s = self.path_km * self.slow_s_km - self.distance_km * self.fast_s_km
        return (gain_s - self.lag_s) / self.vertical_s_km

    def thickness_km(self) -> Floats:
        return (self.legs_km + self.depth_km - self.height_km) / 2

    def error_km(self, lag_error_s: Floats, distance_error_km: float) -> Floats:
        slip_s = distance_error_km * (self.slow_s_km - self.fast_s_km)
        return np.hypot(lag_error_s, slip_s) / (2 * self.vertical_s_km)

    def derivatives(self) -> list[Floats]:
        """Of the thickness by the layer's speed, the refractor's speed and the focal depth."""
        slow, fast, vertical = self.slow_s_km, self.fast_s_km, self.vertical_s_km
        sine = np.sin(np.arctan2(self.depth_km + self.height_km, self.distance_km))
        of_lag = (
            slow**2 * (self.legs_km * slow / vertical - self.path_km),
            fast**2 * (self.distance_km - self.legs_km * fast / vertical),
            vertical + slow * sine,
        )
        return [derivative / (2 * vertical) for derivative in of_lag]

    def critical_km(self, thickness_km: Floats) -> Floats:
        """The least distance at which the head wave exists."""
        return (2 * thickness_km - self.depth_km) * self.fast_s_km / self.vertical_s_km


@takes_planes
def layer_thickness(
    picks: pd.DataFrame,
    stations: pd.DataFrame | None = None,
    *,
    vp_km_s: float,
    v_refractor_km_s: float,
    depth_km: float | None = None,
    epicentre: tuple[float, float] | None = None,
    origins: pd.DataFrame | None = None,
    time_error_s: float | None = None,
    distance_error_km: float = DISTANCE_ERROR_KM,
    depth_error_km: float = 0.0,
    vp_error_km_s: float = 0.0,
    v_refractor_error_km_s: float = 0.0,
    selection: Selection | None = None,
) -> Thicknesses:
    """Thickness d of a flat layer, from Pg and a head wave (P* or Pn) of a focus inside it.

        d = ½ [(L/Vg − Δ/V − (tPg − tHead)) / sqrt(1/Vg² − 1/V²) + h]

    L is the length of the direct ray, sqrt(Δ² + h²); beyond 50 focal depths it is taken as Δ, as
    in the paper. An event's thickness is the weighted mean over its stations. Its error is the
    larger of what the picks' errors and the stations' scatter give, with the errors of the depth
    and the speeds added.

    Parameters
    ----------
    vp_km_s, v_refractor_km_s, vp_error_km_s, v_refractor_error_km_s
        The speeds Vg in the layer and V below it, and their errors. If the picks hold both head
        waves, Pn is used when V is at least 7.4 km/s, else P*.
    depth_km, depth_error_km
        The focal depth h (by default that of `origins`) and its error.

    The other parameters are those of `caloi_depth`. With station elevations, d counts from sea
    level.

    References
    ----------
    Di Filippo and Marcelli (1951), Annali di Geofisica 4(4).
    """
    _check_speeds(vp_km_s, v_refractor_km_s, vp_error_km_s, v_refractor_error_km_s)
    require_positive(distance_error_km, "the distance error", "km", or_zero=True)
    require_positive(depth_error_km, "the depth error", "km", or_zero=True)
    picks = associated(as_picks(picks))
    distances = pick_distances(picks, stations, epicentre=epicentre, origins=origins)
    readings = as_readings(picks, selection, distances, time_error_s)
    focus_km = _focal_depths_km(readings, depth_km, origins)
    wave = _head_wave(readings, v_refractor_km_s)
    head, direct = readings.pairs({wave: PG})
    # A lag needs no clock, unless only one of its two times is marked and so may be arbitrary.
    marked = clockless(picks)
    alike = marked[head] == marked[direct]
    readings.leave_out(np.append(head[~alike], direct[~alike]), NO_CLOCK)
    head, direct = head[alike], direct[alike]
    events = readings.events.where(head)

    lag_s = readings.seconds[direct] - readings.seconds[head]
    lags = _Lags(
        lag_s=lag_s,
        distance_km=distances.distance_km[head],
        height_km=distances.height_km[head],
        depth_km=focus_km[events.index],
        slow_s_km=1 / vp_km_s,
        fast_s_km=1 / v_refractor_km_s,
    )
    lag_error_s = np.hypot(readings.uncertainty_s[head], readings.uncertainty_s[direct])
    each_km, each_error_km = lags.thickness_km(), lags.error_km(lag_error_s, distance_error_km)
    weight, count = each_error_km**-2, events.count()
    mean_km = events.mean(each_km, weight)
    chi_squared = events.sum(weight * (each_km - mean_km[events.index]) ** 2)
    scatter = variance_factor(chi_squared, count - 1, events.sum(readings.stated[head]) > 0)
    by_vp, by_refractor, by_depth = (events.mean(each, weight) for each in lags.derivatives())
    variance_km2 = (
        ratio(np.fmax(scatter, 1), events.sum(weight))
        + (by_vp * vp_error_km_s) ** 2
        + (by_refractor * v_refractor_error_km_s) ** 2
        + (by_depth * depth_error_km) ** 2
    )
    too_near = events.sum(lags.distance_km < lags.critical_km(mean_km[events.index])) > 0
    failures = {
        **readings.unlocated(),
        f"no station with a known distance has both Pg and {NAMES[wave]}": count == 0,
        "the event has no depth": np.isnan(focus_km),
        "the layer would end above the focus; check the speeds, the depth and the phase names": (
            mean_km < np.maximum(focus_km, 0)
        ),
    }
    thicknesses = outcomes(
        readings.names,
        failures,
        np.where(too_near, "a station is too near for a head wave to exist", "").astype(object),
        phase=NAMES[wave],
        thickness_km=mean_km,
        thickness_error_km=np.sqrt(variance_km2),
        n_stations=count,
    )
    details = {
        "event": readings.names,
        "depth_km": focus_km,
        "vp_km_s": vp_km_s,
        "v_refractor_km_s": v_refractor_km_s,
        "vp_sensitivity_s": by_vp,
        "v_refractor_sensitivity_s": by_refractor,
    }
    residuals = readings.table(
        np.delete(np.arange(len(picks)), direct),
        distance_km=distances.distance_km,
        lag_s=readings.per_pick(head, lag_s.round(6)),
        thickness_km=readings.per_pick(head, each_km),
        thickness_error_km=readings.per_pick(head, each_error_km),
    )
    return Thicknesses(thicknesses, pd.DataFrame(details), residuals)


def _check_speeds(vp_km_s: float, refractor_km_s: float, *errors_km_s: float) -> None:
    require_speed(vp_km_s, "Vp")
    require_speed(refractor_km_s, "the refractor's speed")
    if refractor_km_s <= vp_km_s:
        raise InputError(
            f"the refractor ({refractor_km_s:g} km/s) must be faster than the layer "
            f"({vp_km_s:g} km/s), or there is no head wave"
        )
    for error_km_s in errors_km_s:
        require_positive(error_km_s, "the error of a speed", "km/s", or_zero=True)


def _focal_depths_km(
    readings: Readings, depth_km: float | None, origins: pd.DataFrame | None
) -> Floats:
    if depth_km is not None:
        if not -10 <= depth_km <= 800:
            raise InputError(f"the focal depth is {depth_km:g} km; it must be from -10 to 800")
        return np.full(len(readings.names), float(depth_km))
    if origins is None or "depth_km" not in origins:
        raise InputError("the focal depth is needed; give --depth KM, or origins with depth_km")
    return origins_of(readings.names, origins)["depth_km"].to_numpy(float)


def _head_wave(readings: Readings, v_refractor_km_s: float) -> int:
    likelier, other = (PN, PB) if v_refractor_km_s >= MANTLE_KM_S else (PB, PN)
    present = readings.phase[readings.usable]
    return other if likelier not in present and other in present else likelier
