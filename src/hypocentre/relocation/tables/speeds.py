"""The speeds that were learnt, as tables: in 3-D, and as a profile with depth."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.ndimage import uniform_filter

from hypocentre.arrays import Floats
from hypocentre.geodesy import KM_PER_DEG, displaced
from hypocentre.joint.earth.medium import Axes
from hypocentre.joint.earth.nodes import interpolation, thinned
from hypocentre.joint.earth.speeds import Earth, resampled
from hypocentre.joint.solution import Solution
from hypocentre.location.term_grid import Plane
from hypocentre.relocation.errors import UNDERSTATED

_WAVES = ("vp", "vs")
# No rock has a lower Vp/Vs; and no table of speeds may have a higher speed, in km/s.
_LEAST_VP_VS, _FASTEST_KM_S = 1.2, 20.0
# A profile is given where rays spend this part of their time, at every so-manyth node.
_SAMPLED, _PROFILE_EVERY = 5e-4, 6


def model3d_table(solution: Solution, checkers: Floats | None = None) -> pd.DataFrame | None:
    """A row per node, in degrees; None if no speeds were learnt.

    `checkers` has relative changes of slowness by wave and node: those put in, and those recovered.
    """
    corrections, plane = solution.state.corrections, solution.design.problem.plane
    if (earth := corrections.earth) is None:
        return None
    medium = earth.medium(corrections.nodes[..., 0])
    axes = medium.axes._replace(z=thinned(medium.axes.profile))
    factor = medium.factor.reshape(2, *(len(axis.nodes_km) for axis in medium.axes[:3]))
    speeds = _physical(
        resampled(factor.astype(float), medium.axes, axes)
        / medium.slowness_s_km[:, None, None, ::2]
    )

    volume, profile = earth.parts(corrections.nodes[..., 1:])
    errors = _on(volume, earth, axes) + profile[:, None, None, ::2]
    truths = earth.prior.at_nodes((corrections.draws * corrections.deviations)[: earth.prior.count])
    # Few simulations give a rough variance, which is smoothed over the nearest nodes.
    left, whole = (
        uniform_filter((each**2).mean(axis=-1), (1, 3, 3, 1), mode="nearest")
        for each in (volume, earth.parts(truths[..., 1:])[0])
    )
    variances = uniform_filter((errors**2).mean(axis=-1), (1, 3, 3, 3), mode="nearest")
    # Add the structure that is too fine for the nodes, as strong as the finest on them.
    variances = UNDERSTATED**2 * variances + solution.finest_structure**2
    columns = {
        "{}_km_s": speeds,
        "{}_error_km_s": speeds**2
        * earth.start.slowness_s_km[:, None, None, ::2]
        * np.sqrt(np.maximum(variances, 0.0)),
        "{}_resolution": _on((1 - left / whole).clip(0, 1), earth, axes),
    }
    named = {
        name.format(wave): each[i]
        for name, each in columns.items()
        for i, wave in enumerate(_WAVES)
    }
    if checkers is not None:
        given, found = (-100 * _on(earth.parts(each)[0], earth, axes) for each in checkers)
        named |= {"checker_pct": given[0], "vp_checker_pct": found[0], "vs_checker_pct": found[1]}
    return _in_degrees(named, axes, plane)


def _on(volume: Floats, earth: Earth, axes: Axes) -> Floats:
    return resampled(volume, earth.axes, axes)


def _physical(speeds_km_s: Floats) -> Floats:
    vp_km_s = np.minimum(speeds_km_s[0], _FASTEST_KM_S)
    return np.array([vp_km_s, np.minimum(speeds_km_s[1], vp_km_s / _LEAST_VP_VS)])


def _in_degrees(columns: dict[str, Floats], axes: Axes, plane: Plane) -> pd.DataFrame:
    """Columns by x, y and depth, on the meridians and parallels through the plane's own axes."""
    x_km, y_km, depth_km = (axis.nodes_km for axis in axes[:3])
    latitude = displaced(*plane, 0 * y_km, y_km)[0]
    km_per_deg = KM_PER_DEG * np.cos(np.radians(plane.latitude))
    longitude = plane.longitude + x_km / km_per_deg
    # The parallel nearest the pole is the shortest, and must still span the whole model.
    longitude[[0, -1]] = plane.longitude + x_km[[0, -1]] / (
        KM_PER_DEG * np.cos(np.radians(latitude)).min()
    )
    nodes = np.meshgrid(longitude.round(8), latitude.round(8), indexing="ij")
    points_km = plane.points_km(nodes[1].ravel(), nodes[0].ravel(), 0 * nodes[0].ravel())
    by_x, by_y = interpolation(x_km, points_km[:, 0]), interpolation(y_km, points_km[:, 1])
    weights = sparse.csr_array((by_x[:, :, None] * by_y[:, None]).reshape(len(points_km), -1))
    return pd.DataFrame(
        {
            "longitude": nodes[0].repeat(len(depth_km)),
            "latitude": nodes[1].repeat(len(depth_km)),
            "depth_km": np.tile(depth_km.round(7), len(points_km)),
            **{
                name: (weights @ each.reshape(-1, len(depth_km))).ravel().round(5)
                for name, each in columns.items()
            },
        }
    )


def profile_table(solution: Solution) -> pd.DataFrame:
    """Vp and Vs with depth, averaged where the rays run, over the depths that they reach."""
    corrections = solution.state.corrections
    earth = corrections.earth
    assert earth is not None
    medium = earth.medium(corrections.nodes[..., 0])
    volume_s, profile_s = earth.parts(
        solution.fit.equations.traced.derivatives_s.sum(axis=0).reshape(2, -1)
    )
    weights = volume_s.sum(axis=0) + 1e-9 * volume_s.max()
    factor = (medium.factor.reshape(volume_s.shape) * weights).sum(axis=(1, 2)) / weights.sum(
        axis=(0, 1)
    )
    depth_km = earth.axes.profile.nodes_km
    speeds = _physical(
        factor @ interpolation(earth.axes.z.nodes_km, depth_km).T / medium.slowness_s_km
    )
    sampled = np.flatnonzero(profile_s.sum(axis=0) > _SAMPLED * profile_s.sum())
    rows = np.unique([*range(sampled[0], sampled[-1], _PROFILE_EVERY), sampled[-1]])
    decimals = 2 - int(np.floor(np.log10(np.diff(depth_km).min())))
    table = pd.DataFrame(
        {
            "depth_km": depth_km.round(decimals),
            "vp_km_s": speeds[0].round(3),
            "vs_km_s": speeds[1].round(3),
        }
    )
    return table.iloc[rows].reset_index(drop=True).assign(interpolation="linear")
