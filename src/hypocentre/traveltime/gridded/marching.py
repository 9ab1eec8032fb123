"""First arrivals on a grid with uneven steps, by fast marching on the factored eikonal equation.

The time is T = r τ, with r the distance from the source. τ is smooth where T has its cone, so
second-order upwind differences keep their order (Fomel, Luo and Zhao 2009; Treister and Haber
2016). Libraries that do this need even steps, which cannot follow a model's nodes or widen in its
padding.
"""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.jit import Record, Rows, entry, inlined

# A node's place in the heap, if it has none.
_UNSEEN, _KNOWN, _WALL = -1, -2, -3
# Walls two nodes thick spare the differences any test of bounds.
_MARGIN = 2


class _Node(Record):
    time_s: float
    tau_s_km: float
    slowness_s_km: Annotated[float, "f4"]
    place: Annotated[int, "i4"]


class _Trial(Record):
    time_s: float
    node: int


# What marching holds for each node, with the slownesses that go in and the table that comes out.
BYTES_PER_NODE = _Node.dtype.itemsize + 16
MOST_NODES = 2**31 - 1


def march(axes_km: list[Floats], slowness_s_km: NDArray[np.float32]) -> NDArray[np.float32]:
    """τ at every node, for a source at the node where all three axes are zero."""
    inner = (slice(_MARGIN, -_MARGIN),) * 3
    nodes = _Node.zeros(*np.add(slowness_s_km.shape, 2 * _MARGIN))
    nodes["time_s"], nodes["place"] = math.inf, _WALL
    nodes["place"][inner], nodes["slowness_s_km"][inner] = _UNSEEN, slowness_s_km
    x, y, z = (np.pad(axis, _MARGIN, "reflect", reflect_type="odd") for axis in axes_km)
    source = np.ravel_multi_index(
        [np.abs(axis).argmin() + _MARGIN for axis in axes_km], nodes.shape
    )
    # The heap is as long as it could ever be, but only the pages that the front fills are touched.
    _march(x, y, z, nodes.ravel(), _Trial.zeros(nodes.size + 1), int(source))  # type: ignore[arg-type]
    return np.asarray(nodes["tau_s_km"][inner], np.float32)


@entry
def _march(
    x: Floats, y: Floats, z: Floats, nodes: Rows[_Node], heap: Rows[_Trial], source: int
) -> None:
    ny, nz = len(y), len(z)
    nodes[source].time_s, nodes[source].tau_s_km = 0.0, nodes[source].slowness_s_km
    heap[0].time_s, heap[0].node, count = 0.0, source, 1
    while count:
        known, count = heap[0].node, count - 1
        _fill_root(nodes, heap, count)
        nodes[known].place = _KNOWN
        plane, in_plane = divmod(np.uint32(known), np.uint32(ny * nz))
        row, column = divmod(np.uint32(in_plane), np.uint32(nz))
        for side in range(6):
            sign = 2 * (side & 1) - 1
            di, dj, dk = sign * (side < 2), sign * (2 <= side < 4), sign * (side >= 4)
            at = known + (di * ny + dj) * nz + dk
            node = nodes[at]
            if node.place < _UNSEEN:
                continue
            i, j, k = np.int64(plane) + di, np.int64(row) + dj, np.int64(column) + dk
            r_km = math.sqrt(x[i] ** 2 + y[j] ** 2 + z[k] ** 2)
            tau_s_km = _solved(
                _upwind(nodes, at, ny * nz, x, int(i), r_km),
                _upwind(nodes, at, nz, y, int(j), r_km),
                _upwind(nodes, at, 1, z, int(k), r_km),
                node.slowness_s_km,
            )
            if tau_s_km * r_km < node.time_s:
                node.time_s, node.tau_s_km = tau_s_km * r_km, tau_s_km
                if node.place == _UNSEEN:
                    node.place, count = count, count + 1
                _rise(nodes, heap, node.place, at)


@inlined
def _upwind(
    nodes: Rows[_Node], at: int, stride: int, axis: Floats, index: int, r_km: float
) -> tuple[float, float]:
    """(w, b) such that the square of T's slope along an axis is w (τ − b)²; b = ∞ for none."""
    before, after = nodes[at - stride], nodes[at + stride]
    before_s = before.time_s if before.place == _KNOWN else math.inf
    after_s = after.time_s if after.place == _KNOWN else math.inf
    if min(before_s, after_s) == math.inf:
        return 0.0, math.inf
    sign = -1 if before_s < after_s else 1
    near, far = nodes[at + sign * stride], nodes[at + 2 * sign * stride]
    step_km = abs(axis[index + sign] - axis[index])
    # τ's slope is (own τ − held) / step.
    own, held = 1.0, near.tau_s_km
    if far.place == _KNOWN and far.time_s <= near.time_s:
        next_km = abs(axis[index + 2 * sign] - axis[index + sign])
        share = step_km / (step_km + next_km)
        own += share
        held += share * (near.tau_s_km + (near.tau_s_km - far.tau_s_km) * step_km / next_km)
    per_tau = own * r_km * r_km - sign * axis[index] * step_km
    if per_tau <= 0:
        return 0.0, math.inf
    return (per_tau / (step_km * r_km)) ** 2, held * r_km * r_km / per_tau


@inlined
def _solved(
    a: tuple[float, float], b: tuple[float, float], c: tuple[float, float], slowness_s_km: float
) -> float:
    """The τ at which the slopes add up to the slowness; an axis counts only if it is upwind."""
    a, b = (a, b) if a[1] < b[1] else (b, a)
    b, c = (b, c) if b[1] < c[1] else (c, b)
    a, b = (a, b) if a[1] < b[1] else (b, a)
    weight, moment, rest = a[0], 0.0, float(slowness_s_km) ** 2
    for other in (b, c):
        gap = other[1] - a[1]
        if not gap * (weight * gap - 2 * moment) < rest:
            break
        weight, moment = weight + other[0], moment + other[0] * gap
        rest -= other[0] * gap * gap
    return a[1] + (moment + math.sqrt(max(moment * moment + weight * rest, 0.0))) / weight


@inlined
def _rise(nodes: Rows[_Node], heap: Rows[_Trial], place: int, node: int) -> None:
    """Put a node in the heap at or above a place."""
    time_s = nodes[node].time_s
    while place > 0 and time_s < heap[(place - 1) >> 1].time_s:
        _move(nodes, heap, (place - 1) >> 1, place)
        place = (place - 1) >> 1
    heap[place].time_s, heap[place].node, nodes[node].place = time_s, node, place


@inlined
def _fill_root(nodes: Rows[_Node], heap: Rows[_Trial], count: int) -> None:
    """Let the gap at the root sink to a leaf, and put there the entry that the heap has shed."""
    place = 0
    while 2 * place + 1 < count:
        child = 2 * place + 1
        child += (child + 1 < count) & (heap[child + 1].time_s < heap[child].time_s)
        _move(nodes, heap, child, place)
        place = child
    _rise(nodes, heap, place, heap[count].node)


@inlined
def _move(nodes: Rows[_Node], heap: Rows[_Trial], start: int, end: int) -> None:
    heap[end].time_s, heap[end].node = heap[start].time_s, heap[start].node
    nodes[heap[end].node].place = end
