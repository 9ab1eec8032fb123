"""Blunders: how likely they are, how large, and which readings are taken for them."""

import math

from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import any_of, blocks, live, total, where
from hypocentre.location.solver.equations import is_datum, takes_part
from hypocentre.location.solver.records import (
    BACKAZIMUTH,
    NOBODY,
    ONSET,
    Reading,
    Readings,
)
from hypocentre.location.solver.state import Noise, Problem

# About one onset in ten is a blunder, but events differ: the rate has a Beta(3, 27) prior. Of
# directions more are wrong, and often all at once, as when a file has a placeholder.
_ONSET_PRIOR, _DIRECTION_PRIOR = (3.0, 27.0), (0.5, 2.0)
USUAL_ODDS = _ONSET_PRIOR[1] / _ONSET_PRIOR[0]
# A blunder is a neighbouring onset or a burst of noise, a second or so away at a local network. Its
# density falls as the power −3/2, so that a wrong minute or hour is rare but not impossible.
_BLUNDER_S = 1.0
# Beyond so many times that width, one wrong time is as bad as another.
_WILD = 100.0
# How much less likely a neighbouring phase is than the one reported, or a station's P and S to be
# swapped, for each of the two.
MISNAMED_ODDS = 0.1


@inlined
def blunder_density(reading: Reading, problem: Problem, off_s: float, spread_s2: float) -> float:
    width_s = 3 * math.sqrt(spread_s2) + where(
        reading.kind == ONSET, _BLUNDER_S * problem.scale, 0.0
    )
    reach_s = width_s + min(abs(off_s), _WILD * width_s)
    density = 0.25 * math.sqrt(width_s / reach_s**3)
    circle = math.pi if problem.flip_odds > -math.inf else 2 * math.pi
    return where(reading.kind == BACKAZIMUTH, 1 / circle, density)


@inlined
def sound_odds(reading: Reading, problem: Problem, off_s: float, spread_s2: float) -> float:
    """How much likelier a residual is as a Gaussian error than as a blunder."""
    per_s = 1 / math.sqrt(spread_s2)
    squared = (off_s * per_s) ** 2
    if not any_of(squared < 200):
        return 0.0
    density = math.exp(-0.5 * min(squared, 200.0)) * per_s * (1 / math.sqrt(2 * math.pi))
    renamed = (reading.phase != reading.reported) & (reading.kind == ONSET)
    prior = where(renamed, USUAL_ODDS * MISNAMED_ODDS, USUAL_ODDS)
    odds = prior * density / blunder_density(reading, problem, off_s, spread_s2)
    return where(squared < 200, odds, 0.0)


@kernel
def swapped_density(readings: Readings, reading: Reading) -> float:
    """The density of a reading as the other of a reversed P and S, if both then fit; else 0."""
    if reading.reversed == NOBODY or not takes_part(readings[reading.reversed]):
        return 0.0
    other = readings[reading.reversed]
    lag_s = reading.travel_time_s - other.travel_time_s
    squared = (reading.residual_s + lag_s) ** 2 / other.variance_s2
    if not squared + (other.residual_s - lag_s) ** 2 / reading.variance_s2 < 16:
        return 0.0
    return MISNAMED_ODDS * math.exp(-0.5 * squared) / math.sqrt(2 * math.pi * other.variance_s2)


@kernel
def _is_second_onset(readings: Readings, index: int) -> bool:
    """Whether the station has a used report of the same phase, so that both cannot be right."""
    reading = readings[index]
    twin = reading.twin
    while twin != index:
        if readings[twin].inlier and readings[twin].reported == reading.reported:
            return True
        twin = readings[twin].twin
    return False


@kernel
def tally(readings: Readings, problem: Problem, onsets: bool) -> tuple[float, float]:
    """Of the onsets or the directions, the blunders and the sound ones, with the prior's added.

    An outlier that has another explanation is no blunder.
    """
    sound, wrong, excusable = 0, 0, False
    for some in blocks(readings):
        own = is_datum(some) & where(onsets, some.kind == ONSET, some.kind != ONSET)
        outlier = own & (some.inlier == 0)
        sound, wrong = sound + (own & (some.inlier > 0)), wrong + outlier
        excusable |= any_of(outlier & ((some.later > 0) | (some.reversed != NOBODY)))
    n_wrong, prior = total(wrong), _ONSET_PRIOR if onsets else _DIRECTION_PRIOR
    for index in range(problem.n_onsets * excusable):
        reading = readings[index]
        if is_datum(reading) and not reading.inlier:
            explained = reading.later > 0 and _is_second_onset(readings, index)
            n_wrong -= explained or swapped_density(readings, reading) > 0
    return prior[0] + n_wrong, prior[1] + total(sound)


@kernel
def sort_out(readings: Readings, problem: Problem, noise: Noise, admit: bool) -> int:
    """Set blunders aside and take sound readings back; return 2 if any left, 1 if any returned.

    Unless many are in doubt, they leave one at a time, since a blunder taints the others.
    """
    in_question = False
    for some in blocks(readings):
        misplaced = where(some.inlier > 0, some.odds < 1, some.odds > 1)
        in_question |= any_of(live(some) & (misplaced | (some.reversed != NOBODY)))
    if not in_question:
        return 0
    worst, worst_squared, doubted = NOBODY, 0.0, 0
    for index in range(len(readings)):
        reading = readings[index]
        if reading.inlier and reading.odds < 1:
            squared = reading.surprise_s**2 / reading.spread_s2
            doubted += 1
            if squared > worst_squared:
                worst, worst_squared = index, squared
    change, kept = 0, noise.kept
    for index in range(len(readings)):
        reading = readings[index]
        swapped = reading.reversed != NOBODY and swapped_density(readings, reading) > 0
        if reading.inlier:
            squared = reading.surprise_s**2 / reading.spread_s2
            slight = doubted > 3 and reading.pull < 0.2 and squared > worst_squared / 4
            if swapped or (
                reading.odds < 1 and (index == worst or slight) and kept > problem.unknowns
            ):
                reading.inlier, change, kept = False, 2, kept - 1
        elif admit and reading.odds > 1 and not swapped:
            other = readings[index if reading.reversed == NOBODY else reading.reversed]
            if not other.inlier and reading.odds >= other.odds:
                reading.inlier, change = True, max(change, 1)
    return change
