"""How large the errors of each pick and of the model along its path are expected to be.

The model's error has three parts. Structure along the path adds a delay that grows as the travel
time, and as its root once the path is longer than the structure. An error in all speeds at once is
in proportion to the travel time. The ground under the station adds a delay of its own.
"""

import math

import numpy as np

from hypocentre.geodesy import KM_PER_DEG, MEAN_RADIUS_KM
from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import any_of, blocks, leading, live, negated, take, where
from hypocentre.location.solver.noise.correlation import WAVE_CORRELATION
from hypocentre.location.solver.records import NOBODY, ONSET, SLOWNESS, Focus, Reading, Readings
from hypocentre.location.solver.state import Problem
from hypocentre.phases import LG, NAMES, RG
from hypocentre.traveltime.arrival import Packed, is_flat

# Speeds in the crust differ by about this much from those of a model fitted to the region. The
# sizes below are for this figure: in the crust as parts of it, along a path and for all speeds at
# a depth, and in the upper mantle, which is more uniform.
DEFAULT_MODEL_ERROR = 0.02
PATH_PART, SPEED_PART = 0.72, 1.0
_MANTLE_PATH_PART, _MANTLE_SPEED_PART = 0.7, 0.25
# The width of structure: of basins and plutons, and of tectonic provinces (500 km at 8 km/s).
STRUCTURE_KM = 30.0
_PROVINCE_S = 60.0
SITE_DELAY_S = 0.05  # a hundred metres more or less of sediment or weathered rock
_SITE_LEFT = 0.5  # of its variance, after station terms, whose own errors remain
_S_FACTOR = 1.75  # Vp/Vs: an S wave spends so much longer in the same rock
# A global model's crust is an average, and so much worse than a network's own.
_GLOBAL_CRUST = 2.0
_RG_FACTOR = 5.0  # it runs in the top kilometre, whose speed varies most
# Between these distances P comes to turn below the upper mantle, which it then crosses only twice.
_UPPER_MANTLE_KM, _LOWER_MANTLE_KM = 2000.0, 3200.0
# Its error there is 0.8 s in all: from the path, the whole branch, and the station's crust.
_DEEP_PATH_S, _BRANCH_S, _CRUST_S = 0.5, 0.3, 0.6
_CRUST_CROSSED_S = 10.0
_CURVE_ERROR_S = 1.0

# For plain least squares: the scatter of P about a global model.
_DISTANCES_DEG = np.array([0.0, 0.2, 1.5, 3.0, 15.0, 28.0, 95.0, 115.0, 180.0])
_GLOBAL_ERRORS_S = np.array([0.1, 0.1, 0.7, 1.2, 1.5, 0.8, 0.8, 1.2, 1.2])

# The error of a P pick: a quarter period at 5 Hz. It grows as distance takes the high frequencies.
PICK_ERROR_S = 0.05
_LOWER_FREQUENCY_KM = 300.0
_DISTANT_PICK_ERROR_S = 0.4
_PLAIN_ERROR_S = 0.1

# Later phases are read in the coda of earlier ones, and some cross the upper mantle thrice.
_FACTORS = {"Lg": 4.0, "pP": 1.5, "sP": 1.5, "pPKPdf": 1.5, "sS": 4.0, "PP": 3.0, "SS": 6.0}
_FACTORS |= {"PcP": 1.5, "ScP": 2.0, "PcS": 3.0, "ScS": 3.0, "SKS": 3.0, "Pdiff": 1.5}
_FACTORS |= dict.fromkeys(("S", "Sg", "Sb", "Sn"), 2.0)
_FACTORS |= {"PmP": 2.0, "SmS": 3.0, "Rg": 10.0, "pwP": 3.0, "PPP": 6.0, "SSS": 15.0}
for _start, _factor in (("pPKP", 2.0), ("sPKP", 2.0), ("SKP", 3.0), ("PKKP", 4.0), ("P'P'", 5.0)):
    _FACTORS = {name: _factor for name in NAMES if name.startswith(_start)} | _FACTORS
_PHASE_FACTORS = np.array([_FACTORS.get(name, 1.0) for name in NAMES])
_IN_CRUST = np.array(
    [name in ("Pg", "Pb", "Sg", "Sb", "Lg", "Rg", "PmP", "SmS") for name in NAMES], np.int64
)

# Directions from a small array or three components, where no error is stated; and how far
# structure turns a ray, or changes its slowness, for each unit of error in the speeds.
BACKAZIMUTH_ERROR = math.radians(10.0)
_SLOWNESS_ERROR, _LEAST_SLOWNESS_ERROR_S_KM = 0.1, 1.5 / KM_PER_DEG
DEFLECTION = 2.0


@kernel
def size_errors(model: Packed, readings: Readings, problem: Problem, focus: Focus) -> None:
    """Set each reading's pick and model variances, and its `Path`, at the latest trial focus."""
    for some in blocks(readings):
        flat = is_flat(model, some.phase, some.distance_km)
        growth = problem.scale**2 + (some.distance_km * (1 / _LOWER_FREQUENCY_KM)) ** 2
        default_s2 = min(PICK_ERROR_S**2 * growth, _DISTANT_PICK_ERROR_S**2)
        default_s2 *= take(_PHASE_FACTORS, some.phase) ** 2
        pick_s2 = where(math.isnan(some.stated_s), default_s2, some.stated_s**2)
        some.pick_s2 = pick_s2 / some.stated_weight + problem.rounding_s2
        some.model_s2, some.repeats = 0.0, 1.0
        if problem.model_error > 0:
            _size_model_error(model, some, problem, focus.depth_km, flat)
    for reading in leading(readings, problem.n_onsets * problem.plain):
        plain_s2 = _plain_variance_s2(model, reading, problem)
        reading.pick_s2 = plain_s2 / reading.stated_weight + problem.rounding_s2
    for index in range(problem.n_onsets, len(readings)):
        reading = readings[index]
        reading.pick_s2 = _direction_variance(reading, problem)
    for index in range(problem.n_onsets if problem.differenced else 0):
        reading = readings[index]
        if reading.partner != NOBODY:
            p_wave = readings[reading.partner]
            shared_s2 = WAVE_CORRELATION * math.sqrt(reading.model_s2 * p_wave.model_s2)
            reading.pick_s2 += p_wave.pick_s2
            reading.model_s2 += p_wave.model_s2 - 2 * shared_s2


@inlined
def _size_model_error(
    model: Packed, reading: Reading, problem: Problem, depth_km: float, flat: bool
) -> None:
    distance_km = reading.distance_km
    up_km = depth_km + reading.elevation_km - distance_km**2 * (0.5 / MEAN_RADIUS_KM)
    range_km = math.sqrt(distance_km**2 + up_km**2) + 1e-9
    inverse = 1 / range_km
    reading.to_east = reading.east * distance_km * inverse
    reading.to_north = reading.north * distance_km * inverse
    # Sensors within the source's own size are alike.
    reading.to_up, reading.log_range = up_km * inverse, math.log(range_km + problem.scale)
    reading.family = where(flat, reading.phase, reading.branch)

    # A direction, or a phase that does not exist here, gets no model error.
    exists = (reading.kind == ONSET) & negated(math.isnan(reading.travel_time_s))
    time_s = where(exists, reading.travel_time_s, 0.0)
    delay_s = DEFAULT_MODEL_ERROR * time_s * where(flat, 1.0, _GLOBAL_CRUST)
    delay_s *= where(reading.phase == RG, _RG_FACTOR, 1.0)
    path_s2 = (PATH_PART * delay_s) ** 2 / (1 + range_km * (1 / STRUCTURE_KM))
    speed_s2 = (SPEED_PART * delay_s) ** 2
    site_s2 = (SITE_DELAY_S * problem.scale * where(reading.wave > 0, _S_FACTOR, 1.0)) ** 2
    distant = live(reading) & exists & negated(flat)
    if any_of(distant):
        deep = distant & (take(_IN_CRUST, where(distant, reading.branch, 0)) == 0)
        below_s2 = _below_the_crust_s2(model, reading)
        path_s2, speed_s2 = where(deep, below_s2[0], path_s2), where(deep, below_s2[1], speed_s2)
        site_s2 = where(deep, below_s2[2], site_s2)
    # Site delays vanish with an exact model, and do not grow with a poor one's speeds.
    size = (problem.model_error / DEFAULT_MODEL_ERROR) ** 2
    path_s2, speed_s2, site_s2 = size * path_s2, size * speed_s2, min(size, 1.0) * site_s2
    site_s2 *= 1 - (1 - _SITE_LEFT) * problem.calibrated
    total_s2 = path_s2 + speed_s2 + site_s2
    inverse = 1 / (total_s2 + 1e-300)
    reading.of_path, reading.of_speed = math.sqrt(path_s2 * inverse), math.sqrt(speed_s2 * inverse)
    reading.of_site = math.sqrt(site_s2 * inverse)
    reading.model_s2 = where(exists, total_s2, 0.0)


@inlined
def _below_the_crust_s2(model: Packed, reading: Reading) -> tuple[float, float, float]:
    """The variances from path, speeds and site: those of P, times a phase's factor."""
    factor: float = take(_PHASE_FACTORS, reading.phase) ** 2
    if len(model.curves):
        factor *= _CURVE_ERROR_S**2
        return factor / 2, factor / 4, factor / 4
    deep = (reading.distance_km - _UPPER_MANTLE_KM) * (1 / (_LOWER_MANTLE_KM - _UPPER_MANTLE_KM))
    deep = where(reading.phase <= LG, min(max(deep, 0.0), 1.0), 1.0)
    time_s = reading.travel_time_s * where(reading.wave > 0, 1 / _S_FACTOR, 1.0)
    time_s = min(time_s, _UPPER_MANTLE_KM / 8)
    delay_s = DEFAULT_MODEL_ERROR * time_s
    path_s2 = (_MANTLE_PATH_PART * delay_s) ** 2 / (1 + time_s * (1 / _PROVINCE_S))
    path_s2 = (1 - deep) * path_s2 + deep * _DEEP_PATH_S**2
    speed_s2 = (1 - deep) * (_MANTLE_SPEED_PART * delay_s) ** 2 + deep * _BRANCH_S**2
    site_s2 = (_CRUST_S * min(time_s * (1 / _CRUST_CROSSED_S), 1.0)) ** 2
    return factor * path_s2, factor * speed_s2, factor * site_s2


@inlined
def _distant_error_s(model: Packed, phase: int, distance_km: float) -> float:
    factor: float = _PHASE_FACTORS[phase]
    if len(model.curves):
        return factor * _CURVE_ERROR_S
    distance_deg = distance_km / KM_PER_DEG if phase <= LG else 60.0
    node = 1
    while node < len(_DISTANCES_DEG) - 1 and distance_deg > _DISTANCES_DEG[node]:
        node += 1
    near_deg, near_s = _DISTANCES_DEG[node - 1], _GLOBAL_ERRORS_S[node - 1]
    slope = (_GLOBAL_ERRORS_S[node] - near_s) / (_DISTANCES_DEG[node] - near_deg)
    error_s: float = near_s + slope * (distance_deg - near_deg)
    return factor * error_s


@inlined
def _plain_variance_s2(model: Packed, reading: Reading, problem: Problem) -> float:
    """Plain least squares has one error for each pick, which by default includes the model's."""
    flat = is_flat(model, reading.phase, reading.distance_km)
    default_s: float = _PHASE_FACTORS[reading.phase] * _PLAIN_ERROR_S * problem.scale
    if not flat:
        default_s = _distant_error_s(model, reading.phase, reading.distance_km)
    if math.isnan(reading.stated_s):
        return default_s**2
    # A stated reading error must not outweigh such defaults.
    shared_s2 = 0.0 if flat or problem.stated else default_s**2 - _PLAIN_ERROR_S**2
    return reading.stated_s**2 + shared_s2


@inlined
def _direction_variance(reading: Reading, problem: Problem) -> float:
    sigma, deflection = BACKAZIMUTH_ERROR, DEFLECTION * problem.model_error
    if reading.kind == SLOWNESS:
        sigma = max(_SLOWNESS_ERROR * reading.time_s, _LEAST_SLOWNESS_ERROR_S_KM)
        deflection *= reading.time_s
    return (sigma if math.isnan(reading.stated_s) else reading.stated_s) ** 2 + deflection**2
