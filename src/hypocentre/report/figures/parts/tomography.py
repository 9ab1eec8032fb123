"""A 3-D model as figures and the page show it: on a map's axes, and against its mean with depth."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.report.figures.parts.bulk import in_bulk
from hypocentre.report.figures.parts.places import Places
from hypocentre.tables.grids import QUANTITIES, NodeArrays, cells_of
from hypocentre.tables.planes import PER_KM

# Colours are hidden up to the first resolution, and whole from the second, where the data count
# for as much as the starting model.
FADING = (0.05, 0.5)
# Grey, since white would read as the mean speed.
UNRESOLVED = "#cfcfcf"
_MOST_DEPTHS = 100
# Without their darkest ends, on which events would not show.
_SLOW_TO_FAST, _LOW_TO_HIGH = (
    ListedColormap(colormaps[name](np.linspace(0.1, 0.9, 255))) for name in ("RdBu", "BrBG")
)


class Layer(NamedTuple):
    """One thing that can be shown.

    `values`, `resolution` and `contoured` name arrays of the sampled model; the last is the speed
    itself, or the checkerboard that was put in.
    """

    title: str
    label: str
    values: str
    resolution: str | None
    contoured: str | None
    colours: Colormap
    limits: tuple[float, float]


def sampled(nodes: NodeArrays, places: Places, points: int) -> tuple[NodeArrays, list[Layer]]:
    """The part of a model that is resolved or holds the foci, and what can be shown of it.

    Its axes are east and north on the map, with up to `points` even steps each, and depth; in km.
    """
    projection = places.projection
    per_km = projection.coordinates.per_km(nodes.unit) if projection.coordinates else None
    per_km = per_km or PER_KM[nodes.unit]
    x, y, depth = nodes.axes.values()
    centre_km = projection.centre_km
    if nodes.in_degrees:
        east_km, north_km = projection(*np.broadcast_arrays(y, x[:, None]))
    else:
        east_km, north_km = np.meshgrid(
            x / per_km - centre_km[0], y / per_km - centre_km[1], indexing="ij"
        )
    box_km = _box_km((east_km, north_km, depth / per_km), _resolved(nodes), places)
    step_km = np.ptp(box_km[:2], axis=1).max() / (points - 1)
    easts, norths = (
        np.linspace(low, high, max(round((high - low) / step_km) + 1, 2))
        for low, high in box_km[:2]
    )
    depths_km = np.unique((depth / per_km).clip(*box_km[2]))
    if len(depths_km) > _MOST_DEPTHS:
        depths_km = np.linspace(depths_km[0], depths_km[-1], _MOST_DEPTHS)

    east_km, north_km = np.meshgrid(easts, norths, indexing="ij")
    if nodes.in_degrees:
        at = projection.to_geographic(east_km, north_km)[::-1]
    else:
        at = (east_km + centre_km[0]) * per_km, (north_km + centre_km[1]) * per_km
    level, share = cells_of(depth / per_km, depths_km)
    values = {}
    for name in filter(nodes.values.__contains__, QUANTITIES):
        columns = nodes.columns_at(name, *at)
        columns[~nodes.covers(*at)] = np.nan
        values[name] = (1 - share) * columns[..., level] + share * columns[..., level + 1]
    cube = NodeArrays({"x_km": easts, "y_km": norths, "depth_km": depths_km}, dict(values))
    return cube, _add_layers(cube)


def opacity(resolution: NDArray[np.floating]) -> Floats:
    """How much of its colour a point keeps, from 0 to 1."""
    return np.asarray(np.interp(np.nan_to_num(resolution), FADING, (0, 1)))


def weights_of(cube: NodeArrays, resolution: str | None) -> Floats:
    """How much each point counts in a mean or a colour scale: next to nothing if it is faded."""
    known = np.isfinite(cube.values["vp_km_s"])
    shown = opacity(cube.values[resolution]) if resolution in cube.values else 1.0
    return np.asarray(known * (shown + 1e-6))


def weighted_quantiles(values: NDArray[np.floating], weights: Floats, parts: list[float]) -> Floats:
    """Of the values that are known; 0 if none is."""
    if not (known := np.isfinite(values) & (weights > 0)).any():
        return np.zeros(len(parts))
    # A hundred thousand points settle a colour scale.
    some = slice(None, None, int(known.sum()) // 100_000 + 1)
    return np.asarray(
        np.quantile(values[known][some], parts, weights=weights[known][some], method="inverted_cdf")
    )


def _resolved(nodes: NodeArrays) -> NDArray[np.bool_]:
    """The nodes that keep a fair part of their colour; all, if none does."""
    given = [each for name, each in nodes.values.items() if name.endswith("_resolution")]
    shown = np.any([opacity(each) > 0.3 for each in given], axis=0)
    return np.asarray(shown) if np.any(shown) else np.ones(nodes.shape, bool)


def _box_km(
    nodes_km: tuple[Floats, Floats, Floats], shown: NDArray[np.bool_], places: Places
) -> Floats:
    """The ends of each axis: around those nodes and most foci, and within the model."""
    foci_km = places.foci_km[in_bulk(*places.foci_km.T)] if len(places.foci_km) else places.foci_km
    masks = shown.any(axis=2), shown.any(axis=2), shown.any(axis=(0, 1))
    box_km = []
    for axis, (every, mask) in enumerate(zip(nodes_km, masks, strict=True)):
        held = np.r_[every[mask], foci_km[:, axis]]
        if axis < 2 and len(foci_km):
            # No ray runs beyond the events and the stations, though a smooth model spreads there.
            ends = np.r_[foci_km[:, axis], places.sensors_km[:, axis]]
            held = held.clip(ends.min(), ends.max())
        held = held.clip(every.min(), every.max())
        margin = 0.08 * max(np.ptp(held), np.ptp(every) / 4)
        box_km.append(np.clip([held.min() - margin, held.max() + margin], every.min(), every.max()))
    return np.array(box_km)


def _add_layers(cube: NodeArrays) -> list[Layer]:
    """Add to a sampled model the arrays that are worked out from its own."""
    values, layers = cube.values, []
    waves = [wave for wave in ("vp", "vs") if np.isfinite(values.get(f"{wave}_km_s", np.nan)).any()]
    for wave in waves:
        speeds, name = values[f"{wave}_km_s"], wave.title()
        resolution = f"{wave}_resolution" if f"{wave}_resolution" in values else None
        weights = weights_of(cube, resolution) * np.isfinite(speeds)
        with np.errstate(invalid="ignore"):
            mean = np.nansum(weights * speeds, axis=(0, 1)) / weights.sum(axis=(0, 1))
        values[f"{wave}_pct"] = anomaly = 100 * (speeds / mean - 1)
        label = f"{name} against the mean at its depth (%)"
        limits = _either_side(0.0, anomaly, weights, 0.5)
        layers.append(
            Layer(name, label, f"{wave}_pct", resolution, f"{wave}_km_s", _SLOW_TO_FAST, limits)
        )
    if len(waves) == 2:
        values["vp_vs"] = ratio = values["vp_km_s"] / values["vs_km_s"]
        resolution = None
        if all(layer.resolution for layer in layers):
            resolution = "vp_vs_resolution"
            values[resolution] = np.minimum(values["vp_resolution"], values["vs_resolution"])
        weights = weights_of(cube, resolution)
        limits = _either_side(weighted_quantiles(ratio, weights, [0.5])[0], ratio, weights, 0.02)
        layers.append(Layer("Vp/Vs", "Vp/Vs", "vp_vs", resolution, None, _LOW_TO_HIGH, limits))
    for wave in waves if "checker_pct" in values else ():
        if (name := f"{wave}_checker_pct") in values:
            size = float(np.nanmax(np.abs(values["checker_pct"]))) or 1.0
            title, label = (
                f"{wave.title()} checkerboard",
                f"Checkerboard recovered in {wave.title()} (%)",
            )
            layers.append(
                Layer(title, label, name, None, "checker_pct", _SLOW_TO_FAST, (-size, size))
            )
    return layers


def _either_side(
    middle: float, values: NDArray[np.floating], weights: Floats, least: float
) -> tuple[float, float]:
    """Limits of a colour scale that hold all but the most extreme of the resolved values."""
    half = max(float(weighted_quantiles(np.abs(values - middle), weights, [0.98])[0]), least)
    return float(middle) - half, float(middle) + half
