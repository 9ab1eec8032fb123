"""The Earth that is learnt: its start, its prior, and its speeds for any coefficients."""

from dataclasses import dataclass

import numpy as np

from hypocentre.arrays import Floats
from hypocentre.jit.wide_rows import Table
from hypocentre.joint.earth.medium import Axes, Medium, medium_of
from hypocentre.joint.earth.nodes import interpolation
from hypocentre.joint.earth.prior import EarthPrior
from hypocentre.joint.earth.start import Start

# No slowness changes by more than these factors, whatever the data.
_LEAST, _MOST = 0.4, 4.0


@dataclass(frozen=True)
class Earth:
    """`axes` are those of the nodes that are learnt; the start may have finer ones."""

    axes: Axes
    start: Start
    prior: EarthPrior

    def parts(self, nodes: Table) -> tuple[Floats, Floats]:
        """Values by wave and node, parted into those by wave, x, y and z, and the profile's."""
        volume, profile = np.split(nodes.astype(float), [self.prior.n_volume], axis=1)
        return volume.reshape(2, *self.prior.shape, *nodes.shape[2:]), profile

    def medium(self, nodes: Table) -> Medium:
        """The start, with these changes by wave and node, in parts of the start's profile.

        The times are then linear in the changes. Were those of ln(slowness), a slower Earth would
        make all structure cheaper, and the solution would drift towards one.
        """
        (volume, profile), start = self.parts(nodes), self.start
        profile = (1 + profile).clip(_LEAST, _MOST)
        at_levels = profile @ interpolation(self.axes.profile.nodes_km, start.axes.z.nodes_km).T
        at_levels = at_levels[:, None, None]
        if start.factor is not None:
            volume = resampled(volume, self.axes, start.axes) + 1 / start.factor - 1
        factor = at_levels / np.maximum(
            at_levels + volume, _LEAST * (1 if start.factor is None else 1 / start.factor)
        )
        return medium_of(start.axes, start.slowness_s_km * profile, factor)


def resampled(volume: Floats, old: Axes, new: Axes) -> Floats:
    """Values by wave, x, y and z, on other axes."""
    for index in range(3):
        matrix = interpolation(old[index].nodes_km, new[index].nodes_km)
        volume = np.moveaxis(np.tensordot(matrix, volume, (1, index + 1)), 0, index + 1)
    return volume
