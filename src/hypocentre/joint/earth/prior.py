"""What is expected of the Earth: the relative error of slowness, as a sum of smooth random fields.

Each field is a set of quadratic B-splines at one spacing. Their sizes are learnt, which is how the
data choose the smoothing and the damping. A field changes P and S alike, or S alone; the second
kind is a change of Vp/Vs.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hypocentre.arrays import Floats
from hypocentre.jit.wide_rows import LANES, Table
from hypocentre.joint.algebra.operators import new_table, on_threads
from hypocentre.joint.earth.medium import Axes
from hypocentre.joint.earth.nodes import ACROSS, log_depth
from hypocentre.joint.fields import Field
from hypocentre.location.solver.noise.sizes import PATH_PART, SPEED_PART


class Scale(NamedTuple):
    """Spacings are in nodes, so they widen as those do. `size` is in model errors."""

    name: str
    size: float
    across: float
    down: float
    shallow: bool = False


_ALL_SPEEDS = Scale("all speeds", SPEED_PART / math.sqrt(2), math.inf, math.inf)
# That of the exponent in: speed ∝ depth ** exponent.
_RISE = Scale("their rise with depth", 2 * SPEED_PART, math.inf, math.inf)
_PROFILES = (
    Scale("speeds by depth", SPEED_PART, math.inf, 24),
    Scale("thin layers", SPEED_PART / 2, math.inf, 4),
)
# The crust is about as uneven at every scale, but more so near the surface, where basins are.
_VOLUMES = (
    Scale("broad structure", PATH_PART, 11, 6),
    Scale("middling structure", PATH_PART, 5, 3),
    Scale("small structure", PATH_PART, 2.3, 2),
    Scale("broad shallow structure", 2 * PATH_PART, 8, 2, shallow=True),
    Scale("small shallow structure", PATH_PART, 2.5, 1, shallow=True),
    Scale("fine structure", PATH_PART / 1.5, 1, 1),
)
# Pores close, and sediment ends, within about this part of a typical path from the surface. There
# any error of the speeds is so much larger.
_SHALLOW, _AT_SURFACE = 1 / 8, 0.7
# Vp/Vs varies so much less than the speeds do.
_RATIO_PART = 0.7
# How far the Earth has the layers' steps is between 0 and 1.
_STEPS_SIZE = 0.5


class EarthPrior:
    """The fields, and the linear map from their coefficients to the nodes.

    The nodes are in the order of `rays.Bent.derivatives_s`. The fields that change both waves come
    first, and then those of S alone.
    """

    def __init__(
        self, axes: Axes, steps: Floats, ground_km: float, range_km: float, model_error: float
    ) -> None:
        self.shape = nx, ny, nz = tuple(len(axis.nodes_km) for axis in axes[:3])
        self.n_volume, self.n_profile = nx * ny * nz, len(axes.profile.nodes_km)
        wider = 1 / axes.x.steps_per_km / (ACROSS * range_km)

        def down(scale: Scale, depths_km: Floats) -> Table:
            near = np.exp(-np.maximum((depths_km - ground_km) / (_SHALLOW * range_km), -0.3))
            splines = (
                _splines(len(depths_km), scale.down)
                * (near if scale.shallow else 1 + _AT_SURFACE * near)[:, None]
            )
            return np.ascontiguousarray(
                splines[:, splines.max(axis=0) >= min(0.03, splines.max())], np.float32
            )

        def field(scale: Scale, *shape: int) -> Field:
            size = scale.size * model_error
            return Field(scale.name, math.prod(shape), size, True, shape=shape)

        depths_km = axes.profile.nodes_km
        gradient = log_depth(depths_km, ground_km, range_km).astype(np.float32) - math.log(1 / 3)
        profiles = [
            (field(_ALL_SPEEDS), np.ones((len(depths_km), 1), np.float32)),
            (field(_RISE), gradient[:, None]),
        ]
        for scale in _PROFILES:
            splines = down(scale, depths_km)
            profiles.append((field(scale, splines.shape[1]), splines))
        volumes = []
        # On the wide cells of a small catalogue, the finest structure cannot be drawn.
        for scale in _VOLUMES if wider < _VOLUMES[2].across else _VOLUMES[:-1]:
            x, y = (_splines(count, scale.across / wider) for count in (nx, ny))
            z = down(scale, axes.z.nodes_km)
            volumes.append((field(scale, x.shape[1], y.shape[1], z.shape[1]), (x, y, z)))
        of_steps = Field("steps of the layers", 1, _STEPS_SIZE), steps[:, None].astype(np.float32)
        # Vp/Vs is not resolved as finely as the speeds are.
        self._both = _Sum([*profiles, of_steps], volumes)
        self._s_alone = _Sum(profiles, volumes[: len(_VOLUMES) - 1])
        ratios = [
            replace(each, name=f"{each.name}, Vp/Vs", expected=_RATIO_PART * each.expected)
            for each in self._s_alone.fields
        ]
        self.fields, self.count = self._both.fields + ratios, self._both.count + self._s_alone.count

    def at_nodes(self, coefficients: Table, workers: int = 1) -> Table:
        """The relative change of slowness at the nodes, by wave and node."""
        nodes = new_table(2 * (self.n_volume + self.n_profile)).reshape(2, -1, LANES)
        parts = zip(
            (self._both, self._s_alone),
            np.split(coefficients, [self._both.count]),
            nodes,
            strict=True,
        )
        on_threads(lambda part: part[0].spread(part[1], part[2]), parts, workers)
        nodes[1] += nodes[0]
        return nodes

    def from_nodes(self, nodes: Table, out: Table, workers: int = 1) -> None:
        """The transpose of `at_nodes`. It spoils its first argument."""
        nodes = nodes.reshape(2, -1, LANES)
        nodes[0] += nodes[1]
        parts = zip(
            (self._both, self._s_alone), nodes, np.split(out, [self._both.count]), strict=True
        )
        on_threads(lambda part: part[0].collect(part[1], part[2]), parts, workers)


class _Sum:
    """Some fields added up. A 3-D one is a product of splines in x, y and z, applied in turn."""

    def __init__(
        self,
        profiles: list[tuple[Field, Table]],
        volumes: list[tuple[Field, tuple[Table, Table, Table]]],
    ) -> None:
        self.fields = [field for field, _ in (*profiles, *volumes)]
        self.count = sum(field.count for field in self.fields)
        self._profile = np.hstack([splines for _, splines in profiles], dtype=np.float32)
        self._volumes = [splines for _, splines in volumes]
        self._by_x = np.hstack([x for x, _, _ in self._volumes])
        self._shape = nx, ny, nz = tuple(len(each) for each in self._volumes[0])
        self._n_volume = nx * ny * nz

    def spread(self, coefficients: Table, nodes: Table) -> None:
        (nx, ny, nz), at, row = self._shape, self._profile.shape[1], 0
        np.matmul(self._profile, coefficients[:at], out=nodes[self._n_volume :])
        planes = np.empty((self._by_x.shape[1], ny, nz * LANES), np.float32)
        for x, y, z in self._volumes:
            cx, cy, cz = x.shape[1], y.shape[1], z.shape[1]
            columns = z @ coefficients[at : at + cx * cy * cz].reshape(-1, cz, LANES)
            np.matmul(y, columns.reshape(cx, cy, -1), out=planes[row : row + cx])
            at, row = at + cx * cy * cz, row + cx
        np.matmul(self._by_x, planes.reshape(row, -1), out=nodes[: self._n_volume].reshape(nx, -1))

    def collect(self, nodes: Table, coefficients: Table) -> None:
        (nx, ny, nz), at, row = self._shape, self._profile.shape[1], 0
        np.matmul(self._profile.T, nodes[self._n_volume :], out=coefficients[:at])
        planes = self._by_x.T @ nodes[: self._n_volume].reshape(nx, -1)
        for x, y, z in self._volumes:
            cx, cy, cz = x.shape[1], y.shape[1], z.shape[1]
            columns = (y.T @ planes[row : row + cx].reshape(cx, ny, -1)).reshape(-1, nz, LANES)
            np.matmul(z.T, columns, out=coefficients[at : at + cx * cy * cz].reshape(-1, cz, LANES))
            at, row = at + cx * cy * cz, row + cx


def _splines(count: int, spacing: float) -> Table:
    """A column for each spline over some nodes, scaled to give every node a variance of 1."""
    if spacing == math.inf:
        return np.ones((count, 1), np.float32)
    if spacing < 1.2:
        return np.eye(count, dtype=np.float32)
    n_splines = math.ceil((count - 1) / spacing) + 1
    centres = (np.arange(n_splines) - (n_splines - 1) / 2) * spacing + (count - 1) / 2
    away = np.abs(np.arange(count)[:, None] - centres) / spacing
    splines = np.where(away < 0.5, 0.75 - away**2, np.maximum(1.5 - away, 0) ** 2 / 2)
    return np.asarray(splines / np.linalg.norm(splines, axis=1, keepdims=True), np.float32)
