"""Focal depth from the delay between direct P waves at a near and a far station."""

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Integers, Mask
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
from hypocentre.classical.distances import pick_distances
from hypocentre.classical.fitting import Groups, ratio, rising_root, taken
from hypocentre.classical.pairing import DISTANCE_ERROR_KM, as_readings, require_positive
from hypocentre.coordinates.boundary import takes_planes
from hypocentre.errors import InputError
from hypocentre.stations.selection import Selection
from hypocentre.tables import DEFAULT_EVENT, as_picks, associated


@takes_planes
def caloi_depth(
    picks: pd.DataFrame,
    stations: pd.DataFrame | None = None,
    *,
    vp_km_s: float,
    epicentre: tuple[float, float] | None = None,
    origins: pd.DataFrame | None = None,
    time_error_s: float | None = None,
    distance_error_km: float = DISTANCE_ERROR_KM,
    vp_error_km_s: float = 0.0,
    selection: Selection | None = None,
) -> Depths:
    """Focal depth from direct P times at known distances; no origin time is needed.

    For a flat Earth of speed v, distances Δ1 < Δ2 and r = v (t2 − t1),

        h = sqrt(((Δ2² − Δ1² − r²) / 2r)² − Δ1²)        if 0 < r ≤ Δ2 − Δ1

    Station 1 is the nearest. Station 2 is the mean distance and mean time of the others. Times do
    not grow linearly with distance, so that mean makes the depth too shallow; the bias is part of
    the error, and `details` has the depth without it.

    Parameters
    ----------
    picks
        Any number of events. Pg is used, and P up to 150 km. Among five or more, gross blunders
        are set aside. Picks marked `sp_only` are left out.
    stations, epicentre, origins
        Station positions, and a (latitude, longitude) or a table of origins. The rays then end at
        the sensors and the depth is below sea level. Otherwise the distances are those that the
        picks state, and the depth is below the stations.
    vp_km_s, vp_error_km_s
        The P speed and its error.
    time_error_s
        The error of picks without `uncertainty_s`; 0.1 s if not given.
    distance_error_km
        The error of each distance. The covariance of an origin's epicentre is added to it.
    selection
        Filters on the picks.

    Returns
    -------
    Depths
        `details` has event, n_stations, vp_km_s, near_km, far_km, near_elevation_m,
        far_elevation_m, delay_s, unbiased_depth_km, sensitivity_km (to 0.1 s in the delay),
        timing_error_km, distance_error_km and speed_error_km. In `residuals`, a station's depth
        is that of its pair with the nearest station.

    References
    ----------
    Caloi (1940), Sopra un nuovo metodo per calcolare le profondità ipocentrali, Pubbl. Ist. Naz.
    Geofisica 32.
    """
    assumed = Assumptions(vp_km_s, vp_error_km_s, distance_error_km)
    picks = associated(as_picks(picks))
    distances = pick_distances(picks, stations, epicentre=epicentre, origins=origins)
    readings = as_readings(picks, selection, distances, time_error_s)
    rows, rays = direct_rays(readings, distances, assumed)
    covariance_km2 = epicentre_covariance(readings, origins)
    nearest = readings.events.where(rows).smallest(rays.distance_km)
    events, failures = _solve(rays, nearest, assumed, covariance_km2)
    depth_km, error_km = events.pop("depth_km").to_numpy(), events.pop("depth_error_km").to_numpy()
    events.insert(0, "event", readings.names)

    far = np.setdiff1d(np.arange(len(rows)), nearest)
    pair = np.arange(len(far))
    in_pairs = rays.at(np.append(nearest[rays.group[far]], far), np.tile(pair, 2))
    pairs, no_depth = _solve(in_pairs, pair, assumed, covariance_km2[rays.group[far]])
    origin_s = rays.seconds - rays.length_km(depth_km) / vp_km_s
    residuals = readings.table(
        np.arange(len(picks)),
        distance_km=distances.distance_km,
        elevation_m=distances.height_km * 1000,
        depth_km=readings.per_pick(rows[far], pairs["depth_km"].to_numpy()),
        depth_error_km=readings.per_pick(rows[far], pairs["depth_error_km"].to_numpy()),
        residual_s=readings.per_pick(rows, origin_s - origin_s[nearest[rays.group]]),
    )
    brief = [reason.partition(":")[0] for reason in no_depth]
    residuals.loc[pd.Index(rows[far]), "reason"] = np.select(list(no_depth.values()), brief, "")
    residuals.loc[pd.Index(rows[nearest[nearest >= 0]]), "reason"] = "nearest station"
    count = events["n_stations"].to_numpy()
    failures = readings.unlocated() | readings.without_clocks(count, 2) | failures
    return Depths(
        depth_table(readings.names, "caloi", depth_km, error_km, failures),
        events,
        residuals,
    )


def caloi_pair_depth(
    distances_km: tuple[float, float],
    delay_s: float,
    *,
    vp_km_s: float,
    time_error_s: float | None = None,
    distance_error_km: float = DISTANCE_ERROR_KM,
    vp_error_km_s: float = 0.0,
) -> Depths:
    """`caloi_depth` for two stations, from their distances and the delay t2 − t1 (s).

    `time_error_s` is the error of each of the two times.
    """
    for distance_km in distances_km:
        if not 0 <= distance_km <= 20_000:
            raise InputError(f"a distance is {distance_km:g} km; it must be from 0 to 20,000")
    require_positive(abs(delay_s), "the size of the delay", "s", or_zero=True)
    picks = {"event": DEFAULT_EVENT, "station": ["1", "2"], "phase": "Pg", "time": [0.0, delay_s]}
    return caloi_depth(
        pd.DataFrame(picks | {"distance_km": distances_km}),
        vp_km_s=vp_km_s,
        time_error_s=time_error_s,
        distance_error_km=distance_error_km,
        vp_error_km_s=vp_error_km_s,
    )


def _solve(
    rays: Rays, nearest: Integers, assumed: Assumptions, covariance_km2: Floats
) -> tuple[pd.DataFrame, dict[str, Mask]]:
    """The depth of each group of rays from its nearest and the mean of the rest, or why none."""
    groups = Groups(rays.group, len(nearest))
    count = groups.count()
    is_far = np.arange(len(rays.group)) != nearest[rays.group]
    (near_km, far_km), (near_s, far_s), (near_height_km, far_height_km) = (
        (taken(values, nearest), groups.where(is_far).mean(values[is_far]))
        for values in (rays.distance_km, rays.seconds, rays.height_km)
    )
    lag_km = assumed.vp_km_s * (far_s - near_s)
    sooner_km, depth_km, later_km = (
        _formula(
            near_km, far_km, lag_km + assumed.vp_km_s * shift_s, far_height_km - near_height_km
        )
        - near_height_km
        for shift_s in (-0.1, 0.0, 0.1)
    )
    failures = {
        "needs direct P waves (Pg or P) at two stations with known distances": count < 2,
        "equal distances: the delay then says nothing about the depth": far_km - near_km < 1e-6,
        "delay not positive: the wave must reach the nearest station first": lag_km <= 0,
        "delay too short: the focus would be deeper than any earthquake": (
            (depth_km > DEEPEST_KM) | (lag_km <= np.abs(far_height_km - near_height_km))
        ),
        "delay too long: even a surface focus gives less; is Vp too high, or a distance wrong?": (
            np.isnan(depth_km)
        ),
    }
    depth_km[np.any(list(failures.values()), axis=0)] = np.nan

    share = np.where(is_far, -ratio(1, count - 1)[rays.group], 1.0)
    unbiased_km = rising_root(
        lambda trial_km: groups.sum(share * rays.length_km(trial_km)) + lag_km,
        np.where(np.isnan(depth_km), np.nan, -near_height_km),
        np.full(groups.size, DEEPEST_KM),
    )
    scatter = scatter_factor(rays, unbiased_km, assumed)
    table = error_budget(
        rays, share, unbiased_km, -near_height_km, assumed, covariance_km2, scatter
    )
    table["depth_error_km"] = _with_bias(table["depth_error_km"].to_numpy(), unbiased_km - depth_km)
    inputs = {
        "n_stations": count,
        "vp_km_s": assumed.vp_km_s,
        "near_km": near_km,
        "far_km": far_km,
        "near_elevation_m": near_height_km * 1000,
        "far_elevation_m": far_height_km * 1000,
        "delay_s": far_s - near_s,
        "depth_km": depth_km,
        "unbiased_depth_km": unbiased_km,
        "sensitivity_km": np.fmax(sooner_km - depth_km, depth_km - later_km),
    }
    return pd.DataFrame(inputs).join(table), failures


def _formula(near_km: Floats, far_km: Floats, lag_km: Floats, step_km: Floats) -> Floats:
    """Depth below the near station, if the far one is `step_km` higher. With 0 it is Caloi's."""
    # The near ray's length is a + b h; equating its square to Δ1² + h² gives a quadratic.
    a_km = ratio(far_km**2 - near_km**2 + step_km**2 - lag_km**2, 2 * lag_km)
    b = ratio(step_km, lag_km)
    surface_lag_km = np.hypot(far_km, step_km) - near_km
    root_km = np.sqrt(np.maximum(a_km**2 - (1 - b**2) * near_km**2, 0))
    depth_km = np.maximum(ratio(a_km * b + root_km, 1 - b**2), 0)
    return np.where((lag_km > 0) & (lag_km <= surface_lag_km + 1e-9), depth_km, np.nan)


def _with_bias(error_km: Floats, bias_km: Floats) -> Floats:
    """The half-width that holds 68% of a normal distribution whose centre is off by the bias."""
    return np.maximum(np.hypot(error_km, bias_km), np.abs(bias_km) + 0.475 * error_km)
