"""The little linear algebra that the normal equations need."""

import math

import numpy as np

from hypocentre.arrays import Floats
from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import total, where
from hypocentre.location.solver.records import NORTH

# An unknown that the picks leave open gets this variance, in km² or s², not an infinite one.
WIDEST = 1e8

# A value for each unknown and the residual; and the upper half of a matrix of them, by rows.
Equation = tuple[float, float, float, float, float]
Upper = tuple[float, ...]
NO_PRODUCTS: Upper = (0.0,) * 15
_ROWS, _COLUMNS = np.triu_indices(5)


@inlined
def plus_products(sums: Upper, left: Equation, right: Equation) -> Upper:
    ee, en, et, ez, er, nn, nt, nz, nr, tt, tz, tr, zz, zr, rr = sums
    (a, b, c, d, f), (e, n, t, z, r) = left, right
    return (
        ee + a * e, en + a * n, et + a * t, ez + a * z, er + a * r,
        nn + b * n, nt + b * t, nz + b * z, nr + b * r,
        tt + c * t, tz + c * z, tr + c * r,
        zz + d * z, zr + d * r,
        rr + f * r,
    )  # fmt: skip


@inlined
def only(wanted: bool, row: Equation) -> Equation:
    """Zeros in the other lanes, whatever they hold."""
    e, n, t, z, r = row
    e, n, t = where(wanted, e, 0.0), where(wanted, n, 0.0), where(wanted, t, 0.0)
    return e, n, t, where(wanted, z, 0.0), where(wanted, r, 0.0)


@inlined
def scaled(factor: float, row: Equation) -> Equation:
    return factor * row[0], factor * row[1], factor * row[2], factor * row[3], factor * row[4]


@inlined
def set_totals(sums: Upper, matrix: Floats) -> None:
    """Fill a symmetric matrix with the totals over the lanes."""
    for position in range(len(sums)):
        row, column = _ROWS[position], _COLUMNS[position]
        matrix[row, column] = matrix[column, row] = total(sums[position])


@inlined
def copy_equations(source: Floats, target: Floats, free_epicentre: int) -> None:
    """Copy normal equations, without the rows of an epicentre that is held."""
    for row in range(5):
        for column in range(5):
            held = not free_epicentre and min(row, column) <= NORTH
            target[row, column] = 0.0 if held else source[row, column]


@inlined
def sweep(matrix: Floats, pivot: int, ridge: float) -> None:
    """Solve for one unknown in place (Goodnight 1979), with a prior precision of `ridge`.

    For swept unknowns u, v and any other column c: matrix[u, v] is minus their covariance, and
    matrix[u, c] the coefficient of u in the regression of c.
    """
    inverse = 1 / (max(matrix[pivot, pivot], 0.0) + ridge)
    for row in range(5):
        if row != pivot:
            ratio = matrix[row, pivot] * inverse
            for column in range(5):
                if column != pivot and column >= row:
                    value = matrix[row, column] - ratio * matrix[pivot, column]
                    matrix[row, column] = matrix[column, row] = value
    for other in range(5):
        matrix[other, pivot] = matrix[pivot, other] = matrix[pivot, other] * inverse
    matrix[pivot, pivot] = -inverse


@kernel
def principal_axes(scatter: Floats, axes: Floats) -> None:
    """Diagonalise a symmetric 3 × 3 matrix by Jacobi's rotations; `axes` gets the eigenvectors."""
    for row in range(3):
        for column in range(3):
            axes[row, column] = row == column
    for turn in range(12):
        p, q, r = turn % 3, (turn + 1) % 3, (turn + 2) % 3
        across = scatter[p, q]
        if abs(across) > 1e-4 * abs(scatter[q, q] - scatter[p, p]):
            half = (scatter[q, q] - scatter[p, p]) / (2 * across)
            tan = math.copysign(1.0, half) / (abs(half) + math.sqrt(half * half + 1))
            cos = 1 / math.sqrt(tan * tan + 1)
            scatter[p, p], scatter[q, q] = (
                scatter[p, p] - tan * across,
                scatter[q, q] + tan * across,
            )
            one, other = scatter[r, p], scatter[r, q]
            scatter[p, q] = scatter[q, p] = 0.0
            scatter[r, p] = scatter[p, r] = cos * (one - tan * other)
            scatter[r, q] = scatter[q, r] = cos * (other + tan * one)
            for column in range(3):
                one, other = axes[p, column], axes[q, column]
                axes[p, column] = cos * (one - tan * other)
                axes[q, column] = cos * (other + tan * one)
