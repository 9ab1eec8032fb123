"""Focal depth from the travel times of direct P waves."""

from datetime import datetime

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Mask
from hypocentre.classical.depth.depths import Depths, depth_table
from hypocentre.classical.depth.straight import (
    DEEPEST_KM,
    Assumptions,
    Rays,
    direct_rays,
    epicentre_covariance,
    error_budget,
    scatter_factor,
)
from hypocentre.classical.distances import origins_of, pick_distances
from hypocentre.classical.fitting import Groups, rising_root, taken
from hypocentre.classical.pairing import (
    DISTANCE_ERROR_KM,
    TIME_ERROR_S,
    Readings,
    as_readings,
    require_positive,
)
from hypocentre.coordinates.boundary import takes_planes
from hypocentre.errors import InputError
from hypocentre.stations.selection import Selection
from hypocentre.tables import as_picks, associated

EXACT_S = 1e-4  # stands for no error, since a weight must be finite


@takes_planes
def inglada_depth(
    picks: pd.DataFrame,
    stations: pd.DataFrame | None = None,
    *,
    vp_km_s: float,
    epicentre: tuple[float, float] | None = None,
    origins: pd.DataFrame | None = None,
    origin_time: datetime | str | None = None,
    epicentral_time: datetime | str | None = None,
    origin_time_error_s: float | None = None,
    time_error_s: float | None = None,
    distance_error_km: float = DISTANCE_ERROR_KM,
    vp_error_km_s: float = 0.0,
    selection: Selection | None = None,
) -> Depths:
    """Focal depth from direct P times at known distances, by straight rays of speed v.

        Δ² + h² = v² (t − H)²

    One station is enough if the origin time H is known, or the time te at which the wave reached
    the epicentre, since te = H + h/v. Otherwise H is solved for, which takes two. Several
    stations are fitted by weighted least squares. This is the usual form of the method; it has
    not been checked against Inglada's own text.

    Parameters
    ----------
    origin_time, epicentral_time
        H or te (UTC), for picks of one event. Without them, H is the `time` of `origins`, if any.
    origin_time_error_s
        The error of H. By default that which the origins state, else 0.

    The other parameters are those of `caloi_depth`.

    Returns
    -------
    Depths
        `details` has event, n_stations, vp_km_s, given (origin time, epicentral time or nothing),
        time (H), timing_error_km, distance_error_km and speed_error_km. In `residuals`, a
        station's depth is what it gives alone, with that H.
    """
    assumed = Assumptions(vp_km_s, vp_error_km_s, distance_error_km)
    picks = associated(as_picks(picks))
    distances = pick_distances(picks, stations, epicentre=epicentre, origins=origins)
    readings = as_readings(picks, selection, distances, time_error_s)
    rows, observed = direct_rays(readings, distances, assumed)
    if epicentral_time is None:
        given = _origin_times(readings, origins, origin_time, origin_time_error_s)
    elif origin_time is None:
        seconds = _seconds(readings, epicentral_time)
        given = _at_epicentre(seconds, np.full(1, time_error_s or TIME_ERROR_S), reach=1.0)
    else:
        raise InputError("give the origin time or the epicentral time, not both")
    covariance_km2 = epicentre_covariance(readings, origins)
    rays = observed.joined(given)
    depth_km, origin_s, budget, bounds = _solve(rays, assumed, covariance_km2)

    count = readings.events.where(rows).count()
    has_time = Groups(given.group, len(count)).count() > 0
    failures = {
        **readings.unlocated(),
        **readings.without_clocks(count + has_time, 2),
        "needs a direct P wave (Pg or P) at a station with a known distance": count == 0,
        "one station needs the origin time (--origin or --origin-time)": count + has_time < 2,
        **bounds,
    }
    error_km = budget.pop("depth_error_km").to_numpy()
    kind = "origin time" if epicentral_time is None else "epicentral time"
    details = {
        "event": readings.names,
        "n_stations": count,
        "vp_km_s": vp_km_s,
        "given": np.where(has_time, kind, "nothing"),
        "time": readings.times(origin_s),
    }
    alone_km, alone_error_km = _each_station(observed, origin_s, assumed)
    predicted_s = origin_s[observed.group] + observed.length_km(depth_km) / vp_km_s
    residuals = readings.table(
        np.arange(len(picks)),
        distance_km=distances.distance_km,
        elevation_m=distances.height_km * 1000,
        depth_km=readings.per_pick(rows, alone_km),
        depth_error_km=readings.per_pick(rows, alone_error_km),
        residual_s=readings.per_pick(rows, observed.seconds - predicted_s),
    )
    too_early = np.isnan(alone_km) & np.isfinite(predicted_s)
    residuals.loc[pd.Index(rows[too_early]), "reason"] = "too early for any depth"
    depths = depth_table(readings.names, "inglada", depth_km, error_km, failures)
    return Depths(depths, pd.DataFrame(details).join(budget), residuals)


def _solve(
    rays: Rays, assumed: Assumptions, covariance_km2: Floats
) -> tuple[Floats, Floats, pd.DataFrame, dict[str, Mask]]:
    """Each group's depth, origin time and error budget, and the ways of having none."""
    groups = Groups(rays.group, len(covariance_km2))

    def fit(depth_km: Floats) -> tuple[Floats, Floats, Floats]:
        weight = 1 / assumed.variance_s2(rays, depth_km)
        sine = rays.sine(depth_km)
        share = weight * (sine - groups.mean(sine, weight)[rays.group])
        each_s = rays.seconds - rays.length_km(depth_km) / assumed.vp_km_s
        origin_s = groups.mean(each_s, weight)
        return groups.sum(share * (origin_s[rays.group] - each_s)), origin_s, share

    nearest = groups.smallest(np.where(rays.reach > 0, rays.distance_km, np.nan))
    shallowest_km, deepest_km = -taken(rays.height_km, nearest), np.full(groups.size, DEEPEST_KM)
    depth_km = rising_root(lambda trial_km: fit(trial_km)[0], shallowest_km, deepest_km)
    _, origin_s, share = fit(depth_km)
    bounds = {
        "equal distances: the times then say nothing about the depth": (
            groups.sum(np.abs(fit(shallowest_km + 10)[2])) < 1e-9
        ),
        "the times fit no focus below the stations; is Vp, a distance or the origin time wrong?": (
            depth_km == shallowest_km
        ),
        "the focus would be deeper than any earthquake; check the times": depth_km > DEEPEST_KM - 1,
    }
    failed = np.any(list(bounds.values()), axis=0)
    depth_km[failed] = origin_s[failed] = np.nan
    scatter = scatter_factor(rays, depth_km, assumed)
    budget = error_budget(rays, share, depth_km, shallowest_km, assumed, covariance_km2, scatter)
    return depth_km, origin_s, budget, bounds


def _each_station(rays: Rays, origin_s: Floats, assumed: Assumptions) -> tuple[Floats, Floats]:
    """h = sqrt(v² (t − H)² − Δ²) and its error, with H taken as exact."""
    length_km = assumed.vp_km_s * (rays.seconds - origin_s[rays.group])
    squared = np.where(length_km >= rays.distance_km, length_km**2 - rays.distance_km**2, np.nan)
    error = 2 * np.hypot(
        length_km * assumed.vp_km_s * rays.uncertainty_s,
        rays.distance_km * assumed.distance_error_km,
    )
    low, middle, high = (np.sqrt(np.maximum(squared + k * error, 0)) for k in (-1, 0, 1))
    return middle - rays.height_km, np.maximum(middle - low, high - middle)


def _origin_times(
    readings: Readings,
    origins: pd.DataFrame | None,
    origin_time: datetime | str | None,
    error_s: float | None,
) -> Rays:
    seconds, errors_s = np.full(len(readings.names), np.nan), np.zeros(len(readings.names))
    if origin_time is not None:
        seconds = _seconds(readings, origin_time)
    elif origins is not None and "time" in origins:
        origin = origins_of(readings.names, origins)
        seconds = (origin["time"] - readings.times(errors_s)).dt.total_seconds().to_numpy()
        errors_s = _one_sigma_s(origin)
    if error_s is not None:
        require_positive(error_s, "the error of the origin time", "s", or_zero=True)
        errors_s = np.full(len(seconds), error_s)
    return _at_epicentre(seconds, errors_s, reach=0.0)


def _one_sigma_s(origins: pd.DataFrame) -> Floats:
    """`locate` states the error of a time at `confidence_pct`; without that it is one sigma."""
    from scipy.special import ndtri

    stated = origins.reindex(columns=["time_error_s", "confidence_pct"])
    error_s, percent = stated.apply(pd.to_numeric, errors="coerce").to_numpy(float).T
    sigmas = np.where((percent > 0) & (percent < 100), ndtri(0.5 + percent / 200), 1)
    return np.asarray(np.nan_to_num(error_s / sigmas))


def _seconds(readings: Readings, time: datetime | str) -> Floats:
    if len(readings.names) > 1:
        raise InputError(
            "one time cannot serve several events; choose one (--event), or give origins"
        )
    moment = pd.to_datetime(time, utc=True, format="ISO8601", errors="coerce")
    if pd.isna(moment):
        raise InputError(f"{time!r} is not a time; write 2016-10-14T00:00:10.49Z")
    return (moment - readings.times(np.zeros(1))).total_seconds().to_numpy()


def _at_epicentre(seconds: Floats, errors_s: Floats, reach: float) -> Rays:
    """The times that events have, as rays of no length (origin times) or straight up."""
    known = np.flatnonzero(np.isfinite(seconds))
    zeros = np.zeros(len(known))
    return Rays(
        group=known,
        seconds=seconds[known],
        uncertainty_s=np.maximum(errors_s[known], EXACT_S),
        distance_km=zeros,
        azimuth_deg=zeros,
        height_km=zeros,
        reach=zeros + reach,
        stated=zeros > 0,
    )
