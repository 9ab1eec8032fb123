"""Generalised least squares, for model errors that readings share.

A reading's error is its own, of variance 1/w, plus z times a shared term. The terms have the
covariance G beforehand and Σ = (G⁻¹ + Zᵀ W Z)⁻¹ given the readings, and for any two columns

    xᵀ C⁻¹ y = xᵀ W y − (Zᵀ W x)ᵀ Σ (Zᵀ W y)
"""

import math

from hypocentre.arrays import Floats
from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import (
    WIDTH,
    add_at,
    blocks,
    live,
    load,
    store,
    total,
    where,
)
from hypocentre.location.solver.equations import is_datum, takes_part
from hypocentre.location.solver.noise.correlation import EXACT_UP_TO, set_prior
from hypocentre.location.solver.records import (
    ONSET,
    Reading,
    Readings,
)
from hypocentre.location.solver.state import PIVOTS, Noise, Problem

# Far from the focus, stations that seem close are more than the width of a basin apart,
# so a part of the variance is each station's own. A trace of it keeps the algebra well conditioned.
_UNSHARED, _UNSHARED_FROM_KM, _LEAST_UNSHARED = 0.3, 100.0, 0.01


@kernel
def set_variances(readings: Readings, problem: Problem, noise: Noise) -> None:
    """Apply the levels, as if no error were shared."""
    noise.n_terms, noise.log_det = 0, 0.0
    for some in blocks(readings):
        some.own_s2 = some.pick_s2 * where(some.kind == ONSET, noise.pick.value, 1.0)
        some.variance_s2 = some.own_s2 + some.model_s2 * noise.model.value
        some.loading_s, some.closeness, some.repeats = 0.0, 0.0, 1.0
    for index in range(len(readings) if problem.repeated else 0):
        reading = readings[index]
        twin = reading.twin
        while twin != index:
            other = readings[twin]
            reading.repeats += other.inlier and other.branch == reading.branch and is_datum(other)
            twin = other.twin


@kernel
def weigh(readings: Readings, problem: Problem, noise: Noise, regroup: bool) -> None:
    """Weigh the inliers at the present levels, and find the shared terms' covariance given them.

    Unless they are to `regroup`, readings that share a term go on doing so.
    """
    set_variances(readings, problem, noise)
    noise.grouped, kept = len(readings) > EXACT_UP_TO, 0
    if problem.model_error > 0:
        set_prior(readings, noise, regroup)
    clear_sums(noise.precision, noise)
    for number, reading in enumerate(blocks(readings)):
        model_s2 = reading.model_s2 * noise.model.value
        far = reading.distance_km**2 / (reading.distance_km**2 + _UNSHARED_FROM_KM**2)
        shared_s2 = model_s2 * (1 - _LEAST_UNSHARED - _UNSHARED * far) * reading.closeness**2
        reading.own_s2 = (reading.own_s2 + model_s2 - shared_s2) * reading.repeats
        reading.loading_s = math.sqrt(shared_s2)
        used = (reading.inlier > 0) & takes_part(reading)
        reading.inlier, reading.weight = used, where(used, 1 / reading.own_s2, 0.0)
        precision = where(used, reading.weight * shared_s2, 0.0)
        add_by_term(noise.precision, noise, reading, number, precision)
        kept += used
    noise.kept = total(kept)
    _condition(noise)


@inlined
def n_blocks(count: int) -> int:
    return (count + WIDTH - 1) // WIDTH


@inlined
def clear_sums(sums: Floats, noise: Noise) -> None:
    """Make a row ready for `add_by_term`."""
    for number in range(n_blocks(noise.n_terms) if noise.grouped else 0):
        store(sums, number, 0.0)


@inlined
def add_by_term(sums: Floats, noise: Noise, reading: Reading, number: int, values: float) -> None:
    """Add a block's values to the sums of its terms. They must be 0 where it is not live."""
    if noise.grouped:
        add_at(sums, where(live(reading), reading.term, 0), values)
    else:
        store(sums, number, values)


@inlined
def _condition(noise: Noise) -> None:
    """From G to Σ: each term's readings in turn, as in a Kalman filter.

    The changes wait in `pivots` and `gains`, so that one pass over the matrix makes several.
    """
    count, covariance, pivots, gains = noise.n_terms, noise.covariance, noise.pivots, noise.gains
    for first in range(0, count, PIVOTS):
        product = 1.0
        for turn in range(PIVOTS):
            term = min(first + turn, count - 1)
            precision = noise.precision[term] if first + turn < count else 0.0
            variance = covariance[term, term]
            for earlier in range(turn):
                variance -= gains[earlier, term] * pivots[earlier, term]
            growth = 1 + precision * variance
            gain, product = precision / growth, product * growth
            for number in range(n_blocks(count)):
                part = load(covariance[term], number)
                for earlier in range(turn):
                    part -= gains[earlier, term] * load(pivots[earlier], number)
                store(pivots[turn], number, part)
                store(gains[turn], number, gain * part)
        noise.log_det += math.log(product)
        for number in range(n_blocks(count)):
            a, b = load(pivots[0], number), load(pivots[1], number)
            c, d = load(pivots[2], number), load(pivots[3], number)
            for term in range(count):
                part = load(covariance[term], number) - gains[0, term] * a - gains[1, term] * b
                store(covariance[term], number, part - gains[2, term] * c - gains[3, term] * d)
    for term in range(count):
        noise.variances[term] = covariance[term, term]
