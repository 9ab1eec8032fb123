"""How the tables of a model are to be taken: their kind, the user's wishes, and P with S."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hypocentre.coordinates.frames import Frame
from hypocentre.errors import InputError
from hypocentre.tables import source_of
from hypocentre.tables.models import DATUMS, INTERPOLATIONS, as_grid, as_layers, grid_axes
from hypocentre.traveltime.layered import profiles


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


def _kind_of(table: pd.DataFrame) -> str:
    if "c0" in table:
        return "curves"
    if table.attrs.get("kind") == "spherical" or "boundary" in table:
        return "spherical"
    # A profile may name the one place where it was taken.
    axes = grid_axes(table)
    is_3d = axes is not None and any(table[axis].nunique() > 1 for axis in axes)
    return "gridded" if is_3d else "layered"


def as_one_table(tables: list[pd.DataFrame], wishes: Wishes) -> tuple[str, pd.DataFrame]:
    """The kind of a model given as one table, or as two for P and S, and its one table."""
    kinds = {_kind_of(table) for table in tables}
    if not (len(tables) == 1 or (len(tables) == 2 and kinds in ({"layered"}, {"gridded"}))):
        raise InputError(
            "give one model, or two local ones of the same kind that hold the P and the S speeds; "
            "--beyond adds a global model to a local one"
        )
    if (kind := kinds.pop()) not in ("layered", "gridded"):
        return kind, tables[0]
    tables = [as_grid(each) if kind == "gridded" else _layers(each, wishes) for each in tables]
    if len(tables) == 1:
        return kind, _with_p(tables[0], wishes.vp_vs)
    if wishes.vp_vs is not None:
        raise InputError("give either a model for S or Vp/Vs, not both")
    tables = [
        table.drop(columns="vs_km_s") if table.attrs.get("s_from_sibling") else table
        for table in tables
    ]
    for table in tables:
        if "vs_km_s" in table and table["vs_km_s"].notna().any():
            raise InputError(
                "this model has both P and S speeds, so a second one cannot be used with it",
                source_of(table),
            )
    # Whatever their order or titles, S is the slower.
    p, s = sorted(tables, key=lambda table: -table["vp_km_s"].max())
    table = _paired_grids(p, s) if kind == "gridded" else profiles.paired(p, s)
    table.attrs["source"] = " and ".join(source_of(each) or "table" for each in (p, s))
    return kind, table


def _layers(table: pd.DataFrame, wishes: Wishes) -> pd.DataFrame:
    chosen = {"interpolation": wishes.interpolation, "datum": wishes.datum}
    return as_layers(table).assign(**{name: word for name, word in chosen.items() if word})


def _with_p(table: pd.DataFrame, vp_vs: float | None) -> pd.DataFrame:
    """A file that is known to hold S speeds alone gives Vp through the ratio."""
    if table.attrs.get("wave") != "S" or "vs_km_s" in table:
        return table
    if vp_vs is None:
        raise InputError(
            "this model holds S speeds only; give the P model with a second -m, or --vp-vs",
            source_of(table),
        )
    table = table.assign(vp_km_s=table["vp_km_s"] * vp_vs)
    del table.attrs["wave"]
    return table


def _paired_grids(p: pd.DataFrame, s: pd.DataFrame) -> pd.DataFrame:
    places = [*(grid_axes(p) or ()), "depth_km"]
    p, s = (each.sort_values([name for name in places if name in each]) for each in (p, s))
    same = np.array_equal(p[places], s.reindex(columns=places))
    if not same or p.attrs.get("frame") != s.attrs.get("frame"):
        raise InputError("the P and the S model must have the same nodes", source_of(s))
    return as_grid(p.assign(vs_km_s=s["vp_km_s"].to_numpy()))
