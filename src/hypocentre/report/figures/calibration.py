"""The figure of a calibration."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hypocentre.coordinates.boundary import in_km
from hypocentre.errors import counted
from hypocentre.report.figures import maps
from hypocentre.report.figures.labels import Labels
from hypocentre.report.figures.model3d import figure_above_model
from hypocentre.report.figures.parts.bulk import in_bulk
from hypocentre.report.figures.style import (
    GREY,
    INK,
    SMALL_PT,
    TEXT_PT,
    WAVE_COLOURS,
    add_legend,
    dress,
    leave_blank,
)
from hypocentre.report.scale import Scale

if TYPE_CHECKING:
    from hypocentre.calibration.result import Calibration

_MOST_NAMED = 80


def plot_calibration(calibration: Calibration) -> Figure:
    """Draw the terms on maps, the layers, the withheld residuals, and any 3-D model.

    Parameters
    ----------
    calibration
        What `calibrate` returned.
    """
    locations = in_km(calibration.locations)
    calibration = replace(calibration, locations=locations)
    origins = locations.origins[locations.origins["status"] == "located"]
    title = f"Calibration from {counted(len(origins), 'event')}, model {locations.model.name}"
    layout = [[f"{wave} map", f"{wave} residuals"] for wave in "PS"]
    widths_in = [6.0, 4.5]
    if calibration.layers is not None:
        layout, widths_in = [[*row, "layers"] for row in layout], [*widths_in, 3.5]
    figure, top = figure_above_model(calibration, sum(widths_in), 10, title)
    panels = top.subplot_mosaic(layout, width_ratios=widths_in)  # type: ignore[arg-type]
    for wave in "PS":
        _draw_terms(panels[f"{wave} map"], calibration, wave, origins)
        _draw_residuals(panels[f"{wave} residuals"], calibration, wave)
    if calibration.layers is not None:
        _draw_layers(panels["layers"], calibration.layers, Scale.of(locations))
    return figure


def _draw_terms(axes: Axes, calibration: Calibration, wave: str, origins: pd.DataFrame) -> None:
    sites = calibration.locations.stations.drop_duplicates("station")
    terms, alone = (
        table[table["phase"] == wave].merge(sites[["station", "latitude", "longitude"]])
        for table in (calibration.terms, calibration.left_alone)
    )
    if terms.empty:
        leave_blank(axes, f"{wave} terms", f"No station has enough {wave} picks.")
        return
    projection = maps.Projection.around(
        origins["latitude"], origins["longitude"], calibration.locations.coordinates
    )
    events, fitted, others = (
        projection(table["latitude"], table["longitude"]) for table in (origins, terms, alone)
    )
    east_km, north_km = np.hstack([np.compress(in_bulk(*events), events, axis=1), fitted])
    scale = Scale.of(calibration.locations)
    maps.frame(axes, east_km, north_km, least=10.0**-scale.finer, margin=0.1)
    dress(axes, f"{wave} terms", *projection.names(scale.length_unit), grid=False)
    projection.tick(scale.length_unit, axes.xaxis, axes.yaxis)
    labels = Labels(axes)
    maps.add_graticule(axes, projection, labels)
    axes.plot(*events, ".", color=GREY, ms=2.5, label="epicentres", rasterized=len(origins) > 2000)
    if len(alone):
        axes.plot(*others, "x", color=GREY, ms=3.5, mew=0.7, label="left alone")
    # One wrong clock must not wash out the colours of the rest.
    size_s = terms["term_s"].abs()
    limit_s = max(float(size_s.quantile(0.95, "lower")), 0.01 / 10**scale.finer)
    marks = axes.scatter(
        fitted[0], fitted[1], 70, terms["term_s"], marker="^", edgecolor=INK, lw=0.5, zorder=3
    )
    marks.set(cmap="RdBu_r", clim=(-limit_s, limit_s))
    bar = axes.figure.colorbar(marks, ax=axes, shrink=0.75, extend="both")
    bar.set_label(f"Term, late positive ({scale.time_unit.symbol})", fontsize=TEXT_PT)
    scale.time_unit.tick(bar.ax.yaxis)
    bar.ax.tick_params(labelsize=SMALL_PT)
    labels.avoid(*fitted)
    for row in np.argsort(-size_s.to_numpy())[:_MOST_NAMED]:
        labels.add(fitted[0][row], fitted[1][row], terms["station"].iloc[row])
    add_legend(axes, loc="upper right")


def _draw_residuals(axes: Axes, calibration: Calibration, wave: str) -> None:
    title = f"{wave} residuals of withheld events"
    picks = calibration.withheld[calibration.withheld["wave"] == wave]
    if picks.empty:
        leave_blank(axes, title, f"No {wave} pick was withheld.")
        return
    gain = calibration.gain.set_index("wave").loc[wave]
    scale = Scale.of(calibration.locations)
    limit_s = max(5 * float(np.max([gain["before_s"], gain["after_s"]])), 0.01 / 10**scale.finer)
    dress(
        axes,
        title,
        f"Residual; the end bins hold all beyond ({scale.time_unit.symbol})",
        "Picks (count)",
    )
    scale.time_unit.tick(axes.xaxis)
    count = int(np.clip(np.sqrt(len(picks)), 7, 30)) * 2 + 1
    for when, colour, alpha in (("before", GREY, 0.5), ("after", WAVE_COLOURS[wave], 0.7)):
        axes.hist(
            picks[f"{when}_s"].clip(-limit_s, limit_s),
            count,
            range=(-limit_s, limit_s),
            histtype="stepfilled",
            color=colour,
            alpha=alpha,
            label=f"{when}: median |r| {scale.rms(gain.to_dict()[f'{when}_s'])}",
        )
    axes.margins(y=0.18)
    add_legend(axes, loc="upper right")


def _draw_layers(axes: Axes, layers: pd.DataFrame, scale: Scale) -> None:
    label, unit = maps.vertical_axis(scale)
    unit.tick(dress(axes, "Layers", "Speed (km/s)", label).yaxis)
    top_km = layers["depth_km"].to_numpy()
    edges_km = np.append(top_km, top_km[-1] + max(0.15 * np.ptp(top_km), 5.0 / 10**scale.finer))
    depth_km = np.repeat(edges_km, 2)[1:-1]
    for wave, colour in WAVE_COLOURS.items():
        name = f"v{wave.lower()}"
        start, fitted, error = (
            np.repeat(layers[column].to_numpy(), 2)
            for column in (f"start_{name}_km_s", f"{name}_km_s", f"{name}_error_km_s")
        )
        axes.plot(start, depth_km, "--", color=colour, lw=1, label=f"{name.title()} start")
        shown = np.where(np.isnan(error), np.nan, fitted)
        axes.plot(shown, depth_km, color=colour, lw=1.6, label=f"{name.title()} fitted, ±1σ")
        axes.fill_betweenx(depth_km, shown - error, shown + error, color=colour, alpha=0.25, lw=0)
    axes.set_ylim(edges_km[-1], edges_km[0])
    add_legend(axes, loc="lower left")
