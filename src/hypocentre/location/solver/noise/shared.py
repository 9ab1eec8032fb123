"""Generalised least squares, for model errors that readings share.

A reading's error is its own, of variance 1/w, plus z times a shared term. The terms have the
covariance G beforehand and Σ = (G⁻¹ + Zᵀ W Z)⁻¹ given the readings, and for any two columns

    xᵀ C⁻¹ y = xᵀ W y − (Zᵀ W x)ᵀ Σ (Zᵀ W y)

A few dozen readings have a term each, which is exact. Of more, the most alike share one, so that
the cost stays linear in their number.
"""

import math

from hypocentre.geodesy import Floats
from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import (
    WIDTH,
    Stripes,
    add_at,
    block,
    blocks,
    indices,
    leading,
    live,
    load,
    lowest,
    store,
    stripes_on_stack,
    total,
    where,
)
from hypocentre.location.solver.equations import is_datum, takes_part
from hypocentre.location.solver.records import (
    ONSET,
    Path,
    Reading,
    Readings,
)
from hypocentre.location.solver.state import MOST_TERMS, PIVOTS, Noise, Problem

# Of Vp's and Vs's errors, which the same rock makes, and of two branches', which run at different
# depths under the same ground.
WAVE_CORRELATION = 0.7
BRANCH_CORRELATION = 0.7
# Two paths share their structure out to this angle (radians) or log ratio of lengths. They share
# the errors of the mean speeds too if they dip and reach alike, whatever their azimuths. Stations
# share their ground out to a smaller part of their distance from the focus.
PATH_WIDTH = 0.5
SITE_WIDTH = 0.1
# Far from the focus that is more than the width of a basin, so a part of the variance is each
# station's own. A trace of it keeps the algebra well conditioned.
_UNSHARED, _UNSHARED_FROM_KM, _LEAST_UNSHARED = 0.3, 100.0, 0.01

_EXACT_UP_TO, _READINGS_PER_TERM = 40, 2
_SAME = 1 - 1e-9  # the correlation of a path with itself, less rounding

_new_paths = stripes_on_stack(Path, MOST_TERMS)


@inlined
def _correlation(one: Path, other: Path) -> float:
    """Each part falls as 1 / (1 + x²): smoothly, as waves average what they cross."""
    in_depth = (one.to_up - other.to_up) ** 2 + (one.log_range - other.log_range) ** 2
    apart = in_depth + (one.to_east - other.to_east) ** 2 + (one.to_north - other.to_north) ** 2
    path, site = 1 + apart * PATH_WIDTH**-2, 1 + apart * SITE_WIDTH**-2
    speed = 1 + in_depth * PATH_WIDTH**-2
    shared = (one.of_path * other.of_path * site + one.of_site * other.of_site * path) * speed
    shared = (shared + one.of_speed * other.of_speed * path * site) / (path * site * speed)
    alike = where(one.family == other.family, 1.0, BRANCH_CORRELATION)
    return shared * where(one.wave == other.wave, alike, WAVE_CORRELATION)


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
    noise.grouped, kept = len(readings) > _EXACT_UP_TO, 0
    if problem.model_error > 0:
        _set_prior(readings, noise, regroup)
    clear_sums(noise.precision, noise)
    for number, reading in enumerate(blocks(readings)):
        model_s2 = reading.model_s2 * noise.model.value
        far = reading.distance_km**2 / (reading.distance_km**2 + _UNSHARED_FROM_KM**2)
        shared_s2 = model_s2 * (1 - _LEAST_UNSHARED - _UNSHARED * far) * reading.closeness**2
        reading.own_s2 = (reading.own_s2 + model_s2 - shared_s2) * reading.repeats
        reading.loading_s = math.sqrt(shared_s2)
        used = (reading.inlier > 0) & takes_part(reading)
        reading.inlier, reading.weight = used, where(used, 1 / reading.own_s2, 0.0)
        add_by_term(
            noise.precision, noise, reading, number, where(used, reading.weight * shared_s2, 0.0)
        )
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


@inlined
def _shares(reading: Reading) -> bool:
    return takes_part(reading) & (reading.model_s2 > 0)


@inlined
def _copy_path(source: Reading, path: Path) -> None:
    path.to_east, path.to_north, path.to_up = source.to_east, source.to_north, source.to_up
    path.log_range, path.wave, path.family = source.log_range, source.wave, source.family
    path.of_path, path.of_speed, path.of_site = source.of_path, source.of_speed, source.of_site


@inlined
def _group(readings: Readings, paths: Stripes[Path], count: int) -> None:
    """Give each new term to the reading least like any so far, and to those most like it."""
    most = min(max(_EXACT_UP_TO, count // _READINGS_PER_TERM), MOST_TERMS)
    for reading in blocks(readings):
        reading.leads, reading.term, reading.closeness = False, 0, where(_shares(reading), 0.0, 1.0)
    for term in range(most + 1):
        least, leader = _SAME, len(readings)
        for number, reading in enumerate(blocks(readings)):
            if term:
                closeness = _correlation(reading, paths[term - 1])
                closer = (closeness > reading.closeness) & (reading.closeness < _SAME)
                reading.term = where(closer, term - 1, reading.term)
                reading.closeness = where(closer, closeness, reading.closeness)
            leader = where(reading.closeness < least, indices(number), leader)
            least = min(least, reading.closeness)
        chosen = lowest(where(least == lowest(least), leader, len(readings)))
        if chosen == len(readings) or term == most:
            break
        _copy_path(readings[chosen], paths[term])
        readings[chosen].leads = True


@inlined
def _set_prior(readings: Readings, noise: Noise, regroup: bool) -> None:
    """Give each reading its term, and fill in G."""
    room, sharing, n_terms = _new_paths(), 0, 0
    for number, some in enumerate(blocks(readings)):
        sharing += _shares(some)
        if not noise.grouped:
            some.term, some.closeness = indices(number), _shares(some)
            _copy_path(some, block(room, number))
            n_terms = len(readings)
    count = total(sharing)
    if noise.grouped and regroup:
        _group(readings, room, count)
    for reading in leading(readings, len(readings) * noise.grouped):
        if reading.leads:
            _copy_path(reading, room[reading.term])
            n_terms = max(n_terms, reading.term + 1)
    for reading in leading(readings, len(readings) * noise.grouped):
        reading.closeness = reading.leads
        if not reading.leads and n_terms and _shares(reading):
            reading.closeness = min(_correlation(reading, room[reading.term]), 1.0)
    noise.n_terms = n_terms if count else 0
    paths = leading(room, noise.n_terms)
    for number, others in enumerate(blocks(paths)):
        for term in range(len(paths)):
            correlation = _correlation(paths[term], others)
            store(noise.covariance[term], number, where(live(others), correlation, 0.0))
