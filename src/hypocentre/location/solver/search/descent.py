"""From a start to a solution: first the basin, then the error model and the focus in turn."""

import math

from hypocentre.jit import kernel
from hypocentre.jit.lanes import any_of, blocks, indices, leading, negated
from hypocentre.location.solver.equations import is_datum, n_vanished, takes_part
from hypocentre.location.solver.geometry import apart_km
from hypocentre.location.solver.noise.blunders import sort_out
from hypocentre.location.solver.noise.levels import expected_model_level
from hypocentre.location.solver.noise.review import evidence, plausible_km, review
from hypocentre.location.solver.noise.shared import set_variances, weigh
from hypocentre.location.solver.noise.sizes import size_errors
from hypocentre.location.solver.records import NOBODY, Focus, Readings
from hypocentre.location.solver.search.geiger import NARROWEST_CAUCHY, iterate, weigh_cauchy
from hypocentre.location.solver.search.identify import reidentify, restore_phases
from hypocentre.location.solver.search.starts import median_residual_s
from hypocentre.location.solver.search.trail import leave_mark
from hypocentre.location.solver.state import Descent, Noise, Problem
from hypocentre.traveltime.arrival import Packed

# Manners of descent. TIGHT trusts the expected errors. LOOSE lets the residuals set the scale all
# along, and MEASURED only once a tight descent has found the basin.
TIGHT, MEASURED, LOOSE = range(3)
_TIGHT_SHRINK = 0.6
# Readings to leave out until the basin is found, if not one by its index.
LATER_ONSETS = -2

_ROUNDS = 24
# After so many rounds, a descent that is so far behind in log probability will not catch up.
_FAIR_TRIAL, _HOPELESS = 2, 8.0
# A change in the levels that gains less than this in log probability hardly changes the focus.
_SETTLED = 0.4
_PLUNGE = 0.25


@kernel
def find_basin(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    start: Focus,
    manner: int,
    omit: int,
) -> Focus:
    """Descend under Cauchy weights, and make a first choice of inliers and levels."""
    descent.log.count, descent.cauchy = 0, 0.0
    noise.pick.value, noise.model.value = 1.0, expected_model_level(problem)
    restore_phases(model, readings, problem, start)
    later_s = median_residual_s(leading(readings, problem.n_onsets))
    focus = Focus(start.x, start.y, start.z, start.depth_km, start.time_s + later_s)
    for number, reading in enumerate(blocks(readings)):
        reading.residual_s -= later_s * reading.by_time
        doubted = (indices(number) == omit) | (reading.reversed != NOBODY)
        doubted |= (omit == LATER_ONSETS) & (reading.later > 0)
        reading.inlier = is_datum(reading) & negated(doubted & (problem.robust > 0))
    if not problem.robust:
        return focus

    size_errors(model, readings, problem, focus)
    set_variances(readings, problem, noise)
    descent.cauchy = 1e3
    for _ in range(2):
        descent.cauchy = max(2 * weigh_cauchy(readings, descent.cauchy), NARROWEST_CAUCHY)
    shrink = 1.0 if manner == LOOSE else _TIGHT_SHRINK
    focus = iterate(model, readings, problem, noise, descent, focus, shrink)
    if apart_km(focus, start) > 0.3 * problem.size_km:
        size_errors(model, readings, problem, focus)
        set_variances(readings, problem, noise)
    level = 1.0
    for _ in range(0 if manner == TIGHT else 3):
        spread = 1.5 * weigh_cauchy(readings, descent.cauchy)
        level, descent.cauchy = max(spread**2, 1.0), max(1.6 * spread, NARROWEST_CAUCHY)
    # Of a catalogue's excess scatter, most is the model's, unless that is said to be exact.
    noise.model.value *= level
    noise.pick.value = 1.0 if problem.stated and problem.model_error > 0 else level
    for reading in blocks(readings):
        fits = is_datum(reading) & (reading.residual_s**2 < 9 * level * reading.variance_s2)
        trusted = (reading.reversed == NOBODY) & ((reading.inlier > 0) | (reading.later == 0))
        reading.inlier = fits & trusted
    descent.cauchy = 0.0
    return focus


@kernel
def settle(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    focus: Focus,
    to_beat: float,
) -> Focus:
    """Renew weights, focus, inliers and levels in turn, from where the readings were evaluated.

    They are left weighted and reviewed at the solution. It is given up early if its evidence is far
    short of one `to_beat`, or if it joins the trail of another descent.
    """
    regroup, trail = True, descent.trail
    for round_ in range(_ROUNDS):
        weighed_at = focus
        size_errors(model, readings, problem, focus)
        for reading in blocks(readings):
            reading.inlier |= not problem.robust
        weigh(readings, problem, noise, regroup)
        focus = iterate(model, readings, problem, noise, descent, focus, 1.0)
        review(readings, problem, noise, descent, focus)
        if round_ == _ROUNDS - 1:
            break
        judged = round_ >= _FAIR_TRIAL and to_beat > -math.inf
        if judged and evidence(readings, problem, noise, descent) < to_beat - _HOPELESS:
            break

        # Late on, readings may only leave, so that one on the verge cannot swing for ever.
        change, renamed, early = 0, False, round_ < _ROUNDS // 2
        if problem.robust:
            change = sort_out(readings, problem, noise, early)
            if early and (round_ == 0 or not change):
                renamed = reidentify(model, readings, problem, focus)
                change = max(change, int(renamed))
        regroup = (
            apart_km(weighed_at, focus) > 0.05 * plausible_km(readings, problem, focus) or renamed
        )
        settled = not change and not (regroup and early)
        settled &= not n_vanished(readings)
        for reading in blocks(leading(readings, len(readings) * (early and not problem.robust))):
            settled &= not any_of(takes_part(reading) & (reading.inlier == 0))
        # A blunder that has just left would still inflate the levels.
        if (change < 2 or round_ >= 3) and not problem.plain:
            if settled and noise.pick.rise + noise.model.rise < _SETTLED:
                break
            for_picks = noise.pick.wanted / noise.pick.value
            for_model = noise.model.wanted / noise.model.value
            # Each was found with the other held, so they could trade places for ever.
            if min(for_picks, for_model) < _PLUNGE:
                for_picks, for_model = min(for_picks, 1.0), min(for_model, 1.0)
            elif round_ >= 6:
                for_picks, for_model = math.sqrt(for_picks), math.sqrt(for_model)
            noise.pick.value *= for_picks
            noise.model.value *= for_model
        elif settled:
            break
        mark = leave_mark(readings, problem, noise, trail, focus) if trail.open else NOBODY
        if mark != NOBODY and trail.marks[mark].candidate != NOBODY:
            trail.met = trail.marks[mark].candidate
            break
    return focus
