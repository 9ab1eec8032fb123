"""From one event's picks to the readings that the solver works on."""

import math

import numpy as np

from hypocentre.geodesy import MEAN_RADIUS_KM
from hypocentre.jit import Rows, inlined, kernel
from hypocentre.jit.lanes import leading
from hypocentre.location.solver.equations import is_datum
from hypocentre.location.solver.records import (
    BACKAZIMUTH,
    DIFFERENCED,
    DUPLICATE,
    EXCLUDED,
    NOBODY,
    ONSET,
    REFERENCE,
    UNPAIRED,
    USED,
    Direction,
    Pick,
    Reading,
    Readings,
    Sites,
)
from hypocentre.location.solver.sorting import median_key
from hypocentre.location.solver.state import Problem
from hypocentre.phases import NAMES, P, S, arriving_wave

_WAVES = np.array([arriving_wave(name) == "S" for name in NAMES], np.int64)

# Default times and lengths are those of a local network this wide, and shrink with a smaller one,
# whose shorter paths carry higher frequencies.
_LOCAL_SIZE_KM = 25.0
# Distance per second of S−P in the crust (Omori's constant).
OMORI_KM_S = 8.0


@kernel
def gather(
    picks: Rows[Pick],
    directions: Rows[Direction],
    sites: Sites,
    slots: Readings,
    problem: Problem,
) -> Readings:
    """Copy the picks at known stations into `slots`, and link those of each station.

    Excluded picks come too, so that they get a distance and a residual.
    """
    count = calibrated = fine = 0
    for row in range(len(picks)):
        pick = picks[row]
        if pick.site < 0:
            continue
        reading, site = slots[count], sites[pick.site]
        reading.kind, reading.row, reading.site, reading.fate = ONSET, row, pick.site, pick.fate
        reading.reported = reading.phase = max(pick.phase, P)
        reading.wave, reading.clockless = _WAVES[reading.phase], pick.clockless
        reading.time_s, reading.stated_s = pick.time_s, pick.sigma_s
        reading.stated_weight = pick.weight if pick.weight > 0 else 1.0
        reading.x_km, reading.y_km, reading.z_km = site.x_km, site.y_km, site.z_km
        reading.elevation_km, reading.ground_km = site.elevation_km, site.ground_km
        reading.partner = reading.reversed = NOBODY
        reading.term = reading.flipped = 0
        reading.later, reading.twin = False, count
        if site.last < count and slots[site.last].site == pick.site:
            reading.twin, slots[site.last].twin = slots[site.last].twin, count
        site.last, fine = count, fine + pick.fine
        count, calibrated = count + 1, calibrated + pick.calibrated

    onsets = leading(slots, count)
    problem.n_onsets, problem.calibrated = count, calibrated / max(count, 1)
    problem.repeated = problem.differenced = False
    problem.rounding_s2 = (1e-9 if fine else 1e-6) ** 2 / 12
    _drop_restated_weights(onsets)
    for index in range(count):
        _compare_twins(onsets, index, problem)
    for index in range(count):
        _pair(onsets, index, problem)
    for index in range(problem.n_onsets):
        onset = onsets[index]
        if onset.clockless and onset.fate == USED:
            onset.fate = UNPAIRED
        for column in range(2 * (len(directions) > 0 and onset.fate != DUPLICATE)):
            direction = directions[onset.row]
            if not math.isnan(direction.observed[column]):
                slots[count] = onset
                reading, count = slots[count], count + 1
                reading.kind, reading.fate, reading.partner = BACKAZIMUTH + column, USED, index
                reading.time_s, reading.stated_s = (
                    direction.observed[column],
                    direction.sigma[column],
                )
                reading.twin, reading.reversed, reading.later = count - 1, NOBODY, False
                _mark_restated(leading(slots, count), problem)
    problem.n_readings = count
    return leading(slots, count)


@inlined
def _mark_restated(readings: Readings, problem: Problem) -> None:
    """Files often give a station's one back-azimuth on both its P and its S."""
    reading = readings[len(readings) - 1]
    for index in range(problem.n_onsets, len(readings) - 1 if reading.kind == BACKAZIMUTH else 0):
        other = readings[index]
        if other.site == reading.site and other.time_s == reading.time_s:
            reading.fate, reading.original = DUPLICATE, index


@inlined
def _drop_restated_weights(onsets: Readings) -> None:
    """Where the errors were made from the weights, as c / weight, do not apply them twice."""
    least_s, most_s = math.inf, 0.0
    for reading in onsets:
        if reading.fate == USED:
            product_s = reading.stated_s * reading.stated_weight
            if math.isnan(product_s):
                return
            least_s, most_s = min(least_s, product_s), max(most_s, product_s)
    if most_s <= 1.01 * least_s:
        for reading in onsets:
            reading.stated_weight = 1.0


@inlined
def _compare_twins(onsets: Readings, index: int, problem: Problem) -> None:
    """Mark duplicates, repeated onsets, and an S that comes before every P of its station."""
    reading = onsets[index]
    twin, first_p, first_p_s = reading.twin, NOBODY, math.inf
    while twin != index and reading.fate == USED:
        other = onsets[twin]
        comparable = other.fate == USED and other.clockless == reading.clockless
        if comparable and other.wave == reading.wave:
            alike = other.phase == reading.phase
            if alike and other.time_s == reading.time_s:
                reading.fate = DUPLICATE if twin < index else USED
            else:
                problem.repeated = True
                reading.later |= alike and other.time_s < reading.time_s
        elif comparable and other.phase < S and other.time_s < first_p_s:
            first_p, first_p_s = twin, other.time_s
        twin = other.twin
    if first_p != NOBODY and reading.time_s < first_p_s and reading.fate == USED:
        reading.reversed, onsets[first_p].reversed = first_p, index


@inlined
def _pair(onsets: Readings, index: int, problem: Problem) -> None:
    """Measure an S from the earliest P of its station, if either has no clock."""
    reading = onsets[index]
    twin, first, first_s = reading.twin, NOBODY, math.inf
    while twin != index and reading.wave and reading.fate == USED:
        other = onsets[twin]
        # A P of the same clock comes before any other.
        time_s = other.time_s + 1e9 * (other.clockless != reading.clockless)
        if other.fate < EXCLUDED and not other.wave and time_s < first_s:
            first, first_s = twin, time_s
        twin = other.twin
    if first != NOBODY and (reading.clockless or onsets[first].clockless):
        reading.partner, reading.fate, problem.differenced = first, DIFFERENCED, True
        reading.reversed = onsets[first].reversed = NOBODY
        if onsets[first].clockless:
            onsets[first].fate = REFERENCE


@kernel
def take_stock(readings: Readings, problem: Problem) -> None:
    """Count the data and the stations, and measure the size of the problem."""
    problem.count = problem.n_stations = problem.n_directions = 0
    problem.stated, problem.free_time = True, False
    first, level_km, aperture_km2 = NOBODY, 0.0, 0.0
    for index in range(len(readings)):
        reading = readings[index]
        reading.key = math.nan
        if not is_datum(reading):
            continue
        new_station = new_datum = True
        if reading.kind == ONSET:
            problem.stated &= not math.isnan(reading.stated_s)
            problem.free_time |= reading.fate == USED
        else:
            problem.n_directions += 1
            new_station = not is_datum(readings[reading.partner])
            # A station's P and S come from the same direction.
            for earlier in range(problem.n_onsets, index):
                before = readings[earlier]
                if before.site == reading.site and reading.kind == before.kind == BACKAZIMUTH:
                    new_station = new_datum = False
        twin = reading.twin
        while twin != index:
            other = readings[twin]
            if twin < index and is_datum(other):
                new_station = False
                new_datum &= other.reported != reading.reported
            if reading.wave and not other.wave and other.fate < EXCLUDED:
                reading.key = abs(reading.time_s - other.time_s)
            twin = other.twin
        problem.count += new_datum
        problem.n_stations += new_station
        level_km -= new_station * reading.elevation_km
        first = index if first == NOBODY else first
        aperture_km2 = max(aperture_km2, _apart_km2(reading, readings[first]))
    size_km = max(math.sqrt(aperture_km2), 2 * OMORI_KM_S * median_key(readings))
    problem.size_km = min(size_km, 2 * MEAN_RADIUS_KM) if size_km > 0 else _LOCAL_SIZE_KM
    problem.scale = min(problem.size_km / _LOCAL_SIZE_KM, 1.0)
    problem.level_km = level_km / max(problem.n_stations, 1)


@inlined
def _apart_km2(one: Reading, other: Reading) -> float:
    across_km2 = (one.x_km - other.x_km) ** 2 + (one.y_km - other.y_km) ** 2
    across_km2 += (one.z_km - other.z_km) ** 2
    return across_km2 + (one.elevation_km - other.elevation_km) ** 2
