"""The travel-time curves of the Italian papers; docs/curves.md says what is assumed of each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial

from hypocentre.arrays import Floats
from hypocentre.geodesy import KM_PER_DEG, MEAN_RADIUS_KM

COEFFICIENTS = ["c0", "c1", "c2", "c3"]
COLUMNS = ["phase", "depth_km", "min_deg", "max_deg", *COEFFICIENTS]
Row = tuple[str, *tuple[float, ...]]


@dataclass(frozen=True)
class BuiltInCurves:
    """A built-in curve model, as `hypocentre models` lists it."""

    description: str
    phases: str
    ranges: str
    citation: str
    rows: Callable[[], list[Row]]


def _line(
    phase: str,
    velocity_km_s: float,
    intercept_s: float,
    range_deg: tuple[float, float],
    depth_km: float = np.nan,
) -> Row:
    return (phase, depth_km, *range_deg, intercept_s, KM_PER_DEG / velocity_km_s, 0.0, 0.0)


def _valle_pn() -> list[Row]:
    return [_line("Pn", 8.0, 11.0, (2.0, 13.5))]


def _calabria_1947() -> list[Row]:
    return [
        _line("Pn", 7.938, 9.9, (2.0, 13.5)),
        _line("Sn", 4.571, 18.8, (2.0, 13.5)),
        _line("Pb", 6.957, 8.78, (2.0, 9.0)),
        _line("Sb", 4.000, 10.25, (2.0, 9.0)),
    ]


def _sicily_1959() -> list[Row]:
    # Each branch runs on past the crossover, as far as the paper follows it in second onsets.
    return [
        ("P", 77.13, 0.5, 26.0, 5.855, 13.982367, -0.02493099, -0.0004978825),
        ("P", 77.13, 16.9, 30.5, 31.656, 16.420161, -0.30528611, 0.004228315),
    ]


# For each family and depth in km, the a, b, c of t = a + b Δ + c Δ².
_SICILY_1974 = {
    "pn": {
        5.0: (12.89, 13.55556, 0.0),
        17.5: (7.437, 14.09973, -0.027115),
        30.0: (2.10767, 14.80030, -0.06039),
        35.0: (2.56934, 14.81923, -0.06102),
        40.0: (1.63247, 14.98550, -0.07140),
        45.0: (1.27121, 14.87351, -0.06222),
        50.0: (3.76160, 14.34210, -0.03506),
        60.0: (3.15511, 14.26498, -0.02901),
    },
    "pn1": {
        30.0: (1.98379, 14.64402, -0.054248),
        35.0: (2.28406, 14.72738, -0.056071),
        40.0: (1.74903, 14.43695, -0.034907),
        45.0: (1.50397, 14.55444, -0.050250),
        50.0: (3.04363, 14.18497, -0.025491),
        60.0: (3.24903, 14.02305, -0.016757),
    },
    "pn2": {
        30.0: (3.56120, 14.81740, -0.060700),
        35.0: (3.65223, 14.90716, -0.065966),
        40.0: (3.08330, 14.79652, -0.060224),
        45.0: (3.72955, 14.57402, -0.051511),
        50.0: (4.73332, 14.64494, -0.033136),
        60.0: (3.87864, 14.37743, -0.034550),
    },
    "to13": {
        30.0: (3.44488, 14.14803, -0.014564),
        35.0: (3.70052, 14.30012, -0.032891),
        40.0: (3.41660, 14.18094, -0.018056),
        45.0: (3.33646, 13.88483, -0.005575),
        50.0: (3.49172, 14.09943, -0.018574),
        60.0: (4.22219, 13.78908, -0.000124),
    },
}
_LAST_READING_DEG = {50.0: 18.88, 60.0: 16.19}


def _sicily_1974(family: str, max_deg: float) -> list[Row]:
    min_deg = 1.79  # The paper starts at 200 km, which it calls 1.80°.
    return [
        ("Pn", depth_km, min_deg, min(max_deg, _LAST_READING_DEG.get(depth_km, max_deg)), *abc, 0.0)
        for depth_km, abc in _SICILY_1974[family].items()
    ]


_GRANITE_KM_S = 5.46
CENTRAL_ITALY_GRADIENT = 14.6531
_PG_LIMITS_KM = {0: 292.4, 1: 290.0, 5: 279.7, 10: 265.7, 15: 249.7, 20: 230.8, 25: 205.9}
_PG_DEPTHS_KM = (0.0, 1.0, 2.0, 3.5, 5.0, 7.5, 10.0, 12.5, 15.0, 17.5, 20.0, 22.5, 25.0)
_PG_JOINTS_KM = (0.0, 3.0, 10.0, 30.0, 90.0)
_GRAN_SASSO_DEPTH_KM = 5.0


def _gradient_time_s(distance_deg: Floats, depth_km: float) -> Floats:
    """The direct wave's time where (v0/v)² = 1 − c (1 − r²/R²).

    With dσ = ds v/v0 the ray obeys r'' = c r, so it is a sum of hyperbolic functions of √c σ.
    Its two ends fix the cosh, and the time follows from ∫ |r'|² dσ.
    """
    c, rho = CENTRAL_ITALY_GRADIENT, 1 - depth_km / MEAN_RADIUS_KM
    ends = rho * np.cos(np.radians(distance_deg))
    cosh = (c * ends - np.sqrt((c * ends) ** 2 - (c - 1) * (1 + c * rho**2))) / (c - 1)
    path = c * ((1 + rho**2) * cosh - 2 * ends) / np.sqrt(cosh**2 - 1) - (c - 1) * np.arccosh(cosh)
    return np.asarray(path * MEAN_RADIUS_KM / (2 * np.sqrt(c) * _GRANITE_KM_S))


def _gradient_pg(depth_km: float) -> list[Row]:
    limit_km = np.interp(depth_km, list(_PG_LIMITS_KM), list(_PG_LIMITS_KM.values()))
    rows: list[Row] = []
    for near_deg, far_deg in pairwise(np.array([*_PG_JOINTS_KM, limit_km]) / KM_PER_DEG):
        # The closed form is 0/0 at the focus itself.
        nodes_deg = np.linspace(max(near_deg, 1e-3), far_deg, 4)
        cubic = Polynomial.fit(nodes_deg, _gradient_time_s(nodes_deg, depth_km), 3)
        c0, c1, c2, c3 = np.asarray(cubic.convert().coef, dtype=np.float64)
        rows.append(("Pg", depth_km, near_deg, far_deg, c0, c1, c2, c3))
    return rows


def _head_wave(phase: str, velocity_km_s: float, intercept_s: float, max_deg: float) -> list[Row]:
    """A line found for the Gran Sasso focus, moved to the top and bottom of the granite."""
    gain_s_km = np.sqrt(_GRANITE_KM_S**-2 - velocity_km_s**-2)
    return [
        _line(
            phase,
            velocity_km_s,
            intercept_s - gain_s_km * (depth_km - _GRAN_SASSO_DEPTH_KM),
            (1.0, max_deg),
            depth_km,
        )
        for depth_km in (_PG_DEPTHS_KM[0], _PG_DEPTHS_KM[-1])
    ]


def _central_italy() -> list[Row]:
    pg = [row for depth_km in _PG_DEPTHS_KM for row in _gradient_pg(depth_km)]
    # The published P* intercept counts from 2.5 s after the origin. Pn is Valle's line.
    return pg + _head_wave("Pb", 6.3812, 1.9728 + 2.5, 7.5) + _head_wave("Pn", 7.938, 9.9, 13.5)


def _sicily_1974_model(description: str, family: str, max_deg: int = 20) -> BuiltInCurves:
    ranges = f"1.8-{max_deg}°, depth {min(_SICILY_1974[family]):g}-60 km"
    rows = partial(_sicily_1974, family, max_deg)
    return BuiltInCurves(description, "Pn", ranges, "Marcelli and Pannocchia (1974)", rows)


BUILT_IN = {
    "valle-pn": BuiltInCurves(
        "Valle's location law, t = Δ/8 + 11", "Pn", "2-13.5°", "Valle (1948)", _valle_pn
    ),
    "calabria-1947": BuiltInCurves(
        "Lines fitted to the Calabrian earthquake of 1947",
        "Pb, Pn, Sb, Sn",
        "2-13.5° (Pb, Sb to 9°)",
        "Valle (1948)",
        _calabria_1947,
    ),
    "central-italy": BuiltInCurves(
        "Gradient crust of central Italy, with Valle's Pn",
        "Pg, Pb, Pn",
        "0-13.5°, depth 0-25 km",
        "Di Filippo and Marcelli (1951)",
        _central_italy,
    ),
    "sicily-1959": BuiltInCurves(
        "Two P branches that cross at 20°",
        "P",
        "0.5-30.5°, depth 77 km",
        "Federico and Girlanda (1965)",
        _sicily_1959,
    ),
    "sicily-1974": _sicily_1974_model("Pn from the Belice earthquakes of 1968", "pn"),
    "sicily-1974-pn1": _sicily_1974_model("The early readings of sicily-1974", "pn1"),
    "sicily-1974-pn2": _sicily_1974_model("The late readings of sicily-1974", "pn2"),
    "sicily-1974-to13": _sicily_1974_model("The readings of sicily-1974 up to 13°", "to13", 13),
}
