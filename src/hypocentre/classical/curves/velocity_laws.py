"""Velocity against depth in the mantle: the laws that turn a ray parameter into a depth."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyvander

from hypocentre.arrays import Floats
from hypocentre.classical.fitting import least_squares
from hypocentre.errors import InputError
from hypocentre.tables import refuse, source_of

CRUST_KM = 33.0
CRUST_VELOCITY_KM_S = 6.34
CORE_DEPTH_KM = 2889.0

# Gutenberg's P velocities by depth, through which Federico and Girlanda (1965) lay their line.
_GUTENBERG = {
    250: 8.30,
    300: 8.51,
    350: 8.75,
    400: 9.00,
    450: 9.25,
    500: 9.49,
    550: 9.74,
    600: 9.99,
}


class VelocityLaw(ABC):
    """A velocity for each depth. A new law is a subclass."""

    @property
    @abstractmethod
    def depths_km(self) -> Floats:
        """The top and bottom of the law, and between them every depth where it bends."""

    @abstractmethod
    def velocity(self, depth_km: Floats, radius_km: float) -> Floats:
        """The velocity in km/s."""

    @abstractmethod
    def describe(self) -> str:
        """The law in a line of a report."""

    def velocity_error(self, depth_km: Floats) -> Floats:
        """The one-sigma error in km/s; NaN for a law that states none."""
        return np.full_like(depth_km, np.nan)


@dataclass(frozen=True, kw_only=True)
class PowerLaw(VelocityLaw):
    """V = V0 (r / r0)^b below the depth `top_km`, where r = r0; the defaults are the paper's."""

    velocity_km_s: float = 7.75
    exponent: float = -2.25
    top_km: float = CRUST_KM

    def __post_init__(self) -> None:
        if not (0 < self.velocity_km_s <= 20 and -1000 <= self.exponent < 1):
            raise InputError(
                "the power law needs a velocity from 0 to 20 km/s and an exponent from -1000 to "
                "below 1; no ray turns under a larger one"
            )
        if not 0 <= self.top_km < CORE_DEPTH_KM:
            raise InputError(f"the law's top must lie from 0 to {CORE_DEPTH_KM:g} km deep")

    @property
    def depths_km(self) -> Floats:
        return np.array([self.top_km, CORE_DEPTH_KM])

    def velocity(self, depth_km: Floats, radius_km: float) -> Floats:
        relative_radius = (radius_km - depth_km) / (radius_km - self.top_km)
        return np.asarray(self.velocity_km_s * relative_radius**self.exponent)

    def describe(self) -> str:
        return f"V = {self.velocity_km_s:g} (r/r0)^{self.exponent:g} km/s below {self.top_km:g} km"


@dataclass(frozen=True, kw_only=True)
class LinearLaw(VelocityLaw):
    """V = V0 + g h below the depth `top_km`, with h counted from the surface.

    `covariance` is that of V0 and g, if known. `LinearLaw.fit` finds all three from a table.
    """

    velocity_km_s: float
    gradient_per_s: float
    top_km: float = CRUST_KM
    covariance: Floats | None = None

    def __post_init__(self) -> None:
        if not (0 < self.velocity_km_s <= 20 and 0 <= self.gradient_per_s <= 10):
            raise InputError(
                "the linear law needs a surface velocity from 0 to 20 km/s and a gradient from 0 "
                f"to 10 per second, not {self.velocity_km_s:g} and {self.gradient_per_s:g}"
            )

    @classmethod
    def fit(cls, table: pd.DataFrame | None = None, *, top_km: float = CRUST_KM) -> "LinearLaw":
        """The least-squares line through depth_km and vp_km_s.

        Without a table, the paper's line: through Gutenberg's velocities at 250-600 km.
        """
        depth_km, velocity_km_s = (
            np.array(list(_GUTENBERG.items())).T if table is None else _nodes(table, "vp_km_s")
        )
        line = least_squares(polyvander(depth_km, 1), velocity_km_s)
        surface, gradient = map(float, line.coefficients)
        return cls(
            velocity_km_s=surface,
            gradient_per_s=gradient,
            top_km=top_km,
            covariance=line.covariance,
        )

    @property
    def depths_km(self) -> Floats:
        return np.array([self.top_km, CORE_DEPTH_KM])

    def velocity(self, depth_km: Floats, radius_km: float) -> Floats:
        return self.velocity_km_s + self.gradient_per_s * depth_km

    def velocity_error(self, depth_km: Floats) -> Floats:
        if self.covariance is None:
            return super().velocity_error(depth_km)
        (surface, mixed), (_, gradient) = self.covariance
        return np.asarray(np.sqrt(abs(surface + 2 * mixed * depth_km + gradient * depth_km**2)))

    def describe(self) -> str:
        line = f"V = {self.velocity_km_s:.5g} + {self.gradient_per_s:.6g} h km/s"
        return f"{line} below {self.top_km:g} km"


class TabulatedLaw(VelocityLaw):
    """Velocities at depth nodes, linear between them; a depth listed twice is a discontinuity."""

    def __init__(self, table: pd.DataFrame, column: str) -> None:
        depth_km, self._velocity_km_s = _nodes(table, column)
        # Interpolation needs distinct depths, so a discontinuity is spread over a millimetre.
        self._depth_km = depth_km + 1e-6 * np.r_[False, np.diff(depth_km) == 0]
        self._name = source_of(table) or "a table"

    @property
    def depths_km(self) -> Floats:
        return np.asarray(self._depth_km)

    def velocity(self, depth_km: Floats, radius_km: float) -> Floats:
        return np.asarray(np.interp(depth_km, self._depth_km, self._velocity_km_s))

    def describe(self) -> str:
        top_km, bottom_km = self._depth_km[[0, -1]]
        return f"{self._name}, linear between depths from {top_km:g} to {bottom_km:g} km"


Law = str | VelocityLaw | pd.DataFrame


def as_law(law: Law, wave: str = "P", top_km: float = CRUST_KM) -> VelocityLaw:
    """The law that a table stands for, or a name below a crust of `top_km`."""
    if isinstance(law, VelocityLaw):
        return law
    if isinstance(law, pd.DataFrame):
        return TabulatedLaw(law, "vp_km_s" if wave == "P" else "vs_km_s")
    if law not in ("power", "linear"):
        raise InputError(f"the law must be 'power', 'linear' or a velocity table, not {law!r}")
    if wave != "P":
        raise InputError(
            "the paper's laws are for P waves; for S give --law-constants or --velocities"
        )
    return PowerLaw(top_km=top_km) if law == "power" else LinearLaw.fit(top_km=top_km)


def _nodes(table: pd.DataFrame, column: str) -> tuple[Floats, Floats]:
    """Depths and velocities down to the core."""
    column = column if column in table else "velocity_km_s"
    if not {"depth_km", column} <= set(table):
        raise InputError(
            "a velocity table needs depth_km and velocity_km_s (or vp_km_s; vs_km_s for S)",
            source_of(table),
        )
    nodes = table[["depth_km", column]].apply(pd.to_numeric, errors="coerce")
    nodes = nodes[
        ~((nodes["depth_km"] >= CORE_DEPTH_KM - 20) & (nodes[column].diff() < 0)).cummax()
    ]
    depth_km, velocity_km_s = nodes.to_numpy(float).T
    refuse(
        table,
        ~(np.isfinite(depth_km) & (velocity_km_s > 0) & (velocity_km_s <= 20)),
        lambda _: "each row needs a depth in km and a velocity above 0 and at most 20 km/s",
    )
    refuse(table, np.diff(depth_km, prepend=-np.inf) < 0, lambda _: "list the depths downwards")
    if len(np.unique(depth_km)) < 2:
        raise InputError("a velocity table needs at least two depths", source_of(table))
    return depth_km, velocity_km_s
