"""The little linear algebra that the normal equations need."""

import math

from hypocentre.geodesy import Floats
from hypocentre.jit import kernel
from hypocentre.location.solver.records import NORTH

# An unknown that the picks leave open gets this variance, in km² or s², not an infinite one.
WIDEST = 1e8


@kernel
def copy_equations(source: Floats, target: Floats, free_epicentre: int) -> None:
    """Copy normal equations, without the rows of an epicentre that is held."""
    for row in range(5):
        for column in range(5):
            held = not free_epicentre and min(row, column) <= NORTH
            target[row, column] = 0.0 if held else source[row, column]


@kernel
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
                if column != pivot:
                    matrix[row, column] -= ratio * matrix[pivot, column]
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
