"""How large each pick's error is taken to be, and how far the pick is independent of others.

A reading's variance has one free parameter per event, the level L, which the robust misfit
estimates:  v = L base  for L ≤ 1,  and  v = base + (L − 1) growth  above.  `base` is the stated
or default error. `growth` has the shape of a model error, which rises with distance, or that of
`base` if the residuals favour it.
"""

import math

import numpy as np

from hypocentre.geodesy import KM_PER_DEG
from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.records import (
    EXCLUDED,
    REFERENCE,
    Descent,
    Problem,
    Reading,
)
from hypocentre.phases import LG, NAMES
from hypocentre.traveltime.arrival import Packed, is_flat

# Default one-sigma error of a P pick. S picks have twice this.
LOCAL_ERROR_S = 0.1
CURVE_ERROR_S = 1.0

# With a global model it includes the model's error, which peaks in the upper mantle.
_DISTANCES_DEG = np.array([0.0, 0.2, 1.5, 3.0, 15.0, 28.0, 95.0, 115.0, 180.0])
_GLOBAL_ERRORS_S = np.array([LOCAL_ERROR_S, LOCAL_ERROR_S, 0.7, 1.2, 1.5, 0.8, 0.8, 1.2, 1.2])

# Later phases are read in the coda of earlier ones, and some cross the upper mantle thrice.
_FACTORS = {"Lg": 4.0, "pP": 1.5, "sP": 1.5, "pPKPdf": 1.5, "sS": 4.0, "PP": 3.0, "SS": 6.0}
_FACTORS |= {"PcP": 1.5, "ScP": 2.0, "PcS": 3.0, "ScS": 3.0, "SKS": 3.0, "Pdiff": 1.5}
_FACTORS |= dict.fromkeys(("S", "Sg", "Sb", "Sn"), 2.0)
_PHASE_FACTORS = np.array([_FACTORS.get(name, 1.0) for name in NAMES])

# Paths to neighbouring distant stations share this much of their error variance, within a
# separation that is a fifth of the distance, up to 1,000 km.
_CORRELATION = 0.5
_CORRELATED_FRACTION = 0.2
_CORRELATED_KM = 1000.0
_CORRELATED_FROM_KM = 150.0


@kernel
def _default_error_s(model: Packed, reading: Reading) -> float:
    factor: float = _PHASE_FACTORS[reading.phase]
    if is_flat(model, reading.phase, reading.distance_km):
        return factor * LOCAL_ERROR_S
    if len(model.curves):
        return factor * CURVE_ERROR_S
    distance_deg = reading.distance_km / KM_PER_DEG if reading.phase <= LG else 60.0
    node = 1
    while node < len(_DISTANCES_DEG) - 1 and distance_deg > _DISTANCES_DEG[node]:
        node += 1
    near_deg, near_s = _DISTANCES_DEG[node - 1], _GLOBAL_ERRORS_S[node - 1]
    slope = (_GLOBAL_ERRORS_S[node] - near_s) / (_DISTANCES_DEG[node] - near_deg)
    error_s: float = near_s + slope * (distance_deg - near_deg)
    return factor * error_s


@inlined
def variance_s2(reading: Reading, level: float) -> float:
    base_s2: float = reading.base_s2
    return base_s2 * level if level <= 1 else base_s2 + (level - 1) * reading.growth_s2


@kernel
def assess_errors(
    model: Packed, readings: Rows[Reading], problem: Problem, descent: Descent
) -> None:
    """Set each reading's base and growth variances, and its share, at the latest trial focus."""
    mean_km = 1e-9
    for reading in readings:
        mean_km += reading.distance_km / len(readings)
    growth, count, distant = 1e-12, 0, False
    for reading in readings:
        default_s = _default_error_s(model, reading)
        flat = is_flat(model, reading.phase, reading.distance_km)
        base_s2 = default_s**2
        if not math.isnan(reading.stated_s):
            # A stated reading error must not outweigh defaults that include the model's error.
            shared_s2 = 0.0 if flat or problem.stated else base_s2 - LOCAL_ERROR_S**2
            base_s2 = reading.stated_s**2 + shared_s2
        if problem.model_error > 0 and not math.isnan(reading.travel_time_s):
            base_s2 += (problem.model_error * reading.travel_time_s) ** 2
        reading.base_s2 = base_s2 / reading.stated_weight
        reading.growth_s2 = default_s**2 * (1 + (reading.distance_km / mean_km) ** 2 * flat)
        reading.share = 0.0 if reading.fate == REFERENCE or reading.fate >= EXCLUDED else 1.0
        growth += reading.share * reading.growth_s2 / (reading.base_s2 + 1e-3 * reading.growth_s2)
        count += int(reading.share)
        distant |= not flat and reading.distance_km > _CORRELATED_FROM_KM
    # Scaled so that the level is about the mean ratio of variance to base variance.
    for reading in readings:
        reading.growth_s2 *= count / growth
    is_global = model.flat_km < math.inf and not len(model.curves)
    if descent.level > 1:
        _drop_growth_if_likelier(readings, descent.level)
    elif descent.level < 1 and is_global and problem.model_error == 0:
        _flatten_if_likelier(readings, descent.level)
    if problem.differenced:
        for reading in readings:
            if reading.partner >= 0:
                reading.base_s2 += readings[reading.partner].base_s2
    for reading in readings:
        reading.variance_s2 = variance_s2(reading, descent.level)
    if problem.repeated or (distant and problem.robust and not len(model.curves)):
        _share_out(readings, distant and problem.robust and not len(model.curves))


@kernel
def _drop_growth_if_likelier(readings: Rows[Reading], level: float) -> None:
    """Errors that were merely understated are a multiple of the base errors."""
    for reading in readings:
        reading.other_s2 = reading.base_s2
    if _other_is_likelier(readings, level)[0]:
        for reading in readings:
            reading.growth_s2 = reading.base_s2


@kernel
def _flatten_if_likelier(readings: Rows[Reading], level: float) -> None:
    """Where a global model shows no error of its own, defaults are alike at all distances."""
    for reading in readings:
        if not math.isnan(reading.stated_s):
            return
        reading.other_s2 = _PHASE_FACTORS[reading.phase] ** 2 / reading.stated_weight
    likelier, mean_log_ratio = _other_is_likelier(readings, level)
    if likelier:
        for reading in readings:
            reading.base_s2 = reading.other_s2 * math.exp(mean_log_ratio) / level


@kernel
def _other_is_likelier(readings: Rows[Reading], level: float) -> tuple[bool, float]:
    """Whether the residuals favour variances in proportion to `other_s2` over those of the level.

    Also gives the mean log of the level's variances over `other_s2`.
    """
    plain, usual, log_ratio, count = 1e-300, 1e-300, 0.0, 0.0
    for reading in readings:
        part = reading.share * reading.inlier
        if part > 0 and not math.isnan(reading.residual_s):
            usual_s2 = variance_s2(reading, level)
            plain += part * reading.residual_s**2 / reading.other_s2
            usual += part * reading.residual_s**2 / usual_s2
            log_ratio += part * math.log(usual_s2 / reading.other_s2)
            count += part
    return count * math.log(plain / usual) < log_ratio, log_ratio / count


@kernel
def _share_out(readings: Rows[Reading], correlated: int) -> None:
    """Give n readings with correlation ρ the weight of n / (1 + (n − 1) ρ) independent ones.

    Reports of one onset at one station have ρ = 1, so together they count once.
    """
    for index, reading in enumerate(readings):
        if reading.share == 0:
            continue
        others = 0.0
        twin = reading.twin
        while twin != index:
            other = readings[twin]
            if other.branch == reading.branch and other.share > 0:
                others += other.inlier
            twin = other.twin
        if correlated and reading.distance_km > _CORRELATED_FROM_KM:
            per_km2 = min(_CORRELATED_FRACTION * reading.distance_km, _CORRELATED_KM) ** -2
            for other in readings:
                if other.site != reading.site and other.share > 0 and _alike(reading, other):
                    apart_km2 = (other.x_km - reading.x_km) ** 2 + (other.y_km - reading.y_km) ** 2
                    apart_km2 += (other.z_km - reading.z_km) ** 2
                    others += _CORRELATION * other.inlier / (1 + apart_km2 * per_km2) ** 2
        reading.share = 1 / (1 + others)


@inlined
def _alike(reading: Reading, other: Reading) -> bool:
    """Whether two readings took the same kind of path."""
    if reading.phase <= LG and other.phase <= LG:
        return bool(reading.wave == other.wave)
    return bool(reading.branch == other.branch)
