"""Focal depth from the angle at which Pg emerges, in a crust whose speed grows with depth.

The speed follows (v0 / v)² = 1 − c (1 − r²/R²), so that v ≈ v0 (1 + c h/R) near the surface.
Angles are measured from the horizontal. After Di Filippo and Marcelli (1951), Annali di
Geofisica 4(4).
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hypocentre.arrays import Floats
from hypocentre.classical.depth.depths import Depths, depth_table
from hypocentre.classical.depth.straight import DEEPEST_KM
from hypocentre.classical.fitting import rising_root
from hypocentre.classical.pairing import DISTANCE_ERROR_KM, require_positive, require_speed
from hypocentre.errors import InputError
from hypocentre.geodesy import MEAN_RADIUS_KM
from hypocentre.tables import DEFAULT_EVENT
from hypocentre.traveltime.curves.published import CENTRAL_ITALY_GRADIENT

LAYER_KM = 30.0
ANGLE_ERROR_DEG = 1.0
AMPLITUDE_ERROR_PCT = 5.0
FARTHEST_KM = 2000.0
TABLE_DISTANCES_KM = (25, 50, 75, 100, 150, 200, 250, 300)
TABLE_DEPTHS_KM = (0, 1, 5, 10, 15, 20, 25, 30)


def emergence_depth(
    distance_km: float,
    *,
    angle_deg: float | None = None,
    amplitudes: tuple[float, float, float] | None = None,
    vp_km_s: float | None = None,
    vs_km_s: float | None = None,
    gradient: float = CENTRAL_ITALY_GRADIENT,
    layer_km: float = LAYER_KM,
    angle_error_deg: float = ANGLE_ERROR_DEG,
    amplitude_error_pct: float = AMPLITUDE_ERROR_PCT,
    distance_error_km: float = DISTANCE_ERROR_KM,
    vp_error_km_s: float = 0.0,
    vs_error_km_s: float = 0.0,
) -> Depths:
    """Focal depth below one station, from the emergence angle e of Pg there.

    First motions give the apparent angle ē, and the free surface turns that into e:

        tan ē = |Z| / sqrt(N² + E²)        cos e = (Vp/Vs) sqrt((1 − sin ē) / 2)

    The depth is that for which the formula of `emergence_table` returns e.

    Parameters
    ----------
    distance_km, distance_error_km
        The epicentral distance and its error.
    angle_deg, angle_error_deg
        The true angle e from the horizontal, and its error.
    amplitudes, amplitude_error_pct
        Instead of the angle: the first motion of the ground (Z, N, E) in any one unit, and the
        error of each amplitude.
    vp_km_s, vs_km_s, vp_error_km_s, vs_error_km_s
        With amplitudes: the speeds under the station, and their errors.
    gradient
        The dimensionless c; by default that of central Italy. 0 gives straight rays.
    layer_km
        The depth to which the gradient holds. A ray that goes deeper is not Pg, and gets a
        caution in `reason`.

    Returns
    -------
    Depths
        `details` has event, distance_km, apparent_angle_deg, angle_deg, angle_error_deg, gradient,
        layer_km and pg_limit_km.
    """
    _check_crust([distance_km], gradient, layer_km)
    require_positive(distance_error_km, "the distance error", "km", or_zero=True)
    if amplitudes is not None and angle_deg is None:
        vp_vs = _vp_vs(vp_km_s, vs_km_s, vp_error_km_s, vs_error_km_s)
        apparent_deg, angles_deg = _from_amplitudes(amplitudes, amplitude_error_pct, *vp_vs)
    elif angle_deg is not None and amplitudes is None:
        apparent_deg, angles_deg = math.nan, _from_angle(angle_deg, angle_error_deg)
    else:
        raise InputError("give either the angle (--angle) or the first motions (--amplitudes)")

    low_deg, angle, high_deg = angles_deg
    depth_km = _depths_km(distance_km, np.array([angle]), gradient)
    found_deg, nearer_deg = _angle_deg([distance_km, distance_km * 0.9999], depth_km, gradient)
    slip_deg = (found_deg - nearer_deg) / (distance_km * 1e-4) * distance_error_km
    sides_deg = np.hypot([angle - low_deg, high_deg - angle], slip_deg) * [-1, 1]
    error_km = np.abs(_depths_km(distance_km, angle + sides_deg, gradient) - depth_km).max()
    surface_deg = float(_angle_deg(distance_km, 0.0, gradient))
    failures = {
        "no P wave moves the ground so flatly at this Vp/Vs; check Z,N,E": math.isnan(angle),
        "no direct ray reaches this far with this gradient": math.isnan(surface_deg),
        f"the angle is below the {surface_deg:.2f} degrees that a surface focus gives here": (
            angle < surface_deg - 1e-6
        ),
        "the angle is steeper than any focus gives here; is it measured from the horizontal?": (
            not abs(found_deg - angle) < 1e-3
        ),
    }
    if any(failures.values()):
        depth_km[:] = np.nan
    limit_km = float(_pg_limit_km(depth_km, gradient, layer_km)[0])
    details = {
        "event": [DEFAULT_EVENT],
        "distance_km": float(distance_km),
        "apparent_angle_deg": apparent_deg,
        "angle_deg": angle,
        "angle_error_deg": (high_deg - low_deg) / 2,
        "gradient": float(gradient),
        "layer_km": float(layer_km),
        "pg_limit_km": limit_km,
    }
    depths = depth_table(
        pd.Index([DEFAULT_EVENT]),
        "emergence",
        depth_km,
        np.array([error_km]),
        {reason: np.array([failed]) for reason, failed in failures.items()},
        _caution(distance_km, float(depth_km[0]), limit_km, layer_km),
    )
    return Depths(depths, pd.DataFrame(details))


def emergence_table(
    distances_km: Sequence[float] = TABLE_DISTANCES_KM,
    depths_km: Sequence[float] = TABLE_DEPTHS_KM,
    *,
    gradient: float = CENTRAL_ITALY_GRADIENT,
    layer_km: float = LAYER_KM,
) -> pd.DataFrame:
    """The emergence angle e for each distance Δ and depth h, and the range of Pg.

    With x = (1 − h/R)², θ = Δ/R, s = sin²θ and R = 6371 km,

        cos²e = [1 + x − c (1 − x + 2xs) + 2 cos θ sqrt(x (1 − c (1 − x) − c²xs))]
                / [4 + (1 − x)² / xs]

    Returns
    -------
    DataFrame
        distance_km, depth_km, angle_deg (NaN where no ray arrives) and pg_limit_km: the range of
        the ray from that depth which grazes the base of the layer, `layer_km` down.
    """
    _check_crust(distances_km, gradient, layer_km)
    if not all(0 <= depth_km <= DEEPEST_KM for depth_km in depths_km):
        raise InputError(f"depths must be from 0 to {DEEPEST_KM:g} km")
    grid = np.meshgrid(np.array(distances_km, float), np.array(depths_km, float), indexing="ij")
    distance_km, depth_km = (values.ravel() for values in grid)
    return pd.DataFrame(
        {
            "distance_km": distance_km,
            "depth_km": depth_km,
            "angle_deg": _angle_deg(distance_km, depth_km, gradient),
            "pg_limit_km": _pg_limit_km(depth_km, gradient, layer_km),
        }
    )


def _angle_deg(distance_km: ArrayLike, depth_km: ArrayLike, c: float) -> Floats:
    theta = np.divide(distance_km, MEAN_RADIUS_KM)
    x, s = (1 - np.divide(depth_km, MEAN_RADIUS_KM)) ** 2, np.sin(theta) ** 2
    with np.errstate(invalid="ignore"):
        root = np.sqrt(x * (1 - c * (1 - x) - c**2 * x * s))
        above = 1 + x - c * (1 - x + 2 * x * s) + 2 * np.cos(theta) * root
        cosine = np.sqrt(np.minimum(above / (4 + (1 - x) ** 2 / (x * s)), 1))
    return np.asarray(np.degrees(np.arccos(cosine)))


def _depths_km(distance_km: float, angles_deg: Floats, c: float) -> Floats:
    """The depth that gives each angle, or the nearest that any depth comes."""
    zeros = np.zeros(len(angles_deg))
    return rising_root(
        lambda h: _angle_deg(distance_km, h, c) - angles_deg, zeros, zeros + DEEPEST_KM
    )


def _pg_limit_km(depth_km: Floats, c: float, layer_km: float) -> Floats:
    """In this law a ray is a hyperbola, so the arc from its lowest point has a closed form."""
    base = 1 - layer_km / MEAN_RADIUS_KM
    index_squared = 1 - c * (1 - base**2)

    def arc(radius: Floats | float) -> Floats:
        q = (radius**2 - base**2) / (c * base**2 + index_squared)
        return np.asarray(np.arctan(np.sqrt(index_squared * q / (1 + c * q)) / base))

    with np.errstate(invalid="ignore"):
        return MEAN_RADIUS_KM * (arc(1.0) + arc(1 - depth_km / MEAN_RADIUS_KM))


def _caution(distance_km: float, depth_km: float, limit_km: float, layer_km: float) -> str:
    if depth_km > layer_km:
        return f"the focus is below the {layer_km:g} km layer in which the gradient holds"
    if distance_km > limit_km:
        return f"beyond the Pg limit of {limit_km:.0f} km: the ray would dip below {layer_km:g} km"
    return ""


def _from_angle(angle_deg: float, error_deg: float) -> Floats:
    """The angle one error lower, as given, and one error higher."""
    if not 0 <= angle_deg <= 90:
        raise InputError(
            f"the angle is {angle_deg:g}; it must be 0 to 90 degrees from the horizontal"
        )
    require_positive(error_deg, "the angle error", "degrees", or_zero=True)
    return np.array([angle_deg - error_deg, angle_deg, angle_deg + error_deg])


def _vp_vs(
    vp_km_s: float | None, vs_km_s: float | None, vp_error_km_s: float, vs_error_km_s: float
) -> tuple[float, float]:
    """Vp/Vs and its relative error."""
    if vp_km_s is None or vs_km_s is None:
        raise InputError("amplitudes need the speeds under the station; give --vp and --vs")
    for speed, error, name in ((vp_km_s, vp_error_km_s, "Vp"), (vs_km_s, vs_error_km_s, "Vs")):
        require_speed(speed, name)
        require_positive(error, f"the error of {name}", "km/s", or_zero=True)
    if vs_km_s >= vp_km_s:
        raise InputError(f"Vs ({vs_km_s:g} km/s) must be less than Vp ({vp_km_s:g} km/s)")
    return vp_km_s / vs_km_s, math.hypot(vp_error_km_s / vp_km_s, vs_error_km_s / vs_km_s)


def _from_amplitudes(
    amplitudes: tuple[float, float, float], error_pct: float, vp_vs: float, vp_vs_error: float
) -> tuple[float, Floats]:
    """The apparent angle, and true angles as `_from_angle` gives them."""
    if len(amplitudes) != 3 or not 0 < math.hypot(*amplitudes) < math.inf:
        raise InputError("the amplitudes must be three finite numbers Z,N,E, not all 0")
    require_positive(error_pct, "the amplitude error", "%", or_zero=True)
    up, north, east = amplitudes
    apparent, azimuth = math.atan2(abs(up), math.hypot(north, east)), math.atan2(east, north)
    tangent_error = error_pct / 100 * math.sqrt(1 + math.sin(azimuth) ** 4 + math.cos(azimuth) ** 4)
    apparent_error = math.sin(apparent) * math.cos(apparent) * tangent_error
    half = math.pi / 4 - apparent / 2  # sqrt((1 − sin ē) / 2) is its sine
    cosine = vp_vs * math.sin(half)
    error = math.hypot(vp_vs * math.cos(half) * apparent_error / 2, cosine * vp_vs_error)
    cosines = np.clip([cosine + error, cosine, cosine - error], 0, 1)
    return math.degrees(apparent), np.degrees(np.arccos(cosines)) + (0 if cosine <= 1 else np.nan)


def _check_crust(distances_km: Sequence[float], gradient: float, layer_km: float) -> None:
    for distance_km in distances_km:
        if not 0.001 <= distance_km <= FARTHEST_KM:
            raise InputError(
                f"the distance is {distance_km:g} km; it must be above 0 (at the epicentre every "
                f"depth gives 90 degrees) and at most {FARTHEST_KM:,.0f}"
            )
    require_positive(gradient, "the gradient", "(dimensionless)", or_zero=True)
    if not 0 < layer_km <= DEEPEST_KM:
        raise InputError(f"the layer is {layer_km:g} km deep; it must be above 0, at most 800")
