"""How the tables of a model are to be taken: their kind, the user's wishes, and P with S."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hypocentre.coordinates.frames import Frame
from hypocentre.errors import InputError
from hypocentre.tables import source_of
from hypocentre.tables.grids import NodeArrays
from hypocentre.tables.models import DATUMS, INTERPOLATIONS, as_layers, grid_axes
from hypocentre.traveltime.gridded.nodes import checked_arrays
from hypocentre.traveltime.layered import profiles

# A large grid is never made into a table.
Speeds = pd.DataFrame | NodeArrays

_S_ALONE = "this model holds S speeds only; give the P model with a second -m, or --vp-vs"
_HAS_BOTH = "this model has both P and S speeds, so a second one cannot be used with it"


@dataclass(frozen=True)
class Wishes:
    """The options of `load_model` that bear on a table."""

    vp_vs: float | None = None
    interpolation: str | None = None
    datum: str | None = None
    frame: str | Frame | None = None
    spacing_km: float | None = None

    def __post_init__(self) -> None:
        if self.vp_vs is not None and not 1 < self.vp_vs < 20:
            raise InputError(
                f"Vp/Vs is {self.vp_vs:g}; it must be above 1 (Vs is less than Vp), below 20"
            )
        for name, words in (("interpolation", INTERPOLATIONS), ("datum", DATUMS)):
            if (word := getattr(self, name)) not in (None, *words):
                raise InputError(f"the {name} must be {' or '.join(words)}, not {word!r}")
        if self.spacing_km is not None and not 1e-6 <= self.spacing_km < math.inf:
            raise InputError(
                f"the grid spacing is {self.spacing_km:g}; give a positive number of km"
            )

    def check_fit(self, kind: str, name: str) -> None:
        """Refuse an option that would do nothing to this kind of model."""
        if self.vp_vs is not None and kind not in ("layered", "gridded"):
            raise InputError(f"Vp/Vs applies to layers, a half-space or 3-D; {name} has its own S")
        if kind != "layered" and (self.interpolation or self.datum):
            raise InputError(f"the interpolation and the datum are for flat 1-D models, not {name}")
        if kind != "gridded" and (isinstance(self.frame, str) or self.spacing_km):
            raise InputError(f"the frame and the grid spacing are for 3-D models, not {name}")


def _kind_of(table: Speeds) -> str:
    if isinstance(table, NodeArrays):
        return "gridded"
    if "c0" in table:
        return "curves"
    if table.attrs.get("kind") == "spherical" or "boundary" in table:
        return "spherical"
    # A profile may name the one place where it was taken.
    axes = grid_axes(table)
    is_3d = axes is not None and any(table[axis].nunique() > 1 for axis in axes)
    return "gridded" if is_3d else "layered"


def as_one_table(given: Sequence[Speeds], wishes: Wishes) -> tuple[str, Speeds]:
    """The kind of a model given as one table, or as two for P and S, and its one table."""
    given = [_of_one_wave(each) for each in given]
    kinds = {_kind_of(table) for table in given}
    if not (len(given) == 1 or (len(given) == 2 and kinds in ({"layered"}, {"gridded"}))):
        raise InputError(
            "give one model, or two local ones of the same kind that hold the P and the S speeds; "
            "--beyond adds a global model to a local one"
        )
    if (kind := kinds.pop()) not in ("layered", "gridded"):
        return kind, given[0]
    if len(given) == 2 and wishes.vp_vs is not None:
        raise InputError("give either a model for S or Vp/Vs, not both")
    if kind == "gridded":
        grids = [checked_arrays(each) for each in given]
        return kind, _paired_grids(grids) if grids[1:] else _grid_with_p(grids[0], wishes.vp_vs)
    tables = [_layers(each, wishes) for each in given if isinstance(each, pd.DataFrame)]
    if len(tables) == 1:
        return kind, _with_p(tables[0], wishes.vp_vs)
    tables = [
        table.drop(columns="vs_km_s") if table.attrs.get("s_from_sibling") else table
        for table in tables
    ]
    for table in tables:
        if "vs_km_s" in table and table["vs_km_s"].notna().any():
            raise InputError(_HAS_BOTH, source_of(table))
    # Whatever their order or titles, S is the slower.
    p, s = sorted(tables, key=lambda table: -table["vp_km_s"].max())
    table = profiles.paired(p, s)
    table.attrs["source"] = " and ".join(source_of(each) or "table" for each in (p, s))
    return kind, table


def _of_one_wave(table: Speeds) -> Speeds:
    """S speeds alone as the readers hand them on: in the column of P, and marked as S."""
    if isinstance(table, NodeArrays) or "vp_km_s" in table or "vs_km_s" not in table:
        return table
    table = table.rename(columns={"vs_km_s": "vp_km_s"})
    table.attrs["wave"] = "S"
    return table


def _layers(table: pd.DataFrame, wishes: Wishes) -> pd.DataFrame:
    chosen = {"interpolation": wishes.interpolation, "datum": wishes.datum}
    return as_layers(table).assign(**{name: word for name, word in chosen.items() if word})


def _with_p(table: pd.DataFrame, vp_vs: float | None) -> pd.DataFrame:
    """A file that is known to hold S speeds alone gives Vp through the ratio."""
    if table.attrs.get("wave") != "S" or "vs_km_s" in table:
        return table
    if vp_vs is None:
        raise InputError(_S_ALONE, source_of(table))
    table = table.assign(vp_km_s=table["vp_km_s"] * vp_vs)
    del table.attrs["wave"]
    return table


def _grid_with_p(nodes: NodeArrays, vp_vs: float | None) -> NodeArrays:
    """As `_with_p`."""
    if nodes.attrs.get("wave") != "S" or "vs_km_s" in nodes.values:
        return nodes
    if vp_vs is None:
        raise InputError(_S_ALONE, nodes.source)
    return replace(nodes, values={"vp_km_s": nodes.values["vp_km_s"] * vp_vs})


def _paired_grids(grids: list[NodeArrays]) -> NodeArrays:
    for nodes in grids:
        own_s = not np.isnan(nodes.values.get("vs_km_s", np.nan)).all()
        if own_s and not nodes.attrs.get("s_from_sibling"):
            raise InputError(_HAS_BOTH, nodes.source)
    p, s = sorted(grids, key=lambda nodes: -np.fmax.reduce(nodes.values["vp_km_s"], axis=None))
    same = all(np.array_equal(axis, s.axes.get(name, ())) for name, axis in p.axes.items())
    if not same or p.attrs.get("frame") != s.attrs.get("frame"):
        raise InputError("the P and the S model must have the same nodes", s.source)
    values = {"vp_km_s": p.values["vp_km_s"], "vs_km_s": s.values["vp_km_s"]}
    source = " and ".join(each.source or "table" for each in (p, s))
    return checked_arrays(NodeArrays(p.axes, values, p.attrs | {"source": source}))
