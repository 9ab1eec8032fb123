"""Rays through the thin slowness layers into which ObsPy's TauP divides a model.

TauP chooses the layers, the ray parameters and each phase's legs. The sums along rays are made
here, because in a few of its own TauP counts a low-velocity zone that the ray never enters.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from obspy.taup.seismic_phase import SeismicPhase

from hypocentre.arrays import Floats
from hypocentre.geodesy import KM_PER_DEG, MEAN_RADIUS_KM

_ARC_STEPS = 20
_REFINEMENTS = 6
_WIDEST_LEG_RAD = np.radians(1.25)


class Fan(NamedTuple):
    """A phase's rays from one source, as pairs of neighbours: each array has shape (n, 2)."""

    phase: Any
    distance_deg: Floats
    time_s: Floats
    slowness_s_deg: Floats

    def only(self, chosen: NDArray[np.bool_]) -> "Fan":
        """Some of the pairs."""
        return Fan(self.phase, *(values[chosen] for values in self[1:]))

    def from_behind(self) -> "Fan":
        """Rays that go over halfway round, by the station's distance: the nearer, the later."""
        return Fan(self.phase, 360 - self.distance_deg, self.time_s, -self.slowness_s_deg)

    def through(self, thickness_km: float, slowness_s_km: float) -> "Fan":
        """With a crossing of a thin layer at the surface added, or taken away if negative."""
        along_s_km = self.slowness_s_deg / KM_PER_DEG
        km_per_s_km = thickness_km / np.sqrt(slowness_s_km**2 - along_s_km**2)
        return self._replace(
            distance_deg=self.distance_deg + km_per_s_km * along_s_km / KM_PER_DEG,
            time_s=self.time_s + km_per_s_km * slowness_s_km**2,
        )


class Source:
    """The rays from one depth."""

    def __init__(self, taup: Any, rays_s_rad: Floats, depth_km: float) -> None:
        self.depth_km = depth_km
        self._taup = taup.depth_correct(depth_km)
        rays_s_rad = np.union1d(rays_s_rad, self._taup.ray_params)[::-1]
        self._pairs_s_rad = np.column_stack([rays_s_rad[:-1], rays_s_rad[1:]])
        self._sums = _branch_sums(self._taup, rays_s_rad)

    def fan(self, name: str) -> Fan:
        """The rays of a phase, by TauP's name for it."""
        phase = SeismicPhase(name, self._taup)
        angle_rad, time_s = np.einsum(
            "wb,wqreb->qre", phase.calc_branch_mult(self._taup), self._sums
        )
        most_s_rad, least_s_rad = self._pairs_s_rad.T
        return Fan(phase, np.degrees(angle_rad), time_s, np.radians(self._pairs_s_rad)).only(
            (most_s_rad <= phase.ray_param.max(initial=0))
            & (least_s_rad >= phase.ray_param.min(initial=np.inf))
            & (angle_rad[:, 0] != angle_rad[:, 1])
        )


def sampled_rays(taup: Any) -> Floats:
    """TauP's ray parameters (s/rad), and more where it leaves a gap, as above a slow zone."""
    rays_s_rad = np.unique(taup.ray_params)[::-1]
    for _ in range(_REFINEMENTS):
        angle_rad = _branch_sums(taup, rays_s_rad)[:, 0].sum(axis=-1)
        wide = np.ptp(angle_rad, axis=-1).max(axis=0) > _WIDEST_LEG_RAD
        added_s_rad = rays_s_rad[:-1] + np.diff(rays_s_rad) / 3
        rays_s_rad = np.union1d(rays_s_rad, added_s_rad[wide])[::-1]
    return rays_s_rad


def ray_paths(phase: Any, slowness_s_rad: Floats, distance_rad: Floats) -> Floats:
    """The rise (km), angle (rad) and time (s) of each step of some rays, given as columns.

    Whatever distance a ray lacks, as a diffracted one does, it covers at its first turning point.
    """
    taup = phase.tau_model
    crossings = {is_p: _crossings(taup, is_p, slowness_s_rad) for is_p in set(phase.wave_type)}
    legs = []
    for number, down, is_p in zip(phase.branch_seq, phase.down_going, phase.wave_type, strict=True):
        top_km, lid_s_rad, steps = crossings[is_p]
        within = _within(taup.get_tau_branch(number, is_p), top_km)
        steps = np.where(slowness_s_rad < lid_s_rad[within], steps[..., within], 0)
        legs.append(steps * [[[-1]], [[1]], [[1]]] if down else steps[..., ::-1])
    lacking_rad = distance_rad - sum(leg[1].sum(axis=1, keepdims=True) for leg in legs)
    arc = np.array([0 * lacking_rad, lacking_rad, slowness_s_rad * lacking_rad]) / _ARC_STEPS
    downs = list(phase.down_going)
    turn = downs.index(False, downs.index(True)) if True in downs else 0
    return np.concatenate([*legs[:turn], arc.repeat(_ARC_STEPS, axis=2), *legs[turn:]], axis=2)


def _branch_sums(taup: Any, rays_s_rad: Floats) -> Floats:
    """Sums by wave (P, S), quantity (angle, time), pair of rays, ray, and TauP's depth branch.

    A ray that grazes the lid of a low-velocity zone is two rays: one turns and one goes on.
    """
    sums = []
    for is_p in (True, False):
        top_km, lid_s_rad, steps = _crossings(taup, is_p, rays_s_rad[:, None])
        going_on = np.where(rays_s_rad[:-1, None] <= lid_s_rad, steps[1:, :-1], 0)
        turning = np.where(rays_s_rad[1:, None] < lid_s_rad, steps[1:, 1:], 0)
        within = np.array([_within(branch, top_km) for branch in taup.tau_branches[0]], float)
        sums.append(np.stack([going_on @ within.T, turning @ within.T], axis=2))
    return np.array(sums)


def _within(branch: Any, top_km: Floats) -> NDArray[np.bool_]:
    return np.asarray((top_km >= branch.top_depth) & (top_km < branch.bot_depth))


def _crossings(taup: Any, is_p: bool, ray_s_rad: Floats) -> tuple[Floats, Floats, Floats]:
    """Each layer's top, the largest ray parameter that gets there, and the rays' steps in it.

    Where η = r/v varies as r^B, a ray of parameter p covers the angle Δ[arccos(p/η)] / B in the
    time Δ[√(η² − p²)] / B. The steps are the rise, the angle and the time, by ray and layer.
    """
    layers = taup.s_mod.p_layers if is_p else taup.s_mod.s_layers
    layers = layers[layers["bot_depth"] > layers["top_depth"]]
    top_km = layers["top_depth"]
    radius_km = MEAN_RADIUS_KM - np.array([top_km, layers["bot_depth"]])
    grazing_s_rad = np.array([layers["top_p"], layers["bot_p"]])
    # The mantle's lid does not hold in the core, which SKS enters as a P wave.
    parts = np.split(grazing_s_rad.T.ravel(), [2 * np.searchsorted(top_km, taup.cmb_depth)])
    lid_s_rad = np.concatenate([np.minimum.accumulate(part) for part in parts])[::2]

    ends_s_rad = np.maximum(grazing_s_rad[:, None], ray_s_rad)
    vertical_s_rad = np.sqrt(ends_s_rad**2 - ray_s_rad**2)
    ends = np.array([ends_s_rad, np.arctan2(vertical_s_rad, ray_s_rad), vertical_s_rad])
    logarithms = np.log(np.maximum([radius_km, grazing_s_rad], 1e-300))
    per_power = np.diff(logarithms[0], axis=0) / np.diff(logarithms[1], axis=0)
    per_power[:, -1] = 1.0  # at the centre, where both logarithms diverge
    km_per_s_rad = np.diff(radius_km, axis=0) / np.diff(grazing_s_rad, axis=0)
    return top_km, lid_s_rad, (ends[:, 0] - ends[:, 1]) * [km_per_s_rad, per_power, per_power]
