"""From one event's picks to the readings that the solver works on."""

import math

import numpy as np

from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.records import (
    DIFFERENCED,
    DUPLICATE,
    EXCLUDED,
    REFERENCE,
    UNPAIRED,
    USED,
    Pick,
    Problem,
    Reading,
    Site,
)
from hypocentre.phases import NAMES, P, arriving_wave

_WAVES = np.array([arriving_wave(name) == "S" for name in NAMES], np.int64)


@kernel
def gather(picks: Rows[Pick], sites: Rows[Site], slots: Rows[Reading], problem: Problem) -> int:
    """Copy the picks at known stations into `slots`, and link those of each station.

    Excluded picks come too, so that they get a distance and a residual. Returns how many.
    """
    count = 0
    for row, pick in enumerate(picks):
        if pick.site < 0:
            continue
        reading, site = slots[count], sites[pick.site]
        reading.row, reading.site, reading.fate = row, pick.site, pick.fate
        reading.reported = reading.phase = max(pick.phase, P)
        reading.wave = _WAVES[reading.phase]
        reading.time_s, reading.stated_s = pick.time_s, pick.sigma_s
        reading.stated_weight = pick.weight if pick.weight > 0 else 1.0
        reading.x_km, reading.y_km, reading.z_km = site.x_km, site.y_km, site.z_km
        reading.elevation_km, reading.ground_km = site.elevation_km, site.ground_km
        reading.partner, reading.aim, reading.twin = -1, 0.0, count
        if site.last < count and slots[site.last].site == pick.site:
            reading.twin, slots[site.last].twin = slots[site.last].twin, count
        site.last = count
        count += 1

    readings = slots[:count]
    _drop_restated_weights(readings)
    problem.repeated = problem.differenced = False
    for index in range(count):
        _mark_duplicate(readings, index, problem)
    for index, reading in enumerate(readings):
        if sites[reading.site].differenced and reading.fate == USED and reading.wave:
            _pair(readings, index, problem)
    for reading in readings:
        if sites[reading.site].differenced and reading.fate == USED:
            reading.fate = UNPAIRED
    return count


@inlined
def _drop_restated_weights(readings: Rows[Reading]) -> None:
    """Where the errors were made from the weights, as c / weight, do not apply them twice."""
    least_s, most_s = math.inf, 0.0
    for reading in readings:
        if reading.fate == USED:
            product_s = reading.stated_s * reading.stated_weight
            if math.isnan(product_s):
                return
            least_s, most_s = min(least_s, product_s), max(most_s, product_s)
    if most_s <= 1.01 * least_s:
        for reading in readings:
            reading.stated_weight = 1.0


@inlined
def _mark_duplicate(readings: Rows[Reading], index: int, problem: Problem) -> None:
    reading = readings[index]
    twin = reading.twin
    while twin != index and reading.fate == USED:
        other = readings[twin]
        if twin < index and other.fate == USED and other.wave == reading.wave:
            if other.phase == reading.phase and other.time_s == reading.time_s:
                reading.fate = DUPLICATE
            else:
                problem.repeated = True
        twin = other.twin


@inlined
def _pair(readings: Rows[Reading], index: int, problem: Problem) -> None:
    """Measure an S from the earliest P of its station."""
    reading = readings[index]
    twin, earliest_s = reading.twin, math.inf
    while twin != index:
        other = readings[twin]
        if other.fate < EXCLUDED and not other.wave and other.time_s < earliest_s:
            reading.partner, earliest_s = twin, other.time_s
        twin = other.twin
    if reading.partner >= 0:
        reading.fate, readings[reading.partner].fate = DIFFERENCED, REFERENCE
        problem.differenced = True


@kernel
def take_stock(readings: Rows[Reading], problem: Problem) -> int:
    """Set the number of data, whether all state their error, and the highest ground.

    Returns the number of stations.
    """
    problem.count, problem.stated, problem.ground_km = 0, True, -math.inf
    stations = 0
    for index, reading in enumerate(readings):
        if reading.fate >= EXCLUDED:
            continue
        problem.ground_km = max(problem.ground_km, reading.ground_km)
        if reading.fate == REFERENCE:
            continue
        problem.stated &= not math.isnan(reading.stated_s)
        new_station = new_onset = True
        twin = reading.twin
        while twin != index:
            other = readings[twin]
            if twin < index and other.fate < EXCLUDED and other.fate != REFERENCE:
                new_station = False
                new_onset &= other.reported != reading.reported
            twin = other.twin
        stations += new_station
        problem.count += new_onset
    return stations
