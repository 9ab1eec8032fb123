"""The normal equations and the misfit, under the weights and the shared terms of `shared`."""

import math

from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import blocks, live, load, negated, store, total, where
from hypocentre.location.solver.matrices import NO_PRODUCTS, plus_products, scaled, set_totals
from hypocentre.location.solver.noise.line import add_along, bent_columns, chord_km, measure_bend
from hypocentre.location.solver.noise.shared import add_by_term, clear_sums, n_blocks
from hypocentre.location.solver.records import DEPTH, EAST, NORTH, RESIDUAL, TIME, Reading, Readings
from hypocentre.location.solver.state import Descent, Noise


@inlined
def _used_residual_s(reading: Reading, used: bool) -> float:
    """A vanished arrival neither helps nor hurts."""
    residual_s = where(math.isnan(reading.residual_s), reading.last_residual_s, reading.residual_s)
    return where(used, residual_s, 0.0)


@kernel
def form_normal_equations(readings: Readings, noise: Noise, descent: Descent) -> None:
    """Set `descent.normal` to [A r]ᵀ C⁻¹ [A r], with what a `line` of sensors adds."""
    line = descent.line
    if line.exists:
        _sum_equations(readings, noise, descent, True)
        measure_bend(line, descent.normal)
    _sum_equations(readings, noise, descent, False)


@kernel
def leave_saddle(readings: Readings, noise: Noise, descent: Descent) -> bool:
    """If the focus is on a saddle, replace its normal equations by those of a step off it."""
    line = descent.line
    line.chord_km = chord_km(line, descent.normal)
    saddle = line.chord_km != 0
    if saddle:
        _sum_equations(readings, noise, descent, False)
    line.chord_km = 0.0
    return saddle


@kernel
def _sum_equations(readings: Readings, noise: Noise, descent: Descent, in_square: bool) -> None:
    line = descent.line
    count, sums, fitted = noise.n_terms, noise.sums, noise.fitted
    upper = NO_PRODUCTS
    for column in range(5):
        clear_sums(sums[column], noise)
    for number, reading in enumerate(blocks(readings)):
        used = live(reading) & (reading.weight > 0)
        present = used & negated(math.isnan(reading.residual_s))
        first, second = reading.by_east, reading.by_north
        if line.exists:
            first, second = bent_columns(reading, line, in_square)
        row = (
            where(present, first, 0.0),
            where(present, second, 0.0),
            where(present, reading.by_time, 0.0),
            where(present, reading.by_depth, 0.0),
            _used_residual_s(reading, used),
        )
        reading.last_residual_s = row[RESIDUAL]
        weighted = scaled(where(used, reading.weight, 0.0), row)
        upper = plus_products(upper, weighted, row)
        if count:
            loaded = scaled(where(used, reading.loading_s, 0.0), weighted)
            for column in range(5):
                add_by_term(sums[column], noise, reading, number, loaded[column])
    for number in range(n_blocks(count)):
        e = n = t = z = r = 0.0
        for term in range(count):
            part = load(noise.covariance[term], number)
            e, n = e + part * sums[EAST, term], n + part * sums[NORTH, term]
            t, z = t + part * sums[TIME, term], z + part * sums[DEPTH, term]
            r += part * sums[RESIDUAL, term]
        terms = (e, n, t, z, r)
        for column in range(5):
            store(fitted[column], number, terms[column])
        own = (
            -load(sums[EAST], number),
            -load(sums[NORTH], number),
            -load(sums[TIME], number),
            -load(sums[DEPTH], number),
            -load(sums[RESIDUAL], number),
        )
        upper = plus_products(upper, own, terms)
    set_totals(upper, descent.normal)
    if line.exists and not in_square:
        add_along(descent.normal, line.north, -line.east, line.precision)
    descent.misfit = max(descent.normal[RESIDUAL, RESIDUAL], 0.0)


@kernel
def misfit_at(readings: Readings, noise: Noise) -> float:
    """rᵀ C⁻¹ r alone, with the weights unchanged."""
    count, sums, squares = noise.n_terms, noise.sums[RESIDUAL], 0.0
    clear_sums(sums, noise)
    for number, reading in enumerate(blocks(readings)):
        used = live(reading) & (reading.weight > 0)
        residual_s = _used_residual_s(reading, used)
        weighted = where(used, reading.weight * residual_s, 0.0)
        squares += weighted * residual_s
        if count:
            add_by_term(
                sums, noise, reading, number, where(used, weighted * reading.loading_s, 0.0)
            )
    for number in range(n_blocks(count)):
        # Two sums, so that neither waits for the other.
        even = odd = 0.0
        for term in range(0, count - 1, 2):
            even += sums[term] * load(noise.covariance[term], number)
            odd += sums[term + 1] * load(noise.covariance[term + 1], number)
        if count % 2:
            even += sums[count - 1] * load(noise.covariance[count - 1], number)
        squares -= load(sums, number) * (even + odd)
    return total(squares)
