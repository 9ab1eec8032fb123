"""The figure of a 3-D model: depth slices and sections, faded where the data say little."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgb
from matplotlib.figure import Figure, SubFigure
from matplotlib.patheffects import withStroke

from hypocentre.arrays import Floats
from hypocentre.report.figures import maps, style
from hypocentre.report.figures.parts import tomography
from hypocentre.report.figures.parts.bulk import along_and_across
from hypocentre.report.figures.parts.cuts import POINTS, Scene, Section, scene_of
from hypocentre.report.figures.parts.ground import draw_ground
from hypocentre.report.figures.parts.tomography import Layer
from hypocentre.tables.grids import cells_of

if TYPE_CHECKING:
    from hypocentre.calibration.result import Calibration
    from hypocentre.relocation.result import Relocation

# A panel's height, and the room for its labels and for the figure's title.
_PANEL_IN, _LABELS_IN, _TITLE_IN = 2.3, 0.75, 0.6
_HALO = [withStroke(linewidth=2, foreground="white")]


def plot_model3d(
    result: Relocation | Calibration | pd.DataFrame,
    *,
    depths_km: Sequence[float] | None = None,
    azimuth_deg: float | None = None,
) -> Figure:
    """Draw depth slices and two sections of Vp, Vs, Vp/Vs and any checkerboard, with the events.

    Speeds are coloured by how far they are from the mean at their depth. They fade to grey where
    the resolution is under 0.5, since the starting model counts for more than the data there.

    Parameters
    ----------
    result
        What `relocate` or `calibrate` returned; or, without events, a table of nodes.
    depths_km
        The depths of the slices. Default: three, spread over the depths that are resolved.
    azimuth_deg
        The direction of the first section; the second crosses it. Default: the events' trend.
    """
    scene = scene_of(result, depths_km, azimuth_deg)
    figure = style.new_figure(_width_in(scene), _height_in(scene))
    _draw(figure, scene)
    return figure


def figure_above_model(
    result: Relocation | Calibration, width_in: float, height_in: float, title: str
) -> tuple[Figure, Figure | SubFigure]:
    """A figure that has a result's 3-D model, if any, at the bottom; and the part left empty."""
    if getattr(result, "model3d", None) is None:
        figure = style.new_figure(width_in, height_in, title)
        return figure, figure
    scene = scene_of(result, None, None)
    # The upper part grows with the model's width, so that its panels fill it.
    growth = max(_width_in(scene) / width_in, 1.0)
    heights_in = [growth * height_in, _height_in(scene)]
    figure = style.new_figure(growth * width_in, sum(heights_in))
    top, bottom = figure.subfigures(2, 1, height_ratios=heights_in, squeeze=False).flat
    style.add_title(top, title, width_in)
    _draw(bottom, scene)
    return figure, top


def _width_in(scene: Scene) -> float:
    return sum(_PANEL_IN * each + 0.4 for each in _shapes(scene)) + 2 * _LABELS_IN


def _shapes(scene: Scene) -> list[float]:
    """The width over the height of each panel in a row."""
    east_km, north_km, down_km = map(np.ptp, scene.cube.axes.values())
    slices = [east_km / north_km] * len(scene.depths_km)
    sections = [np.ptp(each.along_km) / down_km / scene.stretch for each in scene.sections]
    return [float(np.clip(each, 1.0, 3.0)) for each in slices + sections]


def _height_in(scene: Scene) -> float:
    return _TITLE_IN + (_PANEL_IN + _LABELS_IN) * len(scene.layers)


def _draw(canvas: Figure | SubFigure, scene: Scene) -> None:
    style.add_title(canvas, _title(scene), _width_in(scene))
    count = len(scene.depths_km)
    grid = canvas.add_gridspec(len(scene.layers), count + 3, width_ratios=[*_shapes(scene), 0.06])
    for row, layer in enumerate(scene.layers):
        panels = [canvas.add_subplot(grid[row, column]) for column in range(count + 3)]
        for axes, depth_km in zip(panels, scene.depths_km, strict=False):
            _draw_slice(axes, scene, layer, depth_km)
        for axes, section in zip(panels[count:], scene.sections, strict=False):
            _draw_section(axes, scene, layer, section)
        for axes in (*panels[1:count], panels[count + 1]):
            axes.set_ylabel("")
        colours = ScalarMappable(Normalize(*layer.limits), layer.colours)
        bar = canvas.colorbar(colours, panels[-1], extend="both")
        bar.set_label(layer.label, fontsize=style.TEXT_PT)
        bar.ax.tick_params(labelsize=style.SMALL_PT)


def _title(scene: Scene) -> str:
    projection, unit = scene.places.projection, scene.scale.length_unit
    title = "3-D model"
    if not projection.coordinates:
        title += f" about {projection.latitude:z.3f}°, {projection.longitude:z.3f}°"
    notes = ["Grey is unresolved"] * bool(scene.layers[0].resolution)
    notes.append("Contours are in km/s")
    if len(scene.places.foci_km):
        slab, band = (f"{unit.number(km)} {unit.symbol}" for km in (scene.slab_km, scene.band_km))
        notes.append(f"Dots are the events within {slab} of a slice, or {band} of a section")
    if scene.layers[-1].contoured == "checker_pct":
        notes.append("Lines bound the checkers put in")
    return f"{title}\n{'. '.join(notes)}."


def _draw_slice(axes: Axes, scene: Scene, layer: Layer, depth_km: float) -> None:
    easts, norths, levels = scene.cube.axes.values()
    level, share = cells_of(levels, depth_km)
    planes = {
        name: (1 - share) * values[..., level] + share * values[..., level + 1]
        for name, values in _arrays(scene, layer).items()
    }
    _paint(axes, easts, norths, planes, layer, speeds=False)
    places, unit, (name, down) = scene.places, scene.scale.length_unit, scene.scale.vertical
    title = f"{layer.title} at {'z = ' * (name == 'z')}{down.number(depth_km)} {unit.symbol}"
    if layer.contoured in ("vp_km_s", "vs_km_s") and np.isfinite(planes[layer.values]).any():
        mean_km_s = np.nanmedian(planes[layer.contoured] / (1 + planes[layer.values] / 100))
        title += f"; mean {mean_km_s:.2f} km/s"
    style.dress(axes, title.replace("-", "−"), *places.projection.names(unit), grid=False)
    near = np.abs(places.foci_km[:, 2] - depth_km) <= scene.slab_km
    _mark(axes, places.foci_km[near, :2], places.sensors_km[:, :2], len(near))
    for section in scene.sections:
        east, north = section.line_km
        axes.plot(east[[0, -1]], north[[0, -1]], color=style.INK, lw=0.5, ls=(0, (6, 4)))
        for at, mark in ((POINTS // 12, ""), (-POINTS // 12, "′")):
            text = axes.text(east[at], north[at], section.letter + mark, ha="center", va="center")
            text.set(fontsize=style.TEXT_PT, path_effects=_HALO, in_layout=False)
    axes.set(xlim=easts[[0, -1]], ylim=norths[[0, -1]], aspect="equal")
    places.projection.tick(unit, axes.xaxis, axes.yaxis)


def _draw_section(axes: Axes, scene: Scene, layer: Layer, section: Section) -> None:
    levels, along_km = scene.cube.axes["depth_km"], section.along_km
    depths_km = np.linspace(levels[0], levels[-1], POINTS)
    level, share = cells_of(levels, depths_km)
    planes = {}
    for name in _arrays(scene, layer):
        columns = scene.cube.columns_at(name, *section.line_km)
        planes[name] = (1 - share) * columns[:, level] + share * columns[:, level + 1]
    _paint(axes, along_km, depths_km, planes, layer, speeds=True)

    def near(points_km: Floats) -> Floats:
        along, across = along_and_across(
            points_km[:, :2] - section.through_km, section.azimuth_deg
        ).T
        return np.column_stack([along, points_km[:, 2]]).compress(abs(across) <= scene.band_km, 0)

    places = scene.places
    _mark(axes, near(places.foci_km), near(places.sensors_km), len(places.foci_km))
    unit, (vertical, down) = scene.scale.length_unit, scene.scale.vertical
    bearing = "{:.0f}° from y" if places.projection.coordinates else "Towards N{:.0f}°E"
    title = f"{section.letter} to {section.letter}′"
    title += f"; depth stretched {scene.stretch} times" * (scene.stretch > 1)
    label = f"{bearing.format(section.azimuth_deg)} ({unit.symbol})"
    style.dress(axes, title, label, f"{vertical} ({unit.symbol})", grid=False)
    axes.set(xlim=along_km[[0, -1]], ylim=levels[[-1, 0]], aspect=scene.stretch)
    where = places.projection, section.azimuth_deg, section.through_km
    draw_ground(axes, places.ground, *where, clears_air=True)
    unit.tick(axes.xaxis)
    down.tick(axes.yaxis)


def _arrays(scene: Scene, layer: Layer) -> dict[str, Any]:
    names = layer.values, layer.resolution, layer.contoured
    return {name: scene.cube.values[name] for name in names if name}


def _paint(
    axes: Axes, x: Floats, y: Floats, planes: dict[str, Any], layer: Layer, *, speeds: bool
) -> None:
    """A plane of a layer, with the edges of the checkers, or with contours of its `speeds`."""
    values = planes[layer.values]
    colours = layer.colours(Normalize(*layer.limits)(values))
    kept = (
        tomography.opacity(planes[layer.resolution]) if layer.resolution else np.ones_like(values)
    )
    colours[..., :3] += (1 - kept[..., None]) * (to_rgb(tomography.UNRESOLVED) - colours[..., :3])
    half_x, half_y = (x[1] - x[0]) / 2, (y[1] - y[0]) / 2
    extent = x[0] - half_x, x[-1] + half_x, y[0] - half_y, y[-1] + half_y
    axes.imshow(
        colours.swapaxes(0, 1).clip(0, 1), origin="lower", extent=extent, interpolation="bilinear"
    )
    if layer.contoured is None:
        return
    field = np.ma.masked_invalid(np.where(kept > 0.3, planes[layer.contoured], np.nan)).T
    if not field.count() or np.ptp(field) < 0.01:
        return
    if layer.contoured == "checker_pct" and field.min() < 0 < field.max():
        axes.contour(x, y, field, [0], colors=style.INK, linewidths=0.4)
    elif layer.contoured != "checker_pct" and speeds:
        steps = maps.round_steps(field.min(), field.max(), 7)
        lines = axes.contour(x, y, field, steps, colors=style.INK, linewidths=0.4, alpha=0.7)
        axes.clabel(lines, fmt="%g", fontsize=style.SMALL_PT - 1)


def _mark(axes: Axes, foci_km: Floats, sensors_km: Floats, n_events: int) -> None:
    area_pt2 = np.clip(1200 / max(n_events, 1), 0.4, 6.0)
    axes.scatter(
        foci_km[:, 0],
        foci_km[:, 1],
        area_pt2,
        style.INK,
        lw=0,
        rasterized=n_events > 2000,
        zorder=3,
    )
    axes.plot(*sensors_km.T, **style.varied(style.STATION, ms=4.5, mfc="white", mew=0.6), zorder=4)
