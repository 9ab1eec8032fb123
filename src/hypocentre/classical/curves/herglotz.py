"""Velocity against depth from a travel-time curve, by the Herglotz-Wiechert integral."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.classical.curves.rays import Crust, Curve, Shell, choose_curve, legs
from hypocentre.classical.curves.velocity_laws import Law, VelocityLaw, as_law
from hypocentre.classical.fitting import ratio
from hypocentre.errors import HypocentreError, InputError, warn

_SAMPLES = 4000
_ROWS = 20
_MANTLE_SHELLS = 50
_NUDGE_SIGMAS = 1e-3
# Relative changes of p. The pieces of one smooth curve join within the first two.
_JOINT, _RISE, _STRAIGHT = 0.01, 0.005, 1e-6
# As fractions of the stripped curve's length, or of its longest time.
_EXTRAPOLATED, _MISSING, _INTERCEPT, _NOTABLE_INTERCEPT = 0.25, 0.05, 0.05, 0.005


class NotInvertibleError(HypocentreError):
    """The curve does not meet the conditions of the Herglotz-Wiechert integral."""


@dataclass(frozen=True)
class Inversion:
    """What `herglotz_wiechert` returns.

    Attributes
    ----------
    profile
        A row per ray, downwards: depth_km and velocity_km_s where it turns, their errors, and its
        distance_deg and ray_parameter_s_rad. `velocity_error_km_s` holds at that fixed depth.
    curve, crust
        The curve and the crust that were used.
    law
        The velocities assumed between the crust and a focus below it, else None.
    """

    profile: pd.DataFrame
    curve: Curve
    crust: Crust
    law: VelocityLaw | None


@dataclass(frozen=True)
class _Rays:
    """Rays by distance: on which branch, and their path below the stripped shells."""

    distance_deg: Floats
    on: NDArray[np.intp]
    p: Floats
    reduced_deg: Floats
    reduced_s: Floats

    def __getitem__(self, rows: slice) -> "_Rays":
        return _Rays(*(values[rows] for values in vars(self).values()))


def herglotz_wiechert(
    model: str | pd.DataFrame,
    *,
    phase: str | None = None,
    depth_km: float | None = None,
    crust: Crust | None = None,
    law: Law = "power",
) -> Inversion:
    """Invert a first-arrival curve into velocity against depth.

    Everything above the base of the crust, or above a deeper focus, is stripped from both ends
    of each ray. On that sphere of radius R*, the ray that emerges at Δ1 with parameter p1 turns at

        ln(R*/r1) = (1/π) ∫ acosh(p(Δ)/p1) dΔ   from 0 to Δ1,   where   V(r1) = r1/p1.

    The curve must start at the origin of the stripped sphere, and p must fall without a jump.
    The inversion stops, with a warning, at the first crossover, gap or rise of p.

    Parameters
    ----------
    model, phase, depth_km
        The curve, as for `turning_points`. Its covariance columns give the errors, which leave
        out the errors of the crust and any misfit of the polynomial's form.
    crust
        By default 33 km at 6.34 km/s. Give a thickness of 0 to invert from the surface.
    law
        The velocities between the crust and a focus below it, which no curve can reveal.

    Raises
    ------
    NotInvertibleError
        If the conditions fail from the start; the message says which.
    """
    curve, crust = choose_curve(model, phase, depth_km), crust or Crust()
    if np.isnan(curve.depth_km):
        warn("the curve states no focal depth, so the focus is put at the surface (see --depth)")
        curve = replace(curve, depth_km=0.0)
    below_crust = curve.depth_km > crust.thickness_km
    between = as_law(law, curve.wave, crust.thickness_km) if below_crust else None
    shells = _overburden(curve.depth_km, crust, between)
    distance_deg = np.linspace(0, curve.max_deg, _SAMPLES)
    on = curve.earliest(np.maximum(distance_deg, curve.min_deg))
    rays = _invertible(_trace(curve, distance_deg, on, shells), curve)

    top_km = crust.radius_km - max(curve.depth_km, crust.thickness_km)
    rows = np.unique(np.linspace(0, len(rays.p) - 1, _ROWS + 1).astype(int))
    radius_km = _turning_radii_km(rays, rows, top_km)
    radius_error_km, velocity_error_km_s = _errors(curve, rays, shells, rows, top_km)
    profile = {
        "depth_km": crust.radius_km - radius_km,
        "depth_error_km": radius_error_km,
        "velocity_km_s": radius_km / rays.p[rows],
        "velocity_error_km_s": velocity_error_km_s,
        "distance_deg": rays.distance_deg[rows],
        "ray_parameter_s_rad": rays.p[rows],
    }
    return Inversion(pd.DataFrame(profile), curve, crust, between)


def _overburden(focus_km: float, crust: Crust, law: VelocityLaw | None) -> list[Shell]:
    """The shells that a ray crosses on its way down from the focus and up to the station."""
    _, base_km, velocity_km_s = crust.shell
    if law is None:
        return [crust.shell, (crust.radius_km - focus_km, base_km, velocity_km_s)]
    radii_km = np.linspace(base_km, crust.radius_km - focus_km, _MANTLE_SHELLS + 1)
    middles_km = crust.radius_km - (radii_km[1:] + radii_km[:-1]) / 2
    if law.depths_km[-1] < focus_km:
        raise InputError(f"the velocities must reach the focus at {focus_km:.4g} km")
    mantle = zip(pairwise(radii_km), law.velocity(middles_km, crust.radius_km), strict=True)
    return [crust.shell, *((*radii, velocity) for radii, velocity in mantle)]


def _trace(curve: Curve, distance_deg: Floats, on: NDArray[np.intp], shells: list[Shell]) -> _Rays:
    time_s, p, _ = curve.rays(distance_deg, on)
    leg_deg, leg_s = legs(p, shells)
    return _Rays(distance_deg, on, p, distance_deg - leg_deg, time_s - leg_s)


def _invertible(rays: _Rays, curve: Curve) -> _Rays:
    """The stretch of the rays that meets the conditions."""
    if not (below := rays.reduced_deg > 0).any():
        raise NotInvertibleError(
            "no ray of the curve gets through what is stripped. For a crustal phase give "
            "--crust 0, and for a buried focus the velocities above it with --velocities"
        )
    # From a buried focus the nearest rays go upwards; the horizontal one has the largest p.
    start = np.argmax(np.where(below, rays.p, -np.inf) if curve.depth_km > 0 else below)
    rays = rays[int(start) :]
    ends = {
        "the curve has a gap": rays.on < 0,
        "the slope jumps, and first arrivals lack the rays between the two branches": (
            abs(np.diff(rays.p, prepend=rays.p[0])) > _JOINT * rays.p
        ),
        "the slope starts to rise, which no velocity that depends on depth alone can cause": (
            ~(rays.p <= np.minimum.accumulate(rays.p) * (1 + _RISE)) | np.isnan(rays.reduced_deg)
        ),
        "the curve turns back in time": rays.p <= 0,
    }
    stop, why = min((np.argmax(np.append(bad, True)), why) for why, bad in ends.items())
    kept = rays[: int(stop)]
    if len(kept.p) < _ROWS or not kept.p[-1] < kept.p[0] * (1 - _STRAIGHT):
        raise NotInvertibleError(
            "the slope of the curve must fall with distance, and it does not. A straight line is "
            "a head wave, which says nothing of what lies deeper; a rising slope is the direct "
            "wave from a buried focus"
        )
    _check_start(kept, curve)
    if stop < len(rays.p):
        # A rise is seen only once it exceeds the tolerance; the rays since the lowest p go too.
        kept = kept[: int(np.argmin(kept.p)) + 1]
        warn(f"the inversion stops at {kept.distance_deg[-1]:.4g}°: {why}")
    return kept


def _check_start(rays: _Rays, curve: Curve) -> None:
    length_deg = rays.reduced_deg[-1]
    if curve.min_deg - rays.distance_deg[0] > _EXTRAPOLATED * length_deg:
        raise NotInvertibleError(
            f"the curve starts at {curve.min_deg:.3g}°, but the integral needs every ray from "
            f"{rays.distance_deg[0]:.3g}° on; add nearer readings"
        )
    if rays.reduced_deg[0] > _MISSING * length_deg:
        raise NotInvertibleError(
            f"the stripped curve starts at {rays.reduced_deg[0]:.3g}° and not at 0; check the "
            "focal depth and the velocities above it (--crust-velocity, --law-constants), which "
            "may be faster than the curve allows"
        )
    intercept_s = rays.reduced_s[0] - rays.p[0] * np.radians(rays.reduced_deg[0])
    allowed_s = 3 * np.nan_to_num(curve.branches[rays.on[0]].time_error_s(rays.distance_deg[0]))
    stripped = "too little is" if intercept_s > 0 else "too much is"
    message = (
        f"the stripped curve starts at {intercept_s:+.2f} s and not at 0: {stripped} stripped "
        "(see --crust and --depth), or the origin time is wrong"
    )
    if abs(intercept_s) > allowed_s + _INTERCEPT * abs(rays.reduced_s[-1]):
        raise NotInvertibleError(message)
    if abs(intercept_s) > allowed_s + _NOTABLE_INTERCEPT * abs(rays.reduced_s[-1]):
        warn(message)


def _turning_radii_km(rays: _Rays, rows: NDArray[np.intp], top_km: float) -> Floats:
    p, distance_rad = np.r_[rays.p[0], rays.p], np.radians(np.r_[0, rays.reduced_deg])
    integrals = [
        np.trapezoid(np.arccosh(np.maximum(p[:end] / p[end - 1], 1)), distance_rad[:end])
        for end in rows + 2
    ]
    return np.asarray(top_km * np.exp(-np.array(integrals) / np.pi))


def _errors(
    curve: Curve, rays: _Rays, shells: list[Shell], rows: NDArray[np.intp], top_km: float
) -> tuple[Floats, Floats]:
    """Errors of the turning radii, and of the velocity at those radii, by linear propagation."""
    radius_km = _turning_radii_km(rays, rows, top_km)
    velocity_km_s = radius_km / rays.p[rows]
    gradient = ratio(np.gradient(velocity_km_s), np.gradient(radius_km))
    changes = []
    for at in np.unique(rays.on):
        for branch in curve.branches[at].nudged(_NUDGE_SIGMAS):
            branches = (*curve.branches[:at], branch, *curve.branches[at + 1 :])
            moved = _trace(replace(curve, branches=branches), rays.distance_deg, rays.on, shells)
            moved_km = _turning_radii_km(moved, rows, top_km)
            rise_km = moved_km - radius_km
            changes.append([rise_km, moved_km / moved.p[rows] - velocity_km_s - gradient * rise_km])
    radius_error_km, velocity_error_km_s = np.linalg.norm(changes, axis=0) / _NUDGE_SIGMAS
    return radius_error_km, velocity_error_km_s
