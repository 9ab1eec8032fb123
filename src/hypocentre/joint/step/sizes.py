"""How large each field is, by empirical Bayes. This sets all the damping and smoothing.

The simulations have fields of the sizes now assumed. A field whose estimate comes out larger in
the real problem than in them was assumed too small (MacKay 1992, with simulated traces).
"""

import numpy as np
from scipy.ndimage import convolve1d

from hypocentre.arrays import Floats
from hypocentre.jit.wide_rows import Table
from hypocentre.joint.algebra.operators import SIMULATIONS
from hypocentre.joint.state import Corrections

# The expected size of a field is believed as much as this many well-measured coefficients; and
# the expected roughness of the whole Earth as much as this many well-measured fields.
_PRIOR_COEFFICIENTS, _PRIOR_FIELDS = 3.0, 1.0
# And that a place is as rough as the rest, as much as this many near it.
_PRIOR_NEARBY = 1.0


def learnt_sizes(before: Corrections, coefficients: Table) -> tuple[Floats, Floats]:
    """The fields' sizes that new coefficients call for, and each coefficient's local factor."""
    fields, scaled = before.fields, coefficients / before.deviations
    estimates = (scaled - before.draws)[:, 1:]
    # Each coefficient's square; and how far the data measure it, from 0 to 1.
    squares, shares = scaled[:, 0] ** 2, np.einsum("il,il->i", estimates, estimates) / SIMULATIONS
    real, measured = (np.bincount(before.field_of, each, len(fields)) for each in (squares, shares))

    # An Earth that is rough where the data can see is taken to be rough where they cannot.
    expected = np.array([field.expected for field in fields])
    structure = np.array([field.structure for field in fields], bool)
    belief = structure * measured / (measured + _PRIOR_COEFFICIENTS)
    roughness = np.exp(belief @ np.log(before.sizes / expected) / (belief.sum() + _PRIOR_FIELDS))
    expected = expected * np.where(structure, max(roughness, 1.0), 1.0)

    # A field of one coefficient, such as the error of all the speeds, has the longest tail.
    belief = np.where(
        structure,
        np.minimum([field.count for field in fields], _PRIOR_COEFFICIENTS),
        _PRIOR_COEFFICIENTS,
    )
    sizes = np.sqrt((real * before.sizes**2 + belief * expected**2) / (measured + belief))
    held = np.array(
        [
            rows.start < before.n_held or field.keeps_size
            for field, rows in zip(fields, before.rows, strict=True)
        ],
        bool,
    )
    sizes, factors = np.where(held, before.sizes, sizes), before.local_factors.copy()

    # The same rule again, for the nearest coefficients: faults and basins are not everywhere.
    # It is not for the profile, where a few stray events would bend the deep speeds at will.
    for field, rows, old, new in zip(fields, before.rows, before.sizes, sizes, strict=True):
        if len(field.shape) > 1 and rows.start >= before.n_held:
            seen = squares[rows] * (factors[rows] * old / new) ** 2
            seen, due = (_around(each.reshape(field.shape)) for each in (seen, shares[rows]))
            factors[rows] = np.sqrt((seen + _PRIOR_NEARBY) / (due + _PRIOR_NEARBY)).ravel()
    return sizes, factors


def _around(values: Floats) -> Floats:
    """Sums over each point of a grid and, with half the weight a step, its neighbours."""
    for axis in range(values.ndim):
        values = convolve1d(values, [0.5, 1.0, 0.5], axis, mode="constant")
    return values


def learnt_offset_size_s(offsets_s: Floats, draws: Table, size_s: float) -> float:
    """The same for the events' offsets, by event and lane."""
    simulated_s = np.abs(offsets_s - size_s * draws)[:, 1:].mean()
    return float(size_s * np.clip(np.abs(offsets_s[:, 0]).mean() / simulated_s, 0.2, 3.0))
