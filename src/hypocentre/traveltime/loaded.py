"""A model once it is loaded, and how each kind is made from its table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hypocentre.errors import InputError
from hypocentre.tables.grids import NodeArrays
from hypocentre.traveltime.arrival import Packed
from hypocentre.traveltime.curves import models as curve_models
from hypocentre.traveltime.gridded.lookup import NO_GRIDS, Table
from hypocentre.traveltime.gridded.nodes import check_spacing, grid_of
from hypocentre.traveltime.layered import profiles
from hypocentre.traveltime.layered.gradients import NO_PROFILE
from hypocentre.traveltime.layered.rays import NO_LAYERS
from hypocentre.traveltime.reading import Speeds, Wishes, as_one_table
from hypocentre.traveltime.spherical import models as spherical_models
from hypocentre.traveltime.spherical.lookup import NO_TABLES
from hypocentre.traveltime.spherical.tables import SphericalTables

if TYPE_CHECKING:
    from hypocentre.traveltime.gridded.volume import Volume

DEEPEST_KM = 700.0


class Served(NamedTuple):
    """The model for kernels, and for each reason the rays that it cannot time.

    `packed` may point into this process's memory: send other processes the `Model` instead.
    """

    packed: Packed
    reasons: dict[str, NDArray[np.bool_]]


@dataclass(frozen=True, eq=False)
class Model:
    """A travel-time model, as `load_model` returns it.

    Attributes
    ----------
    name
        What reports call it.
    kind
        `layered`, `gridded` (3-D), `spherical` or `curves`.
    table
        The layers, depth nodes or curves; None for a 3-D or a built-in global model.
    beyond_km, far
        The model that takes over from a local one, and from what distance.
    description
        How a local model's file was understood.
    volume
        The speeds of a 3-D model.
    """

    name: str
    kind: str
    table: pd.DataFrame | None = field(repr=False)
    packed: Packed = field(repr=False)
    beyond_km: float = math.inf
    far: "Model | None" = None
    description: str = ""
    volume: "Volume | None" = field(default=None, repr=False)

    def serve(
        self, stations: pd.DataFrame, rows: ArrayLike, codes: ArrayLike, jobs: int | None = None
    ) -> Served:
        """Make ready for rays to these rows of checked stations, with these phase codes.

        A negative row or code is ignored. A 3-D model builds the tables that it lacks, on `jobs`
        threads; one that it has costs little.
        """
        if self.volume is None:
            return Served(self.packed, {})
        rays = np.broadcast_arrays(np.ravel(rows).astype(int), np.ravel(codes).astype(int))
        grids, reasons = self.volume.serve(stations, rays[0], rays[1], jobs)
        # The far model may yet answer for them, depending on where the focus is.
        return Served(self.packed._replace(grids=grids), {} if self.far else reasons)

    def under(self, latitude: float, longitude: float) -> "Model":
        """A model whose times depend on distance and depth alone: in 3-D, that under a point."""
        if self.volume is None:
            return self
        column = from_tables(self.name, [self.volume.grid.column(latitude, longitude)], Wishes())
        return joined(column, self.beyond_km, self.far) if self.far else column


_EMPTY = Packed(
    *(-1.0, NO_LAYERS, NO_TABLES, curve_models.NO_CURVES, NO_PROFILE, NO_GRIDS),
    *(-math.inf, math.inf, False),
)


def spherical(name: str, table: pd.DataFrame | None, tables: SphericalTables) -> Model:
    """A global model."""
    return Model(name, "spherical", table, _EMPTY._replace(tables=tables, bottom_km=DEEPEST_KM))


def from_tables(name: str, tables: Sequence[Speeds], wishes: Wishes) -> Model:
    """A model of whatever kind one table is, or two for P and S."""
    kind, table = as_one_table(tables, wishes)
    if isinstance(table, NodeArrays):
        return _gridded(name, table, wishes)
    if kind == "curves":
        return Model(name, kind, table, _EMPTY._replace(curves=curve_models.pack_curves(table)))
    if kind == "spherical":
        return spherical(name, table, spherical_models.tables_for(table))
    layers, vs_words = profiles.completed(table, wishes.vp_vs)
    flat, profile = profiles.pack_profile(layers)
    hung = profiles.is_hung(layers)
    packed = _EMPTY._replace(flat_km=math.inf, flat=flat, profile=profile, hung=hung)
    return Model(name, kind, layers, packed, description=profiles.described(layers, vs_words))


def _gridded(name: str, nodes: NodeArrays, wishes: Wishes) -> Model:
    from hypocentre.traveltime.gridded.volume import described, volume_of

    grid, vs_words = grid_of(nodes, wishes.frame, wishes.vp_vs)
    if wishes.spacing_km:
        check_spacing(grid, wishes.spacing_km, nodes.source)
    volume = volume_of(grid, wishes.spacing_km)
    top_km, bottom_km = float(grid.depth_km[0]), min(float(grid.depth_km[-1]), DEEPEST_KM)
    grids = Table.zeros(1)
    packed = _EMPTY._replace(flat_km=math.inf, grids=grids, top_km=top_km, bottom_km=bottom_km)
    return Model(
        name, "gridded", None, packed, description=described(volume, vs_words), volume=volume
    )


def joined(near: Model, beyond_km: float, far: Model) -> Model:
    """A local model out to a distance, and another beyond it."""
    if near.packed.flat_km < 0 or far.packed.flat_km > 0 or not 0 < beyond_km < math.inf:
        raise InputError(
            "'beyond' needs a layered or 3-D model for the near stations, a positive distance, and "
            f"a global or curve model for the far ones; got {near.name}, {beyond_km:g}, {far.name}"
        )
    packed = near.packed._replace(
        flat_km=float(beyond_km),
        tables=far.packed.tables,
        curves=far.packed.curves,
        bottom_km=min(near.packed.bottom_km, far.packed.bottom_km),
    )
    name = f"{near.name}, {far.name} beyond {beyond_km:g} km"
    return replace(near, name=name, packed=packed, beyond_km=float(beyond_km), far=far)
