"""The rays that ObsPy's TauP samples in a spherical model, sorted into continuous sheets."""

import tempfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from obspy.taup.taup_create import TauPCreate

from hypocentre.arrays import Floats
from hypocentre.geodesy import KM_PER_DEG, MEAN_RADIUS_KM
from hypocentre.phases import OCEAN_KM, arriving_wave
from hypocentre.traveltime.spherical.curve import Curve, curve_through, diffracted
from hypocentre.traveltime.spherical.paths import Fan, Source, sampled_rays

UPPER_MANTLE_BASE_KM = 410.0
CRUSTAL_REACH_DEG = 10.0  # bulletins report Pg and Sg this far, past the last direct ray
WATER_KM_S = 1.5

# Phases that turn in the mantle or crust, and so have a sheet for each shell.
_TURNING = ("pP", "sP", "sS", "PP", "SS", "PPP", "SSS")
# Phases with one sheet.
_SINGLE = ("PcP", "ScP", "PcS", "ScS", "PKiKP", "SKS")
# Phases with the branches ab, bc and df, and TauP's names for them.
_CORE = {name: name for name in ("PKP", "pPKP", "sPKP", "SKP", "PKKP")} | {"P'P'": "PKPPKP"}
_LONG_WAY_ROUND = ("PKKP", "P'P'")


class Shell(NamedTuple):
    """A range of depth, the rays that turn in it (s/deg) and their suffix: g, b, n or none."""

    top_km: float
    bottom_km: float
    least_s_deg: float
    most_s_deg: float
    suffix: str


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
                found[Sheet(name, index)] = curve_through([_turning_in(shell, fan)])
        found |= {Sheet(name): curve_through([source.fan(name)]) for name in _SINGLE}
        # A Moho that is only a gradient reflects nothing.
        if depth_km < self.moho_km and self.moho_km in self.taup.get_branch_depths():
            for wave in "PS":
                fan = source.fan(f"{wave}v{self.moho_km}{wave}")
                found[Sheet(f"{wave}m{wave}")] = curve_through([fan])
        found |= dict(self._off_the_sea(source))
        for name in _CORE:
            found |= dict(_core_branches(name, source))
        return {sheet: curve for sheet, curve in found.items() if curve}

    def _direct(self, wave: str, source: Source) -> Iterator[tuple[Sheet, Curve | None]]:
        """Up-going rays belong to the shell of the source, as in the IASPEI list."""
        up, down = source.fan(wave.lower()), source.fan(wave)
        curve = None
        for index, shell in enumerate(self.shells[wave]):
            fans = [_turning_in(shell, down)]
            if shell.top_km <= source.depth_km < shell.bottom_km:
                fans.append(up)
            curve = curve_through(fans, CRUSTAL_REACH_DEG if shell.suffix in ("g", "b") else 0.0)
            yield Sheet(wave + shell.suffix, index), curve
        if curve:
            yield Sheet(f"{wave}diff"), diffracted(curve)

    def _off_the_sea(self, source: Source) -> Iterator[tuple[Sheet, Curve | None]]:
        """pwP: the rays of pP that reach the mantle, with water for rock where they bounce."""
        slices_km = OCEAN_KM * np.linspace(0.05, 0.95, 10)
        rock_s_km = float(np.mean([self.slowness_s_km("P", depth) for depth in slices_km]))
        fan = source.fan("pP")
        fan = fan.only(fan.slowness_s_deg.max(axis=1) < rock_s_km * KM_PER_DEG)
        for index, shell in enumerate(self.shells["P"]):
            if shell.top_km >= self.moho_km:
                wet = _turning_in(shell, fan).through(2 * OCEAN_KM, 1 / WATER_KM_S)
                yield Sheet("pwP", index), curve_through([wet.through(-2 * OCEAN_KM, rock_s_km)])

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
    lines: list[str] = []
    for node in table.itertuples():
        lines += [str(node.boundary)] if node.boundary and lines else []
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


def _core_branches(name: str, source: Source) -> Iterator[tuple[Sheet, Curve | None]]:
    """The caustic parts ab from bc in the outer core, and df goes through the inner core."""
    outer, inner = source.fan(_CORE[name]), source.fan(_CORE[name].replace("K", "KIK"))
    first_deg, last_deg = outer.distance_deg.T
    nearest_deg, outward = outer.distance_deg.min(initial=np.inf), last_deg > first_deg
    past_caustic = (first_deg == nearest_deg).cumsum() > 0
    # A roughly tabulated core, as in jb, folds the curve once more just before the caustic.
    past_fold = (outward & (first_deg <= 1.01 * nearest_deg)).cumsum() > 0
    fans = {
        Sheet(f"{name}ab"): outer.only(~past_fold),
        Sheet(f"{name}bc"): outer.only(past_caustic),
        Sheet(f"{name}bc", 1): outer.only(past_fold & ~past_caustic & outward),
        Sheet(f"{name}df"): inner,
    }
    for sheet, fan in fans.items():
        yield sheet, curve_through([fan.from_behind() if name in _LONG_WAY_ROUND else fan])


def _turning_in(shell: Shell, fan: Fan) -> Fan:
    middle_s_deg = fan.slowness_s_deg.mean(axis=1)
    return fan.only((shell.least_s_deg < middle_s_deg) & (middle_s_deg < shell.most_s_deg))
