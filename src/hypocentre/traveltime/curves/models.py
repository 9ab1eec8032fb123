"""Curve models: the built-in ones by name, and any curve table made ready for the kernel."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval

from hypocentre.arrays import Floats
from hypocentre.errors import InputError, listed
from hypocentre.phases import NAMES, PB, PG, PN, SB, SG, SN, UNKNOWN, P, S, phase_code
from hypocentre.tables import refuse
from hypocentre.tables.models import as_curves
from hypocentre.traveltime.curves.published import BUILT_IN, COEFFICIENTS, COLUMNS

__all__ = ["BUILT_IN", "NO_CURVES", "built_in_curves", "curve_depths", "pack_curves"]

NO_CURVES: Floats = np.zeros((0, 15))

_FIRST_ARRIVAL = {PG: P, PB: P, PN: P, SG: S, SB: S, SN: S}

# The curves of one phase by depth; each row is min_deg, max_deg, c0, c1, c2, c3.
Family = dict[float, Floats]


def built_in_curves(name: str) -> pd.DataFrame:
    """The curve table of a built-in model: phase, depth_km, min_deg, max_deg, c0 to c3."""
    if name not in BUILT_IN:
        raise InputError(f"there is no curve model named {name!r}; choose from {listed(BUILT_IN)}")
    table = as_curves(pd.DataFrame(BUILT_IN[name].rows(), columns=COLUMNS))
    table.attrs["kind"] = "curves"
    return table


def pack_curves(table: pd.DataFrame) -> Floats:
    """Lay out a curve table as the pieces that `curves.curve_arrival` scans.

    Each pair of curves at neighbouring depths becomes a piece that is linear in depth over the
    distances both cover. The earliest such piece interpolates the earliest curve of each depth.
    """
    return np.array(
        [
            [code, _FIRST_ARRIVAL.get(code, code), *piece]
            for code, family in _families(table).items()
            for piece in _pieces(family)
        ],
        dtype=np.float64,
    )


def curve_depths(table: pd.DataFrame) -> tuple[float, float, bool]:
    """The shallowest and deepest depths (km) that the curves state, and whether they resolve it.

    They do if each phase with several depths is monotonic in depth at the nearest distance that
    all its curves share. In a real Earth it is; scatter between fitted curves breaks that.
    """
    depths_km = as_curves(table).reindex(columns=["depth_km"])["depth_km"]
    several = [family for family in _families(table).values() if len(family) > 1]
    resolves = bool(several) and all(map(_monotonic, several))
    return float(depths_km.min()), float(depths_km.max()), resolves


def _families(table: pd.DataFrame) -> dict[int, Family]:
    table = as_curves(table).reindex(columns=COLUMNS)
    codes = np.array([phase_code(name) for name in table["phase"]])
    refuse(
        table,
        codes == UNKNOWN,
        lambda row: f"the phase {row['phase']!r} is not known; use one of {listed(NAMES, 26)}",
    )
    stated = table["depth_km"].notna()
    refuse(
        table,
        ~stated & stated.groupby(codes).transform("any"),
        lambda row: f"this {row['phase']} curve has no depth_km, but others have; give all or none",
    )
    curves = table[["min_deg", "max_deg", *COEFFICIENTS]].fillna(0.0).to_numpy(np.float64)
    depths_km = table["depth_km"].fillna(0.0).to_numpy(np.float64)
    return {
        int(code): {
            float(depth_km): curves[(codes == code) & (depths_km == depth_km)]
            for depth_km in np.unique(depths_km[codes == code])
        }
        for code in np.unique(codes)
    }


def _pieces(family: Family) -> Iterator[list[float]]:
    for top_km, bottom_km in pairwise(family):
        for upper, lower in product(family[top_km], family[bottom_km]):
            min_deg, max_deg = max(upper[0], lower[0]), min(upper[1], lower[1])
            if min_deg < max_deg:
                gradient = (lower[2:] - upper[2:]) / (bottom_km - top_km)
                yield [min_deg, max_deg, top_km, bottom_km, top_km, *upper[2:], *gradient]
    # Each curve also serves its own depth over its whole range, and the end ones all beyond.
    for depth_km, curves in family.items():
        top_km = -np.inf if depth_km == min(family) else depth_km
        bottom_km = np.inf if depth_km == max(family) else depth_km
        for curve in curves:
            yield [*curve[:2], top_km, bottom_km, depth_km, *curve[2:], 0.0, 0.0, 0.0, 0.0]


def _monotonic(family: Family) -> bool:
    shared_deg = max(curves[:, 0].min() for curves in family.values())
    times_s = [
        min(
            (polyval(shared_deg, c[2:]) for c in curves if c[0] <= shared_deg <= c[1]),
            default=np.nan,
        )
        for curves in family.values()
    ]
    steps_s = np.diff(times_s)
    return bool((steps_s > 0).all() or (steps_s < 0).all())
