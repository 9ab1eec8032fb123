"""What a pick that does not fit might really be."""

import math

import numpy as np

from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.equations import evaluate
from hypocentre.location.solver.noise.blunders import sound_odds, swapped_density
from hypocentre.location.solver.predict import predict
from hypocentre.location.solver.records import (
    CLOCK,
    NOBODY,
    ONSET,
    OUTLIER,
    SWAPPED,
    USED,
    WHOLE_HOURS,
    WHOLE_MINUTES,
    Focus,
    Reading,
)
from hypocentre.location.solver.state import Problem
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
    "PmP": "Pg Pb",
    "SmS": "Sg Sb Lg",
    "pwP": "pP sP",
    "PPP": "PP",
    "SSS": "SS",
    "pPKPdf": "sPKPdf",
}
# The branches of a phase that crosses the core.
for _family in ("pPKP", "sPKP", "SKP", "PKKP", "P'P'"):
    _branches = [_family + branch for branch in ("df", "bc", "ab")]
    for _name in {_family, *_branches} & set(NAMES):
        _MISTAKEN[_name] = " ".join(
            [*(b for b in _branches if b != _name), _MISTAKEN.get(_name, "")]
        )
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
def reidentify(model: Packed, readings: Rows[Reading], problem: Problem, focus: Focus) -> bool:
    """Give each misfitting onset the neighbouring phase that fits, if any; True on a change."""
    changed = False
    for index in range(problem.n_onsets):
        reading = readings[index]
        as_reported = reading.phase == reading.reported and reading.inlier > 0
        if reading.fate != USED or as_reported or reading.reversed != NOBODY:
            continue
        before, best, best_odds = reading.phase, reading.reported, 1.0
        for column in range(-1, _NEIGHBOURS.shape[1]):
            phase = reading.reported if column < 0 else _NEIGHBOURS[reading.reported, column]
            if phase < 0:
                break
            residual_s = _try_phase(model, readings, index, focus, phase)
            if column < 0:
                reading.absent = math.isnan(residual_s)
            odds = sound_odds(reading, problem, residual_s, reading.variance_s2)
            if odds > best_odds:
                best, best_odds = phase, odds
        _try_phase(model, readings, index, focus, best)
        if best != before:
            changed, reading.inlier = True, best_odds > 1
    return changed


@kernel
def restore_phases(model: Packed, readings: Rows[Reading], problem: Problem, focus: Focus) -> None:
    """Evaluate the readings at a new start, as the phases reported.

    Under the robust misfit, a crustal branch that is absent there stands in as the first arrival.
    """
    for reading in readings:
        reading.phase = reading.reported
    for _ in range(2):
        evaluate(model, readings, problem, focus)
        changed = False
        for reading in readings:
            first = S if reading.wave else P
            absent = math.isnan(reading.residual_s) and first < reading.phase <= LG
            if absent and problem.robust and reading.kind == ONSET:
                reading.phase, changed = first, True
        if not changed:
            break


@kernel
def suggest_cause(model: Packed, readings: Rows[Reading], index: int, focus: Focus) -> int:
    """The fate of an outlier: one that names a simple cause, where that explains the residual."""
    reading = readings[index]
    residual_s, phase, branch = reading.residual_s, reading.phase, reading.branch
    if _whole(residual_s, 3600.0, reading.variance_s2):
        return WHOLE_HOURS
    if _whole(residual_s, 60.0, reading.variance_s2):
        return WHOLE_MINUTES
    if swapped_density(readings, reading) > 0:
        return SWAPPED
    twin = reading.twin
    while twin != index:
        other: Reading = readings[twin]
        alike = (other.residual_s - residual_s) ** 2 < 9 * (other.variance_s2 + reading.variance_s2)
        if other.wave != reading.wave and not other.inlier and alike:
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
