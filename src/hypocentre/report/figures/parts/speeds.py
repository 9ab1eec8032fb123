"""The P speeds of a model, as the background of a depth section that runs east."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hypocentre.report.figures.labels import Labels
from hypocentre.report.figures.maps import Projection
from hypocentre.report.figures.style import GREY, PALE
from hypocentre.traveltime.layered.profiles import strata_of
from hypocentre.traveltime.model import DEEPEST_KM, Model, travel_times

# More layers than this are a smooth model, which contours show better than a label on each.
_MOST_LABELS = 12
_POINTS = 200


def draw_model(axes: Axes, model: Model, projection: Projection, datum_km: float) -> None:
    """Fill the axes, whose limits are set. A hung model's top is `datum_km` above sea level."""
    east_km, depth_km = (np.linspace(*ends, _POINTS) for ends in (axes.get_xlim(), axes.get_ylim()))
    datum_km *= model.packed.hung
    if model.volume is not None:
        grid = model.volume.grid
        x, y = grid.from_geographic(*projection.to_geographic(east_km, 0.0))
        speeds = grid.sampled(grid.speeds_km_s[0], x, y, depth_km).astype(float)
        speeds[grid.beside_km(x, y) > 0] = np.nan
        speeds[:, (depth_km < grid.depth_km[0]) | (depth_km > grid.depth_km[-1])] = np.nan
        if grid.holes is not None:
            speeds[grid.sampled(grid.holes, x, y, depth_km) > 0.5] = np.nan
        _draw_contours(axes, east_km, depth_km, speeds.T)
        return
    layers = _layers(model, depth_km[0], datum_km)
    if sum(top_km < depth_km[0] for top_km, _ in layers) > _MOST_LABELS and model.kind == "layered":
        assert model.table is not None
        speeds = strata_of(model.table).speeds_at(depth_km + datum_km)[:, :1]
        _draw_contours(axes, east_km, depth_km, np.repeat(speeds, _POINTS, axis=1))
    else:
        _draw_layers(axes, layers)


def _draw_contours(
    axes: Axes, east_km: np.ndarray, depth_km: np.ndarray, speeds: np.ndarray
) -> None:
    """What is outside the model stays blank."""
    if np.isnan(speeds).all():
        return
    low, high = np.nanmin(speeds), np.nanmax(speeds)
    if high - low < 0.01:
        _draw_layers(axes, [(0.0, f"{low:.2f}")])
        return
    levels = MaxNLocator(8).tick_values(low, high)
    # Pale enough for the focus and its samples to stand out.
    darkest = low + 3.5 * (high - low)
    axes.contourf(east_km, depth_km, speeds, levels, cmap="Greys", vmin=low, vmax=darkest, zorder=0)
    lines = axes.contour(east_km, depth_km, speeds, levels, colors=GREY, linewidths=0.5, zorder=1)
    axes.clabel(lines, fmt="Vp %g", fontsize="small")


def _draw_layers(axes: Axes, layers: list[tuple[float, str]]) -> None:
    floor_km, ceiling_km = axes.get_ylim()
    tops_km = [top_km for top_km, _ in layers[1:]]
    edges_km = np.clip([ceiling_km, *tops_km, floor_km], ceiling_km, floor_km)
    labels = Labels(axes)
    for layer, (_, speed) in enumerate(layers):
        top_km, bottom_km = edges_km[layer : layer + 2]
        if bottom_km > top_km:
            axes.axhspan(top_km, bottom_km, color=PALE, alpha=0.3 + 0.5 * (layer % 2), lw=0)
            middle_km = (bottom_km + (max(top_km, 0) if bottom_km > 0 else top_km)) / 2
            labels.add(axes.get_xlim()[0], middle_km, f"Vp {speed} km/s", GREY)


def _layers(model: Model, floor_km: float, datum_km: float) -> list[tuple[float, str]]:
    """The top of each layer, and its P speed or their range. Curves have none."""
    if model.kind == "curves":
        return []
    if model.kind == "layered" and model.table is not None:
        return [
            (top_km - datum_km, "–".join(dict.fromkeys(f"{each[0]:.2f}" for each in speeds)))
            for top_km, *speeds in zip(*strata_of(model.table), strict=True)
        ]
    # Global models come as times alone; a vertical ray's dT/dh is the slowness at its source.
    depths_km = np.linspace(0, min(floor_km, DEEPEST_KM), 1000)[1:]
    speeds = 1 / travel_times(model, depths_km, 0.0, ["P"])["depth_slowness_s_km"].to_numpy()
    jumps = 1 + np.flatnonzero(np.abs(np.diff(speeds)) > 0.1)
    return [
        (depths_km[start], "–".join(dict.fromkeys(f"{vp:.1f}" for vp in layer[[0, -1]])))
        for start, layer in zip([0, *jumps], np.split(speeds, jumps), strict=True)
    ]
