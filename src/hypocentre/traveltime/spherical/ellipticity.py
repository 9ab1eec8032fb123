"""Ellipticity coefficients of a spherical model (Dziewonski and Gilbert 1976).

Flattening moves each level surface outward by δr = −⅔ ε(r) r P₂(cos colatitude). By Fermat's
principle a ray may be carried along with the rock, so its time changes only as its steps are
stretched. Discontinuities then need no terms of their own.
"""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid

from hypocentre.arrays import Floats
from hypocentre.geodesy import FLATTENING, MEAN_RADIUS_KM
from hypocentre.phases import NAMES, arriving_wave, branches_of
from hypocentre.traveltime.spherical.curve import Curve
from hypocentre.traveltime.spherical.paths import ray_paths
from hypocentre.traveltime.spherical.rays import RayModel
from hypocentre.traveltime.spherical.tables import (
    ELLIPTICITY_DEPTH_CELLS,
    ELLIPTICITY_DISTANCE_CELLS,
    MAX_DEPTH_KM,
    MAX_DISTANCE_DEG,
    graded,
)

DEPTHS_KM = np.maximum(graded(MAX_DEPTH_KM, ELLIPTICITY_DEPTH_CELLS), 1e-3)
_DISTANCES_DEG = graded(MAX_DISTANCE_DEG, ELLIPTICITY_DISTANCE_CELLS)
_RADII_KM = np.linspace(0, MEAN_RADIUS_KM, 2000)


def flattening_profile(table: pd.DataFrame) -> Floats:
    """ε(r) from density, by Radau's approximation, scaled to WGS84 at the surface.

    d ln ε / d ln r = (5/2 − 15/4 I / (m r²))² − 1, for the mass m and moment of inertia I within r.
    """
    radius_km = _RADII_KM[1:]
    density = np.interp(MEAN_RADIUS_KM - radius_km, table["depth_km"], table["density_g_cm3"])
    mass = np.cumsum(density * np.diff(_RADII_KM**3)) / 3
    inertia = np.cumsum(density * np.diff(_RADII_KM**5)) * 2 / 15
    radau = (2.5 - 3.75 * inertia / (mass * radius_km**2)) ** 2 - 1
    logarithm = cumulative_trapezoid(np.append(0, radau / radius_km), _RADII_KM, initial=0)
    return np.asarray(FLATTENING * np.exp(logarithm - logarithm[-1]))


def coefficients_s(model: RayModel, depth_km: float) -> NDArray[np.float32]:
    """τ₀, τ₁ and τ₂ for a source at one depth, by phase and distance."""
    curves = model.curves(depth_km)
    flattening = flattening_profile(model.table)

    @cache
    def of_phase(name: str) -> Floats:
        members = [curve for sheet, curve in curves.items() if sheet.branch in branches_of(name)]
        # Pg, say, is still interpolated towards a depth at which it has ceased to exist.
        return _earliest(members, flattening) if members else of_phase(arriving_wave(name))

    return np.array([of_phase(name) for name in NAMES], np.float32)


def _earliest(curves: list[Curve], flattening: Floats) -> Floats:
    """The coefficients of the first curve to arrive, or of the nearest where none does."""
    arrivals = [curve.at(_DISTANCES_DEG) for curve in curves]
    outside_deg = [
        np.abs(_DISTANCES_DEG - np.clip(_DISTANCES_DEG, curve.start_deg, curve.end_deg))
        for curve in curves
    ]
    first = np.lexsort(([each.time_s for each in arrivals], outside_deg), axis=0)[0]
    result = np.zeros((len(_DISTANCES_DEG), 3))
    for index, (curve, rays) in enumerate(zip(curves, arrivals, strict=True)):
        # A ray that comes the long way round leaves the source with its back to the station.
        behind = curve.slowness_s_deg.min() < 0
        arc_rad = np.radians(360 - _DISTANCES_DEG if behind else _DISTANCES_DEG)
        for upgoing, phase in curve.paths.items():
            if (chosen := (first == index) & (rays.upgoing == upgoing)).any():
                slowness_s_rad = np.degrees(np.abs(rays.slowness_s_deg[chosen, None]))
                steps = ray_paths(phase, slowness_s_rad, arc_rad[chosen, None])
                result[chosen] = _stretch_s(steps, phase.source_depth, flattening)
                result[chosen, 1] *= -1 if behind else 1
    return result


def _stretch_s(steps: Floats, depth_km: float, flattening: Floats) -> Floats:
    """Σ dt (dr dδr + r δr dθ²) / (dr² + r² dθ²), for each of P₂'s three terms along the path."""
    rise_km, turn_rad, time_s = steps
    risen_km, angle_rad = np.pad(steps[:2].cumsum(axis=2), [(0, 0), (0, 0), (1, 0)])
    radius_km = MEAN_RADIUS_KM - depth_km + risen_km
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    legendre = np.array([1.5 * cos**2 - 0.5, np.sqrt(3) * sin * cos, np.sqrt(3) / 2 * sin**2])
    shift_km = -2 / 3 * np.interp(radius_km, _RADII_KM, flattening) * radius_km * legendre
    across_km = (radius_km[:, 1:] - rise_km / 2) * turn_rad
    widening_km = (shift_km[..., 1:] + shift_km[..., :-1]) / 2 * turn_rad
    length_km2 = np.maximum(rise_km**2 + across_km**2, 1e-12)
    strain = (rise_km * np.diff(shift_km) + across_km * widening_km) / length_km2
    return np.asarray((time_s * strain).sum(axis=2).T)
