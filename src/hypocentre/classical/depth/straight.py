"""What Caloi's and Inglada's methods share: straight rays at one speed, and the depth's error."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.classical.distances import Distances, origins_of
from hypocentre.classical.fitting import Groups, ratio, rising_root, variance_factor
from hypocentre.classical.pairing import BLUNDER, Readings, require_positive, require_speed
from hypocentre.phases import PG, P

DEEPEST_KM = 800.0
FIRST_ARRIVAL_IS_DIRECT_KM = 150.0  # beyond this, Pn overtakes Pg in most crusts
_FEWEST_KEPT = 4
_TRIAL_DEPTHS_KM = np.append(0.0, np.geomspace(0.5, DEEPEST_KM, 50))


@dataclass(frozen=True)
class Rays:
    """Direct rays in groups, each of which gives one depth. Arrays have an item per ray.

    `reach` is 1, or 0 for an origin time, which enters as a ray of no length.
    """

    group: Integers
    seconds: Floats
    uncertainty_s: Floats
    distance_km: Floats
    azimuth_deg: Floats
    height_km: Floats
    reach: Floats
    stated: Mask

    def at(self, rows: Integers, group: Integers) -> "Rays":
        """Some of the rays, grouped anew."""
        chosen = Rays(*(getattr(self, field.name)[rows] for field in fields(self)))
        return replace(chosen, group=group)

    def joined(self, other: "Rays") -> "Rays":
        names = [field.name for field in fields(self)]
        return Rays(*(np.append(getattr(self, name), getattr(other, name)) for name in names))

    def length_km(self, depth_km: Floats) -> Floats:
        """The length of each ray, given a depth for each group."""
        return self.reach * np.hypot(self.distance_km, depth_km[self.group] + self.height_km)

    def sine(self, depth_km: Floats) -> Floats:
        """∂length/∂depth: the sine of each ray's angle with the horizontal."""
        rise_km = depth_km[self.group] + self.height_km
        return self.reach * np.sin(np.arctan2(rise_km, self.distance_km))

    def cosine(self, depth_km: Floats) -> Floats:
        """∂length/∂distance."""
        return self.reach * np.sqrt(1 - self.sine(depth_km) ** 2)


@dataclass(frozen=True)
class Assumptions:
    """The speed and the one-sigma errors that hold for every event."""

    vp_km_s: float
    vp_error_km_s: float
    distance_error_km: float

    def __post_init__(self) -> None:
        require_speed(self.vp_km_s, "Vp")
        require_positive(self.vp_error_km_s, "the error of Vp", "km/s", or_zero=True)
        require_positive(self.distance_error_km, "the distance error", "km", or_zero=True)

    def variance_s2(self, rays: Rays, depth_km: Floats) -> Floats:
        """The variance of each ray's residual, from its time and its distance."""
        slip_s = rays.cosine(depth_km) * self.distance_error_km / self.vp_km_s
        return rays.uncertainty_s**2 + slip_s**2


def direct_rays(
    readings: Readings, distances: Distances, assumed: Assumptions
) -> tuple[Integers, Rays]:
    """The picks that are direct P waves, one a station and no blunder, and their rays by event."""
    readings.leave_out(~np.isin(readings.phase, (PG, P)), "not a direct P wave")
    readings.leave_out(
        (readings.phase == P) & (distances.distance_km > FIRST_ARRIVAL_IS_DIRECT_KM),
        f"P beyond {FIRST_ARRIVAL_IS_DIRECT_KM:g} km may be Pn; name it Pg if it is direct",
    )
    readings.need_clocks((PG, P))
    rows, _ = readings.one_per_site((PG, P))
    rays = Rays(
        group=readings.events.index[rows],
        seconds=readings.seconds[rows],
        uncertainty_s=readings.uncertainty_s[rows],
        distance_km=distances.distance_km[rows],
        azimuth_deg=distances.azimuth_deg[rows],
        height_km=distances.height_km[rows],
        reach=np.ones(len(rows)),
        stated=readings.stated[rows],
    )
    blunder = _blunders(rays, len(readings.names), assumed)
    readings.leave_out(rows[blunder], BLUNDER)
    sound = np.flatnonzero(~blunder)
    return rows[sound], rays.at(sound, rays.group[sound])


def _blunders(rays: Rays, n_events: int, assumed: Assumptions) -> Mask:
    """The rays that are grossly off the fit with the least absolute residuals.

    One speed suits a real crust only roughly, so a tenth of the travel time is always allowed.
    """
    groups = Groups(rays.group, n_events)

    def misses_s(depth_km: Floats) -> Floats:
        origin_s = rays.seconds - rays.length_km(depth_km) / assumed.vp_km_s
        return np.abs(origin_s - groups.median(origin_s)[rays.group])

    costs_s = [groups.sum(misses_s(np.full(n_events, trial))) for trial in _TRIAL_DEPTHS_KM]
    depth_km = _TRIAL_DEPTHS_KM[np.argmin(costs_s, axis=0)]
    miss_s, travel_s = misses_s(depth_km), rays.length_km(depth_km) / assumed.vp_km_s
    limits_s = [
        5 * np.sqrt(assumed.variance_s2(rays, depth_km)),
        10 * groups.median(miss_s)[rays.group],
        0.1 * np.maximum(travel_s, groups.median(travel_s)[rays.group]),
    ]
    blunder = miss_s > np.max(limits_s, axis=0)
    n_kept = groups.sum(~blunder)
    return np.asarray(blunder & (n_kept >= _FEWEST_KEPT)[rays.group])


def epicentre_covariance(readings: Readings, origins: pd.DataFrame | None) -> Floats:
    """cov_ee, cov_en and cov_nn (km²) of each event; 0 where the origins do not state them."""
    if origins is None:
        return np.zeros((len(readings.names), 3))
    stated = origins_of(readings.names, origins).reindex(columns=["cov_ee", "cov_en", "cov_nn"])
    return np.asarray(stated.apply(pd.to_numeric, errors="coerce").fillna(0), float)


def scatter_factor(rays: Rays, depth_km: Floats, assumed: Assumptions) -> Floats:
    """By how much the variances must grow to explain each group's residuals; at least 1."""
    groups = Groups(rays.group, len(depth_km))
    weight = 1 / assumed.variance_s2(rays, depth_km)
    origin_s = rays.seconds - rays.length_km(depth_km) / assumed.vp_km_s
    residual_s = origin_s - groups.mean(origin_s, weight)[rays.group]
    # Caloi's depth is not the least-squares one, so what another depth would explain is taken out.
    lever = rays.sine(depth_km) - groups.mean(rays.sine(depth_km), weight)[rays.group]
    explained = ratio(groups.sum(weight * lever * residual_s) ** 2, groups.sum(weight * lever**2))
    chi_squared = groups.sum(weight * residual_s**2) - explained
    stated = groups.sum(rays.stated * rays.reach) > 0
    return np.fmax(variance_factor(chi_squared, groups.count() - 2, stated), 1)


def error_budget(
    rays: Rays,
    share: Floats,
    depth_km: Floats,
    shallowest_km: Floats,
    assumed: Assumptions,
    covariance_km2: Floats,
    scatter: Floats | float = 1.0,
) -> pd.DataFrame:
    """The error of each depth that solves Σ share × (length − v t) = 0, and where it comes from.

    The errors of the times, distances and speed give that of the sum. The equation is then solved
    again with the sum one error higher and one lower, and the larger move is the depth's error:
    unlike a derivative, that holds near the surface too.
    """
    groups = Groups(rays.group, len(depth_km))

    def summed_km(trial_km: Floats) -> Floats:
        return groups.sum(share * rays.length_km(trial_km))

    centre_km = summed_km(depth_km)
    by_distance = share * rays.cosine(depth_km)
    azimuth = np.radians(rays.azimuth_deg)
    east, north = (groups.sum(np.nan_to_num(by_distance * f(azimuth))) for f in (np.sin, np.cos))
    by_epicentre = (covariance_km2 * np.stack([east**2, 2 * east * north, north**2], 1)).sum(1)
    variances = {
        "timing_error_km": scatter
        * groups.sum((share * assumed.vp_km_s * rays.uncertainty_s) ** 2),
        "distance_error_km": scatter * groups.sum((by_distance * assumed.distance_error_km) ** 2)
        + np.maximum(by_epicentre, 0),
        "speed_error_km": (centre_km * assumed.vp_error_km_s / assumed.vp_km_s) ** 2,
    }
    sigma_km = np.sqrt(sum(variances.values()))
    deepest_km = np.full(groups.size, 2 * DEEPEST_KM)
    low_km = rising_root(lambda h: summed_km(h) - centre_km + sigma_km, shallowest_km, depth_km)
    high_km = rising_root(lambda h: summed_km(h) - centre_km - sigma_km, depth_km, deepest_km)
    error_km = np.maximum(depth_km - low_km, high_km - depth_km)
    parts = {name: error_km * ratio(np.sqrt(part), sigma_km) for name, part in variances.items()}
    return pd.DataFrame({"depth_error_km": error_km, **parts})
