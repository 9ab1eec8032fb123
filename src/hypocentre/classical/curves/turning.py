"""The depth at which a ray turns, from its ray parameter (Federico and Girlanda 1965)."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hypocentre.arrays import Floats
from hypocentre.classical.curves.polynomial import MAX_DEGREE, fit_branch
from hypocentre.classical.curves.rays import DEG_PER_RAD, Crust, Curve, choose_curve, legs
from hypocentre.classical.curves.velocity_laws import Law, VelocityLaw, as_law
from hypocentre.classical.fitting import ratio, rising_root
from hypocentre.errors import InputError, warn

_SEARCH_POINTS = 3000
_REFIT_POINTS = 50
_STEP_DEG = 1e-3


@dataclass(frozen=True)
class Turning:
    """What `turning_depth` and `turning_points` return.

    Attributes
    ----------
    rays
        A row per ray: status (`located` or `failed`, with `reason`), ray_parameter_s_rad,
        depth_km and velocity_km_s at the turning point, and errors. Rays of a curve also have
        their branch, distance and time, before and after the crust is stripped.
    law, crust
        The velocity law and the crust that were used.
    curve
        The curve that the rays belong to, if any.
    reduced
        With a curve: the cubic refitted to each stripped branch, as a curve model.
    """

    rays: pd.DataFrame
    law: VelocityLaw
    crust: Crust
    curve: Curve | None = None
    reduced: pd.DataFrame | None = None


def turning_depth(
    ray_parameter_s_rad: ArrayLike,
    *,
    law: Law = "power",
    ray_parameter_error_s_rad: float | None = None,
    crust: Crust | None = None,
) -> Turning:
    """The depth at which rays turn: the first where r / V(r) falls to p (Benndorf's relation).

    Parameters
    ----------
    ray_parameter_s_rad
        p = dt/dΔ of one ray or several.
    law
        `"power"` or `"linear"` with the constants of Federico and Girlanda (1965); a `PowerLaw`
        or `LinearLaw`; or a table of depth_km and vp_km_s (or velocity_km_s), linear between rows.
    ray_parameter_error_s_rad
        One sigma. The depth's error combines it with the law's, and is NaN if neither is known.
    crust
        Gives the Earth's radius (6371 km by default; the paper's is 6370) and the depth at which
        the named laws start (33 km).
    """
    p = np.ravel(np.asarray(ray_parameter_s_rad, float))
    errors = np.full(len(p), ray_parameter_error_s_rad, float)
    if not (len(p) and ((p > 0) & (p < 1e6)).all()) or (errors < 0).any():
        raise InputError("a ray parameter and its error must be positive s/rad, below a million")
    crust = crust or Crust()
    law = as_law(law, top_km=crust.thickness_km)
    return Turning(_with_status(_turn(p, errors, law, crust.radius_km)), law, crust)


def turning_points(
    model: str | pd.DataFrame,
    distance_deg: ArrayLike | None = None,
    *,
    phase: str | None = None,
    depth_km: float | None = None,
    branch: int | None = None,
    law: Law = "power",
    crust: Crust | None = None,
) -> Turning:
    """Strip the crust from a curve, refit it, and find where the ray at each distance turns.

    The crust goes on the station side only: Δ* = Δ − δΔ and t* = t − δt, as in Federico and
    Girlanda (1965). That leaves p = dt/dΔ as it is, so p is read from the curve itself, and the
    slope of the refitted cubic at Δ* is given as a check.

    Parameters
    ----------
    model
        A curve table or the name of a built-in one. Errors of p come from its covariance
        columns, which `fit_curves` provides.
    distance_deg
        By default, round distances across the curve's range.
    phase, depth_km
        Which curve, where the model has several.
    branch
        Follow this branch (1 is the nearest), and not the first arrival.
    law
        As for `turning_depth`.
    crust
        By default 33 km at 6.34 km/s, on a sphere of 6371 km. The named laws start below it.
    """
    curve, crust = choose_curve(model, phase, depth_km), crust or Crust()
    law = as_law(law, curve.wave, crust.thickness_km)
    if branch is not None and not 1 <= branch <= len(curve.branches):
        raise InputError(f"the branch must be from 1 to {len(curve.branches)}, not {branch}")
    only = None if branch is None else branch - 1
    span = curve if only is None else curve.branches[only]
    if distance_deg is None:
        distance_deg = _round_distances_deg(span.min_deg, span.max_deg)
    distance_deg = np.ravel(np.asarray(distance_deg, float))
    on = curve.earliest(distance_deg, only)
    time_s, p, p_error = curve.rays(distance_deg, on)
    if (rising := curve.rays(distance_deg + _STEP_DEG, on)[1] > p).any():
        warn(
            f"the curve's slope rises at {distance_deg[rising].min():.4g}°, as that of a ray that "
            "dives and turns cannot; distrust the depths where it does"
        )
    crust_deg, crust_s = legs(p, [crust.shell])
    reduced = _refit(curve, crust)
    rays = _turn(p, p_error, law, crust.radius_km).assign(
        branch=pd.Series(on + 1, dtype="Int64").where(on >= 0),
        distance_deg=distance_deg,
        time_s=time_s,
        crust_distance_deg=crust_deg,
        crust_time_s=crust_s,
        reduced_distance_deg=distance_deg - crust_deg,
        reduced_time_s=time_s - crust_s,
        refit_ray_parameter_s_rad=reduced.rays(distance_deg - crust_deg, on)[1],
    )
    rays.loc[rays["depth_km"] < curve.depth_km, "reason"] = (
        f"by this law the ray cannot reach the focus at {curve.depth_km:.4g} km"
    )
    rays.loc[on < 0, "reason"] = f"the curve covers only {span.min_deg:.4g}-{span.max_deg:.4g}°"
    return Turning(_with_status(rays), law, crust, curve, reduced.table().dropna(subset="c0"))


def _round_distances_deg(min_deg: float, max_deg: float) -> Floats:
    decade = 10 ** np.floor(np.log10((max_deg - min_deg) / 3.5))
    step = decade * next(n for n in (1, 2, 5) if (max_deg - min_deg) / (n * decade) <= 30)
    steps = np.arange(np.ceil(min_deg / step), np.floor(max_deg / step) + 1)
    return np.asarray(np.round(step * steps, 12))


def _refit(curve: Curve, crust: Crust) -> Curve:
    """The stripped curve; a branch whose rays stay in the crust has NaN coefficients."""
    branches = []
    for branch in curve.branches:
        distance_deg = np.linspace(branch.min_deg, branch.max_deg, _REFIT_POINTS)
        crust_deg, crust_s = legs(branch.slope_s_deg(distance_deg) * DEG_PER_RAD, [crust.shell])
        reduced_deg, reduced_s = distance_deg - crust_deg, branch.time_s(distance_deg) - crust_s
        if (below := reduced_deg >= 0).sum() > MAX_DEGREE:
            branches.append(fit_branch(reduced_deg[below], reduced_s[below], MAX_DEGREE))
        else:
            branches.append(replace(branch, coefficients=np.full(MAX_DEGREE + 1, np.nan)))
    below_km = curve.depth_km - crust.thickness_km
    return Curve(curve.phase, below_km if below_km >= 0 else np.nan, tuple(branches))


def _turn(p: Floats, p_error: Floats, law: VelocityLaw, radius_km: float) -> pd.DataFrame:
    def eta(depth_km: Floats) -> Floats:
        return (radius_km - depth_km) / law.velocity(depth_km, radius_km)

    top_km, bottom_km = law.depths_km[[0, -1]]
    grid_km = np.union1d(law.depths_km, np.linspace(top_km, bottom_km, _SEARCH_POINTS))
    # The running minimum passes over a low-velocity zone, in which no ray turns.
    least = np.minimum.accumulate(eta(grid_km))
    at = np.searchsorted(-least, -p).clip(1, len(grid_km) - 1)
    above_km, below_km = grid_km[at - 1], grid_km[at]
    eta_slope = (eta(above_km) - eta(below_km)) / (below_km - above_km)
    depth_km = rising_root(lambda depth_km: p - eta(depth_km), above_km, below_km)

    velocity_km_s = law.velocity(depth_km, radius_km)
    errors = np.array([p_error, p * law.velocity_error(depth_km) / velocity_km_s])
    eta_error = np.where(np.isnan(errors).all(axis=0), np.nan, np.hypot(*np.nan_to_num(errors)))
    limits = f"the law covers p from {least[-1]:.1f} to {least[0]:.1f} s/rad"
    reason = np.select(
        [p > least[0], p < least[-1]],
        [
            f"the ray turns above {top_km:g} km: {limits}",
            f"the ray goes below {bottom_km:g} km: {limits} (1 s/deg is 57.296 s/rad)",
        ],
        "",
    )
    return pd.DataFrame(
        {
            "ray_parameter_s_rad": p,
            "ray_parameter_error_s_rad": p_error,
            "depth_km": depth_km,
            "depth_error_km": ratio(eta_error, eta_slope),
            "velocity_km_s": velocity_km_s,
            "reason": pd.array(reason, dtype="str"),
        }
    )


def _with_status(rays: pd.DataFrame) -> pd.DataFrame:
    failed = rays["reason"] != ""
    rays.loc[failed, ["depth_km", "depth_error_km", "velocity_km_s"]] = np.nan
    rays.insert(0, "status", np.where(failed, "failed", "located"))
    rays["reason"] = rays.pop("reason")
    return rays
