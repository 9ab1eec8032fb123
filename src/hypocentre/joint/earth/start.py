"""The model that was given, on the nodes of the one that is learnt."""

from typing import NamedTuple

import numpy as np

from hypocentre.arrays import Floats
from hypocentre.geodesy import displaced
from hypocentre.joint.earth.medium import Axes
from hypocentre.joint.earth.nodes import SOIL, halved, log_depth, thinned
from hypocentre.location.term_grid import Plane
from hypocentre.traveltime.layered.profiles import strata_of
from hypocentre.traveltime.model import Model

# A step in speed is spread over no more than this part of a typical path, on each side.
_WIDEST_RAMP = 1 / 8
# In the top kilometres of rock, speed goes as depth to a power of 0.1 to 0.2.
_STEEPEST = 0.2


class Start(NamedTuple):
    """The parts of a `Medium`, by wave; the factor of a 1-D model is None.

    Layers mostly stand for a gradient, so the profile has ramps in place of their steps. `steps` is
    the relative change that would put them back; the data say how much of it is wanted.
    """

    axes: Axes
    slowness_s_km: Floats
    factor: Floats | None
    steps: Floats


def start_of(
    model: Model, axes: Axes, plane: Plane, range_km: float, datum_km: float, ground_km: float
) -> Start:
    """From layers, gradients or a 3-D model. A model that hangs does so from `datum_km` up."""
    depths_km = axes.profile.nodes_km
    if model.volume is not None:
        # It may be finer than what can be learnt, so rays see it on twice the nodes.
        axes, grid = (
            Axes(halved(axes.x), halved(axes.y), thinned(axes.profile), axes.profile),
            model.volume.grid,
        )
        east_km, north_km = np.meshgrid(axes.x.nodes_km, axes.y.nodes_km, indexing="ij")
        columns = grid.from_geographic(*displaced(*plane, east_km, north_km))
        speeds = np.array(
            [grid.sampled(each, *columns, depths_km) for each in grid.speeds_km_s], float
        )
        mean_km_s = speeds.mean(axis=(1, 2))
        return Start(
            axes, 1 / mean_km_s, (speeds / mean_km_s[:, None, None])[..., ::2], 0 * depths_km
        )

    assert model.table is not None
    strata = strata_of(model.table)
    depths_km, ground_km = (
        depths_km + datum_km * model.packed.hung,
        ground_km + datum_km * model.packed.hung,
    )
    # Each node gets the mean slowness around it, so that a step's delay is kept.
    around_km = np.gradient(depths_km)[:, None] * np.linspace(-0.45, 0.45, 10) + depths_km[:, None]
    given = (1 / strata.speeds_at(around_km.ravel())).reshape(len(depths_km), -1, 2).mean(axis=1).T
    if len(strata.top_km) < 2 or strata.is_graded().any():
        return Start(axes, given, None, 0 * depths_km)
    halves_km = np.minimum(np.diff(strata.top_km) / 2, _WIDEST_RAMP * range_km)
    steps_km = strata.top_km[1:]
    below_km = np.append(halves_km[1:], halves_km[-1])
    ends_km = np.column_stack([steps_km - halves_km, steps_km + below_km]).ravel()
    speeds = np.repeat(strata.top_km_s, 2, axis=0)[1:-1].T
    ramped = np.array([1 / np.interp(depths_km, ends_km, each) for each in speeds])
    # Nor is the top layer uniform: it gains speed as the next two under the ground suggest.
    top = max(int(np.searchsorted(strata.top_km, ground_km + range_km * SOIL, "right")) - 1, 0)
    if top < len(steps_km):
        bottom_km = steps_km[top]
        middles_km = np.array(
            [
                (ground_km + bottom_km) / 2,
                bottom_km + np.append(np.diff(steps_km), bottom_km - ground_km)[top] / 2,
            ]
        )
        levels = log_depth(middles_km, ground_km, range_km)
        exponent = np.clip(
            np.diff(np.log(strata.top_km_s[top : top + 2, 0])) / np.diff(levels), 0, _STEEPEST
        )
        ramped *= np.exp(
            exponent * np.maximum(levels[0] - log_depth(depths_km, ground_km, range_km), 0)
        )
    return Start(axes, ramped, None, given[0] / ramped[0] - 1)
