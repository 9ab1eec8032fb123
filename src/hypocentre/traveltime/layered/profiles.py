"""What the table of a 1-D model means: its layers and gradients, their names, and its datum."""

import math
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.errors import InputError, counted, listed, warn
from hypocentre.phases import PB, PG, PN, RG_KM_S
from hypocentre.tables import DEFAULT_VP_VS, source_of
from hypocentre.tables.models import as_layers
from hypocentre.traveltime.layered.arcs import Slab
from hypocentre.traveltime.layered.gradients import Profile
from hypocentre.traveltime.layered.rays import NO_LAYERS, Layers, pack_layers

MANTLE_VP_KM_S = 7.6
LOWER_CRUST_VP_KM_S = 6.3
SPEEDS = ["vp_km_s", "vs_km_s"]

# Rayleigh waves have 0.92 of the S speed down to a wavelength, which for Rg is about 3 km.
_RAYLEIGH, _RG_WAVELENGTH_KM = 0.92, 3.0
_ENDLESS_KM = 1e6
# A fold is measured on so many rays, and widened for what may lie between them.
_FOLD_RAYS, _FOLD_MARGIN = 65, 1.2


class Strata(NamedTuple):
    """Layers of some thickness. Speeds have a column for P and one for S."""

    top_km: Floats
    top_km_s: Floats
    bottom_km_s: Floats

    def is_graded(self) -> NDArray[np.bool_]:
        return np.asarray((self.top_km_s != self.bottom_km_s).any(axis=1))

    def speeds_at(self, depth_km: Floats, from_above: bool = False) -> Floats:
        """The top speed extends upward, and the last downward."""
        layer = np.searchsorted(self.top_km, depth_km, "left" if from_above else "right") - 1
        layer = np.maximum(layer, 0)
        thickness_km = np.diff(self.top_km, append=math.inf)[layer]
        part = np.maximum((depth_km - self.top_km[layer]) / thickness_km, 0)[:, None]
        top, bottom = self.top_km_s[layer], self.bottom_km_s[layer]
        return np.where(part == 1, bottom, top + part * (bottom - top))


def strata_of(table: pd.DataFrame) -> Strata:
    """The layers of a checked table. Of several rows at one depth, the last holds below it."""
    depth_km, speeds = table["depth_km"].to_numpy(), table.reindex(columns=SPEEDS).to_numpy(float)
    below = np.where(_is_linear(table)[:, None], np.vstack([speeds[1:], speeds[-1:]]), speeds)
    thick = np.diff(depth_km, append=math.inf) > 0
    return Strata(depth_km[thick], speeds[thick], below[thick])


def _is_linear(table: pd.DataFrame) -> NDArray[np.bool_]:
    return (table.reindex(columns=["interpolation"])["interpolation"] == "linear").to_numpy(bool)


def is_hung(table: pd.DataFrame) -> bool:
    """Whether depths are from the level of the nearest stations."""
    if "datum" in table:
        return bool((table["datum"] == "stations").any())
    return bool(table.attrs.get("datum") == "stations")


def completed(table: pd.DataFrame, vp_vs: float | None) -> tuple[pd.DataFrame, str]:
    """The checked table with Vs in every row, and the words for where Vs came from."""
    table = as_layers(table)
    layers = table.reindex(columns=["depth_km", *SPEEDS]).astype(float)
    missing = layers["vs_km_s"].isna() | bool(vp_vs)
    scaled = layers["vp_km_s"] / (vp_vs or DEFAULT_VP_VS)
    layers["vs_km_s"] = np.where(missing, scaled, layers["vs_km_s"])
    for column, word in (("interpolation", "linear"), ("branch", "P")):
        if column in table and table[column].str.startswith(word).any():
            layers[column] = table[column].to_numpy()
    layers.attrs = {name: value for name, value in table.attrs.items() if name != "datum"}
    if is_hung(table):
        layers["datum"] = "stations"
    # A row that ends a gradient has a use though it has no thickness.
    idle = np.diff(layers["depth_km"], append=math.inf) == 0
    idle[1:] &= ~_is_linear(layers)[:-1]
    if (idle := idle & ~_is_linear(layers)).any():
        warn(
            f"a layer of no thickness at {listed(f'{km:g}' for km in layers['depth_km'][idle])} km "
            "is left out; if the rows are nodes joined by lines, give --interpolation linear",
            source_of(table),
        )
    ratio = f"Vp/Vs {vp_vs or DEFAULT_VP_VS:g}{'' if missing.all() else ' where Vs is missing'}"
    return layers, ratio if missing.any() else "its own Vs"


def paired(p_table: pd.DataFrame, s_table: pd.DataFrame) -> pd.DataFrame:
    """One table from two that each hold a wave's speeds as `vp_km_s`, at any depths."""
    p, s = strata_of(p_table), strata_of(s_table)
    top_km = np.union1d(p.top_km, s.top_km)
    depth_km = np.repeat(top_km, 2)[1:]
    ends = np.arange(len(depth_km)) % 2 == 1
    table = pd.DataFrame({"depth_km": depth_km})
    for column, strata in zip(SPEEDS, (p, s), strict=True):
        speeds = np.where(
            ends[:, None], strata.speeds_at(depth_km, True), strata.speeds_at(depth_km)
        )
        table[column] = speeds[:, 0]
    if p.is_graded().any() or s.is_graded().any():
        table = table.drop_duplicates(keep="last").assign(interpolation="linear")
    else:
        table = table[~ends]
    if "branch" in p_table:
        marks = p_table[p_table["branch"] != ""].drop_duplicates("depth_km", keep="last")
        table["branch"] = table["depth_km"].map(marks.set_index("depth_km")["branch"]).fillna("")
    if len(slow := table[table["vs_km_s"] >= table["vp_km_s"]]):
        raise InputError(
            f"at {slow['depth_km'].iloc[0]:g} km the S model is not slower than the P model; "
            "give -m twice only for the P and the S speeds of one model"
        )
    table.attrs["datum"] = "stations" if is_hung(p_table) else "sea-level"
    return table.reset_index(drop=True)


def _boundaries(table: pd.DataFrame, strata: Strata) -> tuple[int, int]:
    """The first layers of the lower crust and the mantle.

    They are those marked; else they are found by speed, or by position where none is typical.
    """
    vp_km_s, count = strata.top_km_s[:, 0], len(strata.top_km)
    marks = table.reindex(columns=["branch"])["branch"]
    conrad, moho = (
        int(np.searchsorted(strata.top_km, marked.iloc[0])) if len(marked) else None
        for marked in (table["depth_km"][marks == name] for name in ("Pb", "Pn"))
    )
    if conrad is not None and moho is not None and conrad > moho:
        raise InputError("the layer marked Pb is below the one marked Pn", source_of(table))
    if moho is None:
        below = range((conrad or 0) + 1, count)
        by_position = count - 1 if below and vp_km_s[-1] >= 7.0 else count
        moho = next((i for i in below if vp_km_s[i] >= MANTLE_VP_KM_S), by_position)
    if conrad is None:
        lower = (i for i in range(1, moho) if vp_km_s[i] >= LOWER_CRUST_VP_KM_S)
        conrad = next(lower, max(moho - 1, 1))
    return min(conrad, moho), moho


def pack_profile(table: pd.DataFrame) -> tuple[Layers, Profile]:
    """A completed table for the kernels. `Layers` is empty if there is any gradient."""
    strata = strata_of(table)
    conrad, moho = _boundaries(table, strata)
    index = np.arange(len(strata.top_km))
    branch = np.select([index >= moho, index >= conrad], [PN, PB], PG)
    graded = strata.is_graded().any()
    vp_km_s, vs_km_s = strata.top_km_s.T
    flat = NO_LAYERS if graded else pack_layers(strata.top_km, vp_km_s, vs_km_s, branch)
    ground_km = max(strata.top_km[0], 0.0)
    shallow_km = ground_km + _RG_WAVELENGTH_KM * np.linspace(0.005, 0.995, 100)
    rg_km_s = min(RG_KM_S, _RAYLEIGH * float(strata.speeds_at(shallow_km)[:, 1].mean()))
    moho_km = float(np.append(strata.top_km, math.inf)[moho])
    jumps = (np.abs(strata.top_km_s[1:] - strata.bottom_km_s[:-1]) > 1e-6).any(axis=1)
    jumps_km = strata.top_km[1:][jumps].astype(np.float64)
    slabs = _slabs(strata, branch)
    return flat, Profile(cast(Any, slabs), _reaches(slabs), moho_km, rg_km_s, jumps_km)


def _slabs(strata: Strata, branch: NDArray[np.int64]) -> NDArray[np.void]:
    top_km, top_km_s, bottom_km_s = strata
    if strata.is_graded()[0]:
        top_km, branch = np.r_[0.0, top_km], np.r_[branch[0], branch]
        top_km_s, bottom_km_s = (
            np.vstack([top_km_s[:1], each]) for each in (top_km_s, bottom_km_s)
        )
    edges_km = np.r_[-_ENDLESS_KM, top_km[1:], _ENDLESS_KM]
    slabs = Slab.zeros(2, len(top_km))
    slabs["top_km"] = edges_km[:-1], -edges_km[:0:-1]
    slabs["bottom_km"] = edges_km[1:], -edges_km[-2::-1]
    slabs["top_km_s"] = top_km_s, bottom_km_s[::-1]
    gradient = (bottom_km_s - top_km_s) / np.diff(edges_km)[:, None]
    slabs["gradient"] = gradient, -gradient[::-1]
    slabs["branch"] = branch, branch[::-1]
    slows = (gradient < 0).any() or (top_km_s[1:] < bottom_km_s[:-1]).any()
    return slabs if slows else slabs[:1]


def _reaches(slabs: NDArray[np.void]) -> Floats:
    """Return `Profile.legs_km`, and set each slab's folds."""
    n_rows, count = slabs.shape
    legs_km = np.zeros((n_rows, count, 2, count))
    slabs["fold_km"] = math.inf
    for row, wave in np.ndindex(n_rows, 2):
        own = slabs[row]
        thickness_km, tops = own["bottom_km"] - own["top_km"], own["top_km_s"][:, wave]
        gradient = own["gradient"][:, wave]
        bottoms = tops + gradient * thickness_km
        for k in range(1, count):
            # Rays that turn from the slab's top to its bottom, evenly spaced in their offset there.
            arcs = np.sqrt(max(bottoms[k] ** 2 - tops[k] ** 2, 0)) * np.linspace(0, 1, _FOLD_RAYS)
            first, last = (
                np.sqrt(np.maximum(arcs[:, None] ** 2 + (tops[k] ** 2 - each[:k] ** 2), 1e-18))
                for each in (tops, bottoms)
            )
            offsets_km = (thickness_km * (tops + bottoms))[:k] / (first + last)
            turning_km = arcs / gradient[k] if gradient[k] > 0 else 0 * arcs
            from_km = np.append(offsets_km[-1, 1:], turning_km[-1])
            legs_km[row, k, wave, :k] = np.cumsum(from_km[::-1])[::-1]
            smooth = gradient[k - 1] > 0 and abs(bottoms[k - 1] - tops[k]) < 1e-9
            if smooth and max(tops[:k].max(), bottoms[:k].max()) < tops[k] + 1e-9:
                whole_km = offsets_km[:, 1:].sum(axis=1) + turning_km
                fold_km = (np.maximum.accumulate(whole_km) - whole_km).max()
                own["fold_km"][k, wave] = _FOLD_MARGIN * fold_km
                own["fold_km_km"][k, wave] = tops[0] * (1 / first[0, 0] - 1 / first[-1, 0])
    return legs_km.ravel()


def described(table: pd.DataFrame, vs_words: str) -> str:
    """How a completed table was understood."""
    strata = strata_of(table)
    count, n_graded = len(strata.top_km), int(strata.is_graded().sum())
    shape = "a half-space" if count == 1 else f"{count} layers of constant speed"
    if n_graded:
        shape = f"{counted(n_graded, 'linear gradient')} between nodes"
        shape += f" and {counted(count - n_graded - 1, 'constant layer')}" * (count > n_graded + 1)
    parts = [shape, vs_words]
    conrad, moho = _boundaries(table, strata)
    parts += [f"Pb from {strata.top_km[conrad]:g} km"] if conrad < moho else []
    parts += [f"Pn from {strata.top_km[moho]:g} km"] if moho < count else []
    if is_hung(table):
        parts.append(
            "hung from the mean level of the five nearest stations, all sensors on its top"
        )
    return "; ".join(parts)
