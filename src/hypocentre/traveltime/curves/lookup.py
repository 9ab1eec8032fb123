"""Travel times from empirical curves, as laid out by `curve_models.pack_curves`."""

import math

from hypocentre.arrays import Floats
from hypocentre.jit import kernel

# The columns of a piece. Between its two depths, t = Σ (c_k + g_k (h − DEPTH)) Δ^k.
PHASE, WAVE, MIN_DEG, MAX_DEG, TOP, BOTTOM, DEPTH, C0, C1, C2, C3, G0, G1, G2, G3 = range(15)

# Where pieces meet, the first one answers, whatever the rounding.
_TIE_S = 1e-9


@kernel
def curve_arrival(
    curves: Floats, phase: int, distance_deg: float, depth_km: float
) -> tuple[float, float, float, int]:
    """Time (s), dT/dΔ (s/deg), dT/dh (s/km) and branch of the earliest curve in range.

    The time is NaN where no curve covers the phase at that distance.
    """
    time_s, slope_s_deg, depth_slope_s_km, branch = math.nan, 0.0, 0.0, phase
    x = distance_deg
    for row in range(curves.shape[0]):
        if (
            (curves[row, PHASE] == phase or curves[row, WAVE] == phase)
            and curves[row, MIN_DEG] <= x <= curves[row, MAX_DEG]
            and curves[row, TOP] <= depth_km <= curves[row, BOTTOM]
        ):
            below_km = depth_km - curves[row, DEPTH]
            t = dt_dx = dt_dh = 0.0
            for k in range(3, -1, -1):
                dt_dx = dt_dx * x + t
                t = t * x + curves[row, C0 + k] + curves[row, G0 + k] * below_km
                dt_dh = dt_dh * x + curves[row, G0 + k]
            if not t > time_s - _TIE_S:
                time_s, slope_s_deg, depth_slope_s_km = t, dt_dx, dt_dh
                branch = int(curves[row, PHASE])
    return time_s, slope_s_deg, depth_slope_s_km, branch
