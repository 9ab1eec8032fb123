"""The rays that ObsPy's TauP samples in a spherical model, sorted into continuous sheets."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from obspy.taup.taup_create import TauPCreate

from hypocentre.geodesy import MEAN_RADIUS_KM, Floats
from hypocentre.phases import arriving_wave
from hypocentre.traveltime.spherical.paths import Fan, Source, sampled_rays

UPPER_MANTLE_BASE_KM = 410.0
CRUSTAL_REACH_DEG = 10.0  # bulletins report Pg and Sg this far, past the last direct ray
DIFFRACTION_DEG = 60.0  # as in TauP

# Phases that turn in the mantle or crust, and so have a sheet for each shell.
_TURNING = ("pP", "sP", "sS", "PP", "SS")
# Phases with one sheet, and TauP's names for them.
_SINGLE = {name: name for name in ("PcP", "ScP", "PcS", "ScS", "PKiKP", "SKS")} | {
    "PKPdf": "PKIKP",
    "pPKPdf": "pPKIKP",
}


class Shell(NamedTuple):
    """A range of depth, the rays that turn in it (s/deg) and their suffix: g, b, n or none."""

    top_km: float
    bottom_km: float
    least_s_deg: float
    most_s_deg: float
    suffix: str


class Arrivals(NamedTuple):
    """A sheet's earliest ray at each of some distances."""

    time_s: Floats
    slowness_s_deg: Floats
    upgoing: NDArray[np.bool_]


@dataclass(frozen=True)
class Curve:
    """A sheet at one source depth, as pairs of neighbouring rays (arrays of shape (n, 2))."""

    distance_deg: Floats
    time_s: Floats
    slowness_s_deg: Floats
    upgoing: NDArray[np.bool_]
    paths: dict[bool, Any]  # TauP's phase for the rays that leave upward, and for the others
    start_deg: float
    end_deg: float

    def at(self, distance_deg: Floats) -> Arrivals:
        """Interpolate T² between rays. Past its ends, the curve goes on along its tangent."""
        inside_deg = np.clip(distance_deg, self.distance_deg.min(), self.distance_deg.max())
        first_deg, last_deg = self.distance_deg.T
        share = (inside_deg[:, None] - first_deg) / (last_deg - first_deg)
        first, last = self.time_s.T**2
        first_slope, last_slope = (2 * self.time_s * self.slowness_s_deg).T * (last_deg - first_deg)
        cubic = first_slope + last_slope - 2 * (last - first)
        quadratic = last - first - first_slope - cubic
        squares = first + share * (first_slope + share * (quadratic + share * cubic))
        slopes = (first_slope + share * (2 * quadratic + 3 * share * cubic)) / (
            last_deg - first_deg
        )

        pair = np.where((share >= 0) & (share <= 1), squares, np.inf).argmin(axis=1)
        chosen = np.arange(len(pair)), pair
        time_s = np.sqrt(squares[chosen])
        bounds = np.sort(self.slowness_s_deg[pair]).T
        slowness_s_deg = np.clip(slopes[chosen] / (2 * time_s), *bounds)
        time_s += slowness_s_deg * (distance_deg - inside_deg)
        return Arrivals(time_s, slowness_s_deg, self.upgoing[pair])


class Sheet(NamedTuple):
    """Names a sheet: its branch, and which of the branch's shells it turns in."""

    branch: str
    shell: int = 0


class RayModel:
    """A table of depth nodes, as `whole_earth` gives it, prepared by TauP."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table
        self.taup = _tau_model(table)
        self._rays_s_rad = sampled_rays(self.taup)
        self.moho_km = float(table["depth_km"][table["boundary"] == "mantle"].iloc[0])
        self.shells = {wave: self._shells(wave) for wave in "PS"}

    def slowness_s_km(self, wave: str, depth_km: float) -> float:
        """The slowness of P or S just below a depth."""
        return 1 / float(self.taup.s_mod.v_mod.evaluate_below(depth_km, wave)[0])

    def curves(self, depth_km: float) -> dict[Sheet, Curve]:
        """Every sheet that exists for a source at this depth."""
        source = Source(self.taup, self._rays_s_rad, depth_km)
        found = dict(self._direct("P", source)) | dict(self._direct("S", source))
        for name in _TURNING:
            fan = source.fan(name)
            for index, shell in enumerate(self.shells[arriving_wave(name)]):
                found[Sheet(name, index)] = _curve([_turning_in(shell, fan)])
        for branch, name in _SINGLE.items():
            found[Sheet(branch)] = _curve([source.fan(name)])
        fan = source.fan("PKP")
        nearest = fan.distance_deg == fan.distance_deg.min(initial=np.inf)
        past_caustic = nearest[:, 0].cumsum() > 0
        found[Sheet("PKPab")] = _curve([fan.only(~past_caustic)])
        found[Sheet("PKPbc")] = _curve([fan.only(past_caustic)])
        return {sheet: curve for sheet, curve in found.items() if curve}

    def _direct(self, wave: str, source: Source) -> Iterator[tuple[Sheet, Curve | None]]:
        """Up-going rays belong to the shell of the source, as in the IASPEI list."""
        up, down = source.fan(wave.lower()), source.fan(wave)
        curve = None
        for index, shell in enumerate(self.shells[wave]):
            fans = [_turning_in(shell, down)]
            if shell.top_km <= source.depth_km < shell.bottom_km:
                fans.append(up)
            curve = _curve(fans, CRUSTAL_REACH_DEG if shell.suffix in ("g", "b") else 0.0)
            yield Sheet(wave + shell.suffix, index), curve
        if curve:
            yield Sheet(f"{wave}diff"), _diffracted(curve)

    def _shells(self, wave: str) -> list[Shell]:
        layers = self.taup.s_mod.v_mod.layers
        layers = layers[layers["top_depth"] < self.taup.cmb_depth]
        depth_km = np.column_stack([layers["top_depth"], layers["bot_depth"]])
        speed = np.column_stack(
            [layers[f"{end}_{wave.lower()}_velocity"] for end in ("top", "bot")]
        )
        grazing_s_deg = np.radians(MEAN_RADIUS_KM - depth_km) / speed
        conrad_km = _conrad_km(layers, self.moho_km)
        named_km = [0.0, conrad_km, self.moho_km, self.taup.cmb_depth]
        edges_km = np.union1d(named_km, _breaks_km(depth_km, grazing_s_deg))
        base_km = edges_km[np.abs(edges_km - UPPER_MANTLE_BASE_KM).argmin()]
        if abs(base_km - UPPER_MANTLE_BASE_KM) > 50:
            base_km = depth_km.flat[np.abs(depth_km - UPPER_MANTLE_BASE_KM).argmin()]
        bases_km = [conrad_km, self.moho_km, base_km]

        def least_above(depth: float, *, far_side: bool) -> float:
            top_km, bottom_km = depth_km.T
            reached = [(top_km < depth) | (far_side & (top_km == depth)), bottom_km <= depth]
            return float(grazing_s_deg[np.column_stack(reached)].min())

        return [
            Shell(
                top_km,
                bottom_km,
                least_above(bottom_km, far_side=False),
                least_above(top_km, far_side=True),
                ("g", "b", "n", "")[np.searchsorted(bases_km, bottom_km)],
            )
            for top_km, bottom_km in pairwise(np.union1d(edges_km, [base_km]).tolist())
        ]


def _tau_model(table: pd.DataFrame) -> Any:
    lines = []
    for node in table.itertuples():
        lines += [node.boundary] if node.boundary else []
        lines += [f"{node.depth_km} {node.vp_km_s} {node.vs_km_s} {node.density_g_cm3}"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.nd")
        path.write_text("\n".join(map(str, lines)) + "\n")
        creator = TauPCreate(str(path), None)
        return creator.create_tau_model(creator.load_velocity_model())


def _conrad_km(layers: Any, moho_km: float) -> float:
    """The largest step in Vp in the lower two thirds of the crust; the Moho if there is none."""
    depth_km = layers["top_depth"][1:]
    step_km_s = layers["top_p_velocity"][1:] - layers["bot_p_velocity"][:-1]
    step_km_s *= (depth_km >= moho_km / 3) & (depth_km < moho_km)
    return float(depth_km[step_km_s.argmax()] if step_km_s.max() > 0 else moho_km)


def _breaks_km(depth_km: Floats, grazing_s_deg: Floats) -> Floats:
    """Depths that fold or tear a travel-time curve, given r/v at each layer's top and bottom.

    These are steps in speed, sharp rises of its gradient, and the edges of low-velocity zones.
    """
    fall = -np.diff(grazing_s_deg)[:, 0] / np.diff(depth_km)[:, 0]
    stepped = grazing_s_deg[1:, 0] != grazing_s_deg[:-1, 1]
    steepens = (fall[1:] > 1.5 * fall[:-1]) & (fall[:-1] > 0)
    reverses = (fall[1:] <= 0) & (fall[:-1] > 0)
    lid_s_deg = np.minimum.accumulate(grazing_s_deg.ravel())[::2]
    ends_zone = (grazing_s_deg[:, 0] > lid_s_deg) & (grazing_s_deg[:, 1] < lid_s_deg)
    zone_ends_km = (
        depth_km[ends_zone, 0] + (grazing_s_deg[:, 0] - lid_s_deg)[ends_zone] / fall[ends_zone]
    )
    return np.union1d(depth_km[1:, 0][stepped | steepens | reverses], zone_ends_km)


def _turning_in(shell: Shell, fan: Fan) -> Fan:
    middle_s_deg = fan.slowness_s_deg.mean(axis=1)
    return fan.only((shell.least_s_deg < middle_s_deg) & (middle_s_deg < shell.most_s_deg))


def _curve(fans: list[Fan], reach_deg: float = 0.0) -> Curve | None:
    paths = {fan.phase.name.islower(): fan.phase for fan in fans}
    upgoing = np.repeat(list(paths), [len(fan.time_s) for fan in fans])
    if not len(upgoing):
        return None
    distance_deg, time_s, slowness_s_deg = np.concatenate([fan[1:] for fan in fans], axis=1)
    end_deg = max(distance_deg.max(), reach_deg)
    return Curve(distance_deg, time_s, slowness_s_deg, upgoing, paths, distance_deg.min(), end_deg)


def _diffracted(deepest: Curve) -> Curve:
    """The wave that goes on along the core from the ray that grazes it."""
    grazing = np.where(deepest.upgoing[:, None], np.inf, deepest.slowness_s_deg).argmin()
    start_deg, slowness_s_deg = (
        deepest.distance_deg.flat[grazing],
        deepest.slowness_s_deg.flat[grazing],
    )
    arc_deg = np.array([[0.0, DIFFRACTION_DEG]])
    return Curve(
        start_deg + arc_deg,
        deepest.time_s.flat[grazing] + slowness_s_deg * arc_deg,
        np.full((1, 2), slowness_s_deg),
        np.array([False]),
        deepest.paths,
        start_deg,
        start_deg + DIFFRACTION_DEG,
    )
