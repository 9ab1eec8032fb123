"""The weight of each equation of condition, and how well a solution explains its picks.

Three weightings serve in turn. Cauchy weights with a shrinking scale bring a poor start to the
right basin. A mixture of Gaussian errors and uniform blunders then finishes, estimating the
noise level as it goes. Plain least squares uses the inverse variances throughout.
"""

import math

from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.noise import variance_s2
from hypocentre.location.solver.records import (
    EXCLUDED,
    REFERENCE,
    Descent,
    Problem,
    Reading,
)

# One pick in ten is a blunder, spread evenly over ±5 s or ±20 sigma, whichever is wider.
_BLUNDER_FRACTION = 0.1
_BLUNDER_S = 5.0
_BLUNDER_SIGMAS = 20.0
# How much less likely a neighbouring phase is than the one reported.
MISNAMED_ODDS = 0.1

NARROWEST_CAUCHY = 2.0
_LOWEST_LEVEL = 1e-4
# Picks' worth of belief in the default errors.
DEFAULT_ERRORS_WEIGHT = 2.0


@inlined
def takes_part(reading: Reading) -> bool:
    """Whether a reading gives an equation at the latest trial focus."""
    return bool(reading.share > 0 and not math.isnan(reading.residual_s))


@kernel
def weigh_plain(readings: Rows[Reading], descent: Descent) -> None:
    kept = 0.0
    for reading in readings:
        reading.inlier = takes_part(reading)
        reading.weight = reading.inlier * reading.share / reading.variance_s2
        kept += reading.inlier
    descent.kept = kept


@kernel
def weigh_cauchy(readings: Rows[Reading], scale: float) -> float:
    """Weigh by 1 / (1 + (r / scale σ)²), and return the weighted rms of r / σ."""
    squares, total = 0.0, 1e-300
    for reading in readings:
        reading.weight = 0.0
        if takes_part(reading):
            squared_s2 = reading.residual_s**2
            reading.weight = reading.share / (reading.base_s2 + squared_s2 / scale**2)
            squares += reading.weight * squared_s2
            total += reading.weight * reading.base_s2
    return math.sqrt(squares / total)


@inlined
def _blunder_density(sigma_s: float) -> float:
    return _BLUNDER_FRACTION / (2 * max(_BLUNDER_S, _BLUNDER_SIGMAS * sigma_s))


@kernel
def inlier_odds(reading: Reading) -> float:
    """The odds that a reading is a Gaussian error rather than a blunder."""
    squared = reading.residual_s**2 / reading.variance_s2
    if not squared < 100:
        return 0.0
    sigma_s = math.sqrt(reading.variance_s2)
    prior = (1 - _BLUNDER_FRACTION) * (1.0 if reading.phase == reading.reported else MISNAMED_ODDS)
    scale = math.sqrt(2 * math.pi) * sigma_s * _blunder_density(sigma_s)
    return prior * math.exp(-0.5 * squared) / scale


@kernel
def weigh_mixture(readings: Rows[Reading], problem: Problem, descent: Descent) -> float:
    """Weigh by the chance of being no blunder, and return the level that the residuals suggest.

    The level is raised until enough picks are kept, so that no event is fitted by discarding
    most of its data.
    """
    needed = _fewest_kept(readings, problem)
    floor = _LOWEST_LEVEL
    squares, total, kept = 0.0, 0.0, 0.0
    for _ in range(80):
        squares, total, kept = 0.0, 0.0, 0.0
        for reading in readings:
            reading.variance_s2 = variance_s2(reading, descent.level)
            odds = inlier_odds(reading) if reading.share > 0 else 0.0
            reading.inlier = odds / (1 + odds)
            reading.weight = reading.inlier * reading.share / reading.variance_s2
            if odds > 0:
                squares += reading.weight * reading.residual_s**2
                total += reading.inlier * reading.share
                kept += odds >= 1
        if kept >= needed:
            break
        floor = descent.level = max(2 * descent.level, 1.0)
    descent.kept = kept
    freedom = total * (1 - problem.unknowns / max(kept, 1.0))
    return float(max(_level(problem, squares * descent.level, freedom), floor))


@inlined
def _level(problem: Problem, squares: float, freedom: float) -> float:
    """Stated errors stand until the scatter is significantly larger; defaults also shrink."""
    if freedom < 0.5:
        return 1.0
    estimate = squares / freedom
    if estimate > 1:
        significant: float = 1 + 2.5 * math.sqrt(2 / freedom) * problem.stated
        return min(max(1 + 2 * (estimate - significant), 1.0), estimate)
    if problem.stated or freedom <= DEFAULT_ERRORS_WEIGHT:
        return 1.0
    return min(squares / (freedom - DEFAULT_ERRORS_WEIGHT), 1.0)


@kernel
def _fewest_kept(readings: Rows[Reading], problem: Problem) -> int:
    """Half the redundant picks, and two at least. Gross blunders are not counted, up to a point."""
    count, gross = 0, 0
    for reading in readings:
        if takes_part(reading):
            count += 1
            gross += reading.residual_s**2 > max(100.0, 400 * reading.base_s2)
    sound = min(count, max(count - gross, problem.unknowns + 1, count // 2 + 1))
    return int(min(sound, max(problem.unknowns + 2, (sound + problem.unknowns + 1) // 2)))


@kernel
def evidence(readings: Rows[Reading], problem: Problem, descent: Descent) -> float:
    """The log of a solution's probability, up to a constant, to choose between solutions."""
    total, squares, count = 0.0, 0.0, 0
    for reading in readings:
        if reading.fate >= EXCLUDED or reading.fate == REFERENCE:
            continue
        if problem.robust:
            density = _blunder_density(math.sqrt(reading.variance_s2))
            # A pick that the model cannot explain here is worse than one that is merely off.
            odds = inlier_odds(reading) if takes_part(reading) else -0.8
            total += reading.share * math.log(density * (1 + odds))
        elif takes_part(reading):
            squares += reading.weight * reading.residual_s**2
            count += 1
        else:
            total -= 5.0
    if not problem.robust:
        return total - 0.5 * count * math.log1p(squares / max(count, 1))
    # A higher level admits more foci (the Occam factor), but is less likely beforehand.
    log_level = math.log(descent.level)
    total += 0.5 * problem.unknowns * log_level
    if problem.stated:
        return float(total - 0.5 * log_level - min(2.5, descent.level - 1))
    return float(total - 0.5 * abs(log_level) * (DEFAULT_ERRORS_WEIGHT if log_level < 0 else 1.0))
