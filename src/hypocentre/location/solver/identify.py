"""What a pick that does not fit might really be."""

import math

import numpy as np

from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.predict import predict
from hypocentre.location.solver.records import (
    CLOCK,
    OUTLIER,
    SWAPPED,
    USED,
    WHOLE_HOURS,
    WHOLE_MINUTES,
    Focus,
    Reading,
)
from hypocentre.location.solver.weights import inlier_odds
from hypocentre.phases import CODES, LG, NAMES, P, S
from hypocentre.traveltime.arrival import Packed

# Phases that analysts mistake for one another. A late P is never taken for a depth phase,
# since that would invent a depth.
_MISTAKEN = {
    "P": "Pg Pb Pn PKPdf PKPbc PKPab",
    "Pg": "P Pb",
    "Pb": "P Pg",
    "Pn": "P Pg Pb",
    "S": "Sg Sb Sn SKS ScS",
    "Sg": "S Sb Lg",
    "Sb": "S Sg Lg",
    "Sn": "S Sg Sb Lg",
    "Lg": "Sg Sb S",
    "pP": "sP PcP",
    "sP": "pP PcP",
    "PcP": "P",
    "Pdiff": "P PKPdf",
    "PKP": "PKPbc PKPab PKiKP",
    "PKPdf": "PKPbc PKPab PKiKP",
    "PKPbc": "PKPdf PKPab PKiKP",
    "PKPab": "PKPbc PKPdf",
    "PKiKP": "PKPdf PKPbc",
    "ScS": "S SKS",
    "SKS": "S ScS",
}
_NEIGHBOURS = np.full((len(NAMES), 7), -1)
for _name, _others in _MISTAKEN.items():
    _NEIGHBOURS[CODES[_name], : len(_others.split())] = [CODES[each] for each in _others.split()]


@kernel
def _try_phase(
    model: Packed, readings: Rows[Reading], index: int, focus: Focus, phase: int
) -> float:
    """Evaluate one reading as a phase, and return its residual."""
    readings[index].phase = phase
    predict(model, readings[index : index + 1], focus, 1)
    residual_s: float = readings[index].residual_s
    return residual_s


@kernel
def reidentify(model: Packed, readings: Rows[Reading], focus: Focus) -> bool:
    """Give each misfitting reading the neighbouring phase that fits, if any; True on a change."""
    changed = False
    for index, reading in enumerate(readings):
        if reading.fate != USED or (reading.phase == reading.reported and reading.inlier > 0.5):
            continue
        before, best, best_odds = reading.phase, reading.reported, 1.0
        for column in range(-1, _NEIGHBOURS.shape[1]):
            phase = reading.reported if column < 0 else _NEIGHBOURS[reading.reported, column]
            if phase < 0:
                break
            residual_s = _try_phase(model, readings, index, focus, phase)
            if column < 0:
                reading.absent = math.isnan(residual_s)
            odds = inlier_odds(reading)
            if odds > best_odds:
                best, best_odds = phase, odds
        _try_phase(model, readings, index, focus, best)
        changed |= best != before
    return changed


@kernel
def restore_phases(model: Packed, readings: Rows[Reading], focus: Focus, robust: bool) -> None:
    """Go back to the reported phases at a new start.

    Under the robust misfit, a crustal branch that is absent there stands in as the first arrival.
    """
    for reading in readings:
        reading.phase, reading.inlier = reading.reported, 1.0
    predict(model, readings, focus, 1)
    for index, reading in enumerate(readings):
        if robust and math.isnan(reading.residual_s) and reading.reported <= LG:
            _try_phase(model, readings, index, focus, S if reading.wave else P)


@kernel
def suggest_cause(model: Packed, readings: Rows[Reading], index: int, focus: Focus) -> int:
    """The fate of an outlier: one that names a simple cause, where that explains the residual."""
    reading = readings[index]
    residual_s, phase, branch = reading.residual_s, reading.phase, reading.branch
    if _whole(residual_s, 3600.0, reading.variance_s2):
        return WHOLE_HOURS
    if _whole(residual_s, 60.0, reading.variance_s2):
        return WHOLE_MINUTES
    twin = reading.twin
    while twin != index:
        other: Reading = readings[twin]
        alike = (other.residual_s - residual_s) ** 2 < 9 * (other.variance_s2 + reading.variance_s2)
        if other.wave != reading.wave and other.inlier < 0.5 and alike:
            return CLOCK
        twin = other.twin
    if phase <= LG and reading.partner < 0:
        swapped_s = _try_phase(model, readings, index, focus, P if reading.wave else S)
        _try_phase(model, readings, index, focus, phase)
        reading.branch = branch
        if swapped_s**2 < 9 * reading.variance_s2 * (1 if reading.wave else 4):
            return SWAPPED
    return OUTLIER


@inlined
def _whole(residual_s: float, period_s: float, variance_s2: float) -> bool:
    periods = math.floor(residual_s / period_s + 0.5)
    return periods != 0 and (residual_s - periods * period_s) ** 2 < min(9 * variance_s2, 25.0)
