"""What is known between two iterations."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from hypocentre.arrays import Floats, Integers
from hypocentre.jit.wide_rows import LANES, Table
from hypocentre.joint.algebra.operators import new_table, normal_draws
from hypocentre.joint.earth.bending import Shapes
from hypocentre.joint.earth.speeds import Earth
from hypocentre.joint.fields import Field
from hypocentre.joint.times.station_terms import StationField

# A delay of so many sizes is a clock's error, of which the prior knows nothing.
GROSS = 3.0


@dataclass(frozen=True)
class Corrections:
    """What has been learnt of the model's errors: the Earth's fields, then the stations'.

    Attributes
    ----------
    coefficients
        In lane 0 the estimate, and in the others the error of each simulation's estimate.
    draws
        Minus the simulations' true coefficients, in standard deviations.
    sizes
        The standard deviation of each field's coefficients.
    local_factors
        How many times its field's size each coefficient is expected to be.
    n_held
        So many of the first coefficients were learnt from other events, and stay as they are.
    """

    earth: Earth | None
    at_stations: tuple[StationField, ...]
    coefficients: Table
    draws: Table
    sizes: Floats
    local_factors: Floats
    n_held: int = 0

    @cached_property
    def fields(self) -> list[Field]:
        of_earth = self.earth.prior.fields if self.earth else []
        return [*of_earth, *(each.field for each in self.at_stations)]

    @cached_property
    def field_of(self) -> Integers:
        """The number of each coefficient's field."""
        return np.repeat(np.arange(len(self.fields)), [each.count for each in self.fields])

    @cached_property
    def rows(self) -> list[slice]:
        """The coefficients of each field."""
        edges = accumulate((each.count for each in self.fields), initial=0)
        return [slice(*ends) for ends in pairwise(edges)]

    @property
    def n_earth(self) -> int:
        return self.earth.prior.count if self.earth else 0

    @cached_property
    def deviations(self) -> Table:
        """The prior standard deviation of each coefficient, as a column."""
        may_be_gross = np.array([each.may_be_gross for each in self.fields], bool)[self.field_of]
        least = np.abs(self.coefficients[:, 0]) / GROSS * may_be_gross
        return np.asarray(
            np.maximum(self.sizes[self.field_of] * self.local_factors, least)[:, None], np.float32
        )

    @cached_property
    def nodes(self) -> Table:
        """The relative changes of slowness, and their errors, by wave, node and lane."""
        if self.earth is None:
            return np.zeros((2, 0, LANES), np.float32)
        return self.earth.prior.at_nodes(self.coefficients[: self.n_earth])

    def with_fields(self, more: list[StationField]) -> "Corrections":
        """With more fields, of which nothing is known yet."""
        fields = [each.field for each in more]
        draws = normal_draws(sum(each.count for each in fields), [1, len(self.sizes)])
        sizes = np.array([each.expected for each in fields])
        errors = draws * np.repeat(sizes, [each.count for each in fields])[:, None]
        return replace(
            self,
            at_stations=(*self.at_stations, *more),
            coefficients=np.vstack([self.coefficients, errors], dtype=np.float32),
            draws=np.vstack([self.draws, draws]),
            sizes=np.append(self.sizes, sizes),
            local_factors=np.append(self.local_factors, np.ones(len(draws))),
        )

    def with_estimate(
        self, coefficients: Table, sizes: Floats, local_factors: Floats
    ) -> "Corrections":
        """With new values. The simulated Earths, and so their errors, grow with the sizes."""
        new = replace(self, coefficients=coefficients, sizes=sizes, local_factors=local_factors)
        rescaled = coefficients * (new.deviations / self.deviations)
        rescaled[:, 0] = coefficients[:, 0]
        return replace(new, coefficients=rescaled)


def no_corrections(earth: Earth | None) -> Corrections:
    """The Earth as it was given."""
    if earth is None:
        return Corrections(None, (), new_table(0), new_table(0), np.zeros(0), np.ones(0))
    fields, draws = earth.prior.fields, normal_draws(earth.prior.count, [0])
    sizes = np.array([each.expected for each in fields])
    deviations = np.repeat(sizes, [each.count for each in fields]).astype(np.float32)
    return Corrections(earth, (), draws * deviations[:, None], draws, sizes, np.ones(len(draws)))


@dataclass(frozen=True)
class State:
    """The foci and the corrections, and what one iteration hands to the next.

    Attributes
    ----------
    foci
        By event, unknown and lane: in lane 0 the shift from the start, and in the others the error
        of each simulation.
    offset_size_s
        The standard deviation of the events' `OFFSET`.
    leverage
        Of each datum: the part of its noise that the fit takes up.
    shapes
        Of the rays, as last bent.
    move_km, damping
        Each focus's last move beside the others', and how hard its next is held back.
    common_km, relaxation
        The last move of all the foci together, and the part of its whole step that the next takes.
    unrest
        The median move of the last iteration, in errors of the foci.
    """

    foci: Floats
    corrections: Corrections
    offset_size_s: float
    leverage: Floats
    shapes: Shapes | None
    move_km: Floats
    damping: Floats
    unrest: float = np.inf
    common_km: Floats = field(default_factory=lambda: np.zeros(3))
    relaxation: float = 1.0

    @property
    def shifts(self) -> Floats:
        return self.foci[:, :, 0]
