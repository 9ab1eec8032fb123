"""What a pick that does not fit might really be."""

import math

import numpy as np

from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import any_of, blocks, leading, live, where
from hypocentre.location.solver.equations import evaluate
from hypocentre.location.solver.noise.blunders import sound_odds, swapped_density
from hypocentre.location.solver.predict import adopt, new_trials, predict, stand_in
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
    Readings,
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
# What each phase may be: first itself.
_CANDIDATES, _N_CANDIDATES = np.zeros((len(NAMES), 8), np.int64), np.zeros(len(NAMES), np.int64)
for _code, _name in enumerate(NAMES):
    _codes = [_code, *map(CODES.__getitem__, _MISTAKEN.get(_name, "").split())]
    _CANDIDATES[_code, : len(_codes)], _N_CANDIDATES[_code] = _codes, len(_codes)


@kernel
def reidentify(model: Packed, readings: Readings, problem: Problem, focus: Focus) -> bool:
    """Give each misfitting onset the neighbouring phase that fits, if any; True on a change."""
    changed, room = False, new_trials()
    for reading in leading(readings, problem.n_onsets):
        as_reported = reading.phase == reading.reported and reading.inlier > 0
        if as_reported or reading.fate != USED or reading.reversed != NOBODY:
            continue
        trials = leading(room, _N_CANDIDATES[reading.reported])
        for several in blocks(trials):
            stand_in(reading, several)
        for column in range(len(trials)):
            trials[column].phase = _CANDIDATES[reading.reported, column]
        predict(model, trials, focus)
        reading.absent = math.isnan(trials[0].residual_s)
        before, best, best_odds = reading.phase, trials[0], 1.0
        for trial in trials:
            reading.phase = trial.phase
            odds = sound_odds(reading, problem, trial.residual_s, reading.variance_s2)
            if odds > best_odds:
                best, best_odds = trial, odds
        reading.phase = best.phase
        if best.phase != before:
            adopt(best, reading)
            changed, reading.inlier = True, best_odds > 1
    return changed


@kernel
def restore_phases(model: Packed, readings: Readings, problem: Problem, focus: Focus) -> None:
    """Evaluate the readings at a new start, as the phases reported.

    Under the robust misfit, a crustal branch that is absent there stands in as the first arrival.
    """
    for reading in blocks(readings):
        reading.phase = reading.reported
    for _ in range(2):
        evaluate(model, readings, problem, focus)
        changed = False
        for reading in blocks(leading(readings, len(readings) * problem.robust)):
            first = where(reading.wave > 0, S, P)
            branch = (reading.kind == ONSET) & (reading.phase > first) & (reading.phase <= LG)
            absent = live(reading) & branch & math.isnan(reading.residual_s)
            reading.phase, changed = where(absent, first, reading.phase), changed | any_of(absent)
        if not changed:
            break


@kernel
def suggest_cause(model: Packed, readings: Readings, index: int, focus: Focus) -> int:
    """The fate of an outlier: one that names a simple cause, where that explains the residual."""
    reading = readings[index]
    residual_s = reading.residual_s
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
    if reading.phase <= LG and reading.partner < 0:
        trials = leading(new_trials(), 1)
        stand_in(reading, trials[0])
        trials[0].phase = P if reading.wave else S
        predict(model, trials, focus)
        if trials[0].residual_s ** 2 < 9 * reading.variance_s2 * (1 if reading.wave else 4):
            return SWAPPED
    return OUTLIER


@inlined
def _whole(residual_s: float, period_s: float, variance_s2: float) -> bool:
    periods = math.floor(residual_s / period_s + 0.5)
    return periods != 0 and (residual_s - periods * period_s) ** 2 < min(9 * variance_s2, 25.0)
