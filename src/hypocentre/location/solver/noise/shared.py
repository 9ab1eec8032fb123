"""Generalised least squares, for model errors that readings share.

A reading's error is its own, of variance 1/w, plus z times a shared term. The terms have the
covariance G beforehand and Σ = (G⁻¹ + Zᵀ W Z)⁻¹ given the readings, and for any two columns

    xᵀ C⁻¹ y = xᵀ W y − (Zᵀ W x)ᵀ Σ (Zᵀ W y)

A few dozen readings have a term each, which is exact. Of more, the most alike share one, so that
the cost stays linear in their number.
"""

import math

from hypocentre.jit import Rows, inlined, kernel, on_stack
from hypocentre.jit.vectors import WIDTH, inner_product, subtract_multiple
from hypocentre.location.solver.equations import is_datum, takes_part
from hypocentre.location.solver.records import (
    DEPTH,
    EAST,
    NOBODY,
    NORTH,
    ONSET,
    RESIDUAL,
    TIME,
    Path,
    Reading,
)
from hypocentre.location.solver.state import MOST_TERMS, Descent, Noise, Problem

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

new_paths, path_in = on_stack(Path, MOST_TERMS)


@inlined
def _correlation(one: Path, other: Path) -> float:
    """Each part falls as 1 / (1 + x²): smoothly, as waves average what they cross."""
    in_depth = (one.to_up - other.to_up) ** 2 + (one.log_range - other.log_range) ** 2
    apart = in_depth + (one.to_east - other.to_east) ** 2 + (one.to_north - other.to_north) ** 2
    path, site = 1 + apart * PATH_WIDTH**-2, 1 + apart * SITE_WIDTH**-2
    speed = 1 + in_depth * PATH_WIDTH**-2
    total = (one.of_path * other.of_path * site + one.of_site * other.of_site * path) * speed
    total = (total + one.of_speed * other.of_speed * path * site) / (path * site * speed)
    alike = 1.0 if one.family == other.family else BRANCH_CORRELATION
    return total * (alike if one.wave == other.wave else WAVE_CORRELATION)


@kernel
def set_variances(readings: Rows[Reading], problem: Problem, noise: Noise) -> None:
    """Apply the levels, as if no error were shared."""
    noise.n_terms, noise.log_det = 0, 0.0
    for index in range(len(readings)):
        reading = readings[index]
        reading.own_s2 = reading.pick_s2 * (noise.pick.value if reading.kind == ONSET else 1.0)
        reading.variance_s2 = reading.own_s2 + reading.model_s2 * noise.model.value
        reading.loading_s, reading.closeness, reading.repeats = 0.0, 0.0, 1.0
        twin = reading.twin
        while problem.repeated and twin != index:
            other = readings[twin]
            reading.repeats += other.inlier and other.branch == reading.branch and is_datum(other)
            twin = other.twin


@kernel
def weigh(readings: Rows[Reading], problem: Problem, noise: Noise, regroup: bool) -> None:
    """Weigh the inliers at the present levels, and find the shared terms' covariance given them.

    Unless they are to `regroup`, readings that share a term go on doing so.
    """
    set_variances(readings, problem, noise)
    if problem.model_error > 0:
        _set_prior(readings, noise, regroup)
    count, noise.kept = noise.n_terms, 0
    for term in range(count + 1):
        noise.precision[term] = 0.0
    for reading in readings:
        model_s2 = reading.model_s2 * noise.model.value
        far = reading.distance_km**2 / (reading.distance_km**2 + _UNSHARED_FROM_KM**2)
        shared_s2 = model_s2 * (1 - _LEAST_UNSHARED - _UNSHARED * far) * reading.closeness**2
        reading.own_s2 = (reading.own_s2 + model_s2 - shared_s2) * reading.repeats
        reading.loading_s = math.sqrt(shared_s2)
        reading.inlier &= takes_part(reading)
        reading.weight = 1 / reading.own_s2 if reading.inlier else 0.0
        noise.precision[reading.term] += reading.weight * reading.loading_s**2
        noise.kept += reading.inlier

    # Each term's readings in turn, as in a Kalman filter.
    covariance, pivot_row = noise.covariance, noise.pivot_row
    for term in range(count):
        if noise.precision[term] > 0:
            growth = 1 + noise.precision[term] * covariance[term, term]
            gain = noise.precision[term] / growth
            noise.log_det += math.log(growth)
            for other in range(count):
                pivot_row[other] = covariance[term, other]
            for other in range(count):
                subtract_multiple(covariance[other], pivot_row, count, gain * pivot_row[other])


@inlined
def _shares(reading: Reading) -> bool:
    return takes_part(reading) and reading.model_s2 > 0


@inlined
def _copy_path(source: Reading, path: Path) -> None:
    path.to_east, path.to_north, path.to_up = source.to_east, source.to_north, source.to_up
    path.log_range, path.wave, path.family = source.log_range, source.wave, source.family
    path.of_path, path.of_speed, path.of_site = source.of_path, source.of_speed, source.of_site


@inlined
def _group(readings: Rows[Reading], paths: Path, count: int) -> None:
    """Give each new term to the reading least like any so far, and to those most like it."""
    most = min(max(_EXACT_UP_TO, count // _READINGS_PER_TERM), MOST_TERMS)
    n_terms, leader = 0, 0
    while not _shares(readings[leader]):
        leader += 1
    while n_terms < most and leader != NOBODY:
        path = path_in(paths, n_terms)
        _copy_path(readings[leader], path)
        readings[leader].leads, least, leader = True, 1 - 1e-9, NOBODY
        for index in range(len(readings)):
            reading = readings[index]
            if reading.closeness < 1 - 1e-9 and _shares(reading):
                closeness = _correlation(reading, path)
                if closeness > reading.closeness:
                    reading.term, reading.closeness = n_terms, closeness
                if reading.closeness < least:
                    leader, least = index, reading.closeness
        n_terms += 1


@inlined
def _set_prior(readings: Rows[Reading], noise: Noise, regroup: bool) -> None:
    """Give each reading its term, and fill in G."""
    paths, count, n_terms = new_paths(), 0, 0
    for reading in readings:
        count += _shares(reading)
    few = count <= _EXACT_UP_TO
    for reading in readings[: len(readings) * (few or regroup)]:
        reading.leads, reading.term = few and _shares(reading), n_terms * _shares(reading)
        n_terms += reading.leads
    if regroup and not few:
        _group(readings, paths, count)
    for reading in readings:
        if reading.leads:
            _copy_path(reading, path_in(paths, reading.term))
            n_terms = max(n_terms, reading.term + 1)
    for reading in readings:
        reading.closeness = reading.leads
        if not reading.leads and _shares(reading):
            reading.closeness = min(_correlation(reading, path_in(paths, reading.term)), 1.0)
    noise.n_terms = n_terms
    for term in range(n_terms):
        path, row = path_in(paths, term), noise.covariance[term]
        for other in range(n_terms):
            row[other] = _correlation(path, path_in(paths, other))
        for other in range(WIDTH):
            row[n_terms + other] = noise.pivot_row[n_terms + other] = 0.0


@kernel
def form_normal_equations(readings: Rows[Reading], noise: Noise, descent: Descent) -> None:
    """Set `descent.normal` to [A r]ᵀ C⁻¹ [A r]. A vanished arrival neither helps nor hurts."""
    count, sums, fitted = noise.n_terms, noise.sums, noise.fitted
    for column in range(5):
        fitted[column, 0] = 0.0
        for term in range(count + WIDTH):
            sums[column, term] = 0.0
    ee = en = et = ez = er = nn = nt = nz = nr = tt = tz = tr = zz = zr = rr = 0.0
    for reading in readings:
        w = reading.weight
        if not w > 0:
            continue
        e, n, t = reading.by_east, reading.by_north, reading.by_time
        z, r = reading.by_depth, reading.residual_s
        if math.isnan(r):
            e, n, t, z, r = 0.0, 0.0, 0.0, 0.0, reading.last_residual_s
        reading.last_residual_s = r
        ee, en, et, ez = ee + w * e * e, en + w * e * n, et + w * e * t, ez + w * e * z
        nn, nt, nz, nr = nn + w * n * n, nt + w * n * t, nz + w * n * z, nr + w * n * r
        er, tt, tz, tr = er + w * e * r, tt + w * t * t, tz + w * t * z, tr + w * t * r
        zz, zr, rr = zz + w * z * z, zr + w * z * r, rr + w * r * r
        if count:
            term, w = reading.term, w * reading.loading_s
            sums[EAST, term] += w * e
            sums[NORTH, term] += w * n
            sums[TIME, term] += w * t
            sums[DEPTH, term] += w * z
            sums[RESIDUAL, term] += w * r
    for term in range(count):
        for column in range(5):
            fitted[column, term] = inner_product(noise.covariance[term], sums[column], count)
    upper = (ee, en, et, ez, er, nn, nt, nz, nr, tt, tz, tr, zz, zr, rr)
    position = 0
    for row in range(5):
        for column in range(row, 5):
            value = upper[position] - inner_product(sums[row], fitted[column], count)
            descent.normal[row, column] = descent.normal[column, row] = value
            position += 1
    descent.misfit = max(descent.normal[RESIDUAL, RESIDUAL], 0.0)
    descent.rms_s = math.sqrt(rr / tt)


@kernel
def misfit_at(readings: Rows[Reading], noise: Noise) -> float:
    """rᵀ C⁻¹ r alone, with the weights unchanged."""
    count, sums = noise.n_terms, noise.sums[RESIDUAL]
    for term in range(count + WIDTH):
        sums[term] = 0.0
    total = 0.0
    for reading in readings:
        if reading.weight > 0:
            r = reading.last_residual_s if math.isnan(reading.residual_s) else reading.residual_s
            total += reading.weight * r * r
            sums[reading.term] += reading.weight * reading.loading_s * r
    for term in range(count):
        total -= sums[term] * inner_product(noise.covariance[term], sums, count)
    return total
