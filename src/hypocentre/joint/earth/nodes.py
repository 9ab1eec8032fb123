"""Where the learnt speeds have their nodes: closest under the network and near the surface."""

import numpy as np
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.joint.earth.medium import Axes, Axis, axis_of

# In typical paths. This is near the width of a ray's Fresnel zone, below which structure heals.
ACROSS = 1 / 14
# Speed changes fastest with depth, and most of all near the surface. The profile's step starts at
# this, and doubles by half a path down. Every sixth of its nodes is a level of the 3-D part.
_DOWN, _DOUBLING, LEVEL_EVERY = 1 / 120, 1 / 2, 6
# Beyond the network each cell is so much wider than the last.
_GROWTH = 1.8
# In typical paths: the depth within which the rise of speed levels off towards the ground.
SOIL = 1 / 25
_FEWEST_CELLS, _MOST_CELLS = 8, 44
_RAYS_PER_COLUMN = 16


def axes_for(foci_km: Floats, sensors_km: Floats, range_km: float) -> Axes:
    """Axes that hold every ray. The arguments have the two ends of each, east, north and down."""
    lengths_km = np.linalg.norm(foci_km - sensors_km, axis=1)
    # The even part holds nearly all the foci, and the sensors that are near them.
    near = np.vstack([foci_km, sensors_km[lengths_km <= np.quantile(lengths_km, 0.6)]])[:, :2]
    low_km, high_km = np.quantile(near, [0.005, 0.995], axis=0)
    cells = np.clip(np.sqrt(len(lengths_km) / _RAYS_PER_COLUMN), _FEWEST_CELLS, _MOST_CELLS)
    widths_km = np.maximum(high_km - low_km, range_km)
    step_km = max(ACROSS * range_km, np.sqrt(widths_km.prod()) / cells)
    ends_km = np.vstack([foci_km, sensors_km])
    x, y = (
        _across((low_km[i] + high_km[i]) / 2, widths_km[i], step_km, ends_km[:, i], range_km)
        for i in range(2)
    )
    step_km = _DOWN * range_km
    top_km = min(sensors_km[:, 2].min(), np.quantile(foci_km[:, 2], 0.005)) - 2 * step_km
    # A first arrival seldom dives below a quarter of its length.
    bottom_km = max(np.quantile(foci_km[:, 2], 0.995), sensors_km[:, 2].max()) + range_km / 3
    bottom_km = max(bottom_km, top_km + np.quantile(lengths_km, 0.99) / 4)
    steps = [0]
    while steps[-1] * step_km < bottom_km - top_km or len(steps) % LEVEL_EVERY != 1:
        steps.append(steps[-1] + round(1 + steps[-1] * _DOWN / _DOUBLING))
    depths = np.array(steps)
    z, profile = (axis_of(top_km, step_km, each) for each in (depths[::LEVEL_EVERY], depths))
    return Axes(x, y, z, profile)


def _across(
    middle_km: float, width_km: float, step_km: float, ends_km: Floats, range_km: float
) -> Axis:
    count = int(np.ceil(width_km / step_km))
    first_km = middle_km - count * step_km / 2
    before = _padding((first_km - ends_km.min() + range_km / 4) / step_km)
    after = _padding((ends_km.max() + range_km / 4 - first_km) / step_km - count)
    steps = np.concatenate([-before[::-1], np.arange(count + 1), count + after])
    return axis_of(first_km + steps[0] * step_km, step_km, steps - steps[0])


def _padding(needed: float) -> NDArray[np.int64]:
    steps = [1]
    while steps[-1] < needed:
        steps.append(steps[-1] + round(_GROWTH ** len(steps)))
    return np.array(steps)


def log_depth(depths_km: Floats, ground_km: float, range_km: float) -> Floats:
    """ln(depth below the ground), in which ln(speed) is nearly linear as pressure closes cracks."""
    below = np.maximum((depths_km - ground_km) / range_km, -SOIL / 3)
    return np.asarray(np.log(below + SOIL))


def halved(axis: Axis) -> Axis:
    """The axis with another node in the middle of each cell."""
    steps = np.rint(2 * (axis.nodes_km - axis.nodes_km[0]) * axis.steps_per_km).astype(np.int64)
    both = np.sort(np.append(steps, (steps[1:] + steps[:-1]) // 2))
    return axis_of(float(axis.nodes_km[0]), 0.5 / axis.steps_per_km, both)


def thinned(axis: Axis) -> Axis:
    """The axis with every other node."""
    steps = np.rint((axis.nodes_km[::2] - axis.nodes_km[0]) * axis.steps_per_km).astype(np.int64)
    return axis_of(float(axis.nodes_km[0]), 1 / axis.steps_per_km, steps)


def interpolation(from_km: Floats, to_km: Floats) -> Floats:
    """The matrix that takes values at some nodes to others, linearly."""
    return np.column_stack([np.interp(to_km, from_km, unit) for unit in np.eye(len(from_km))])
