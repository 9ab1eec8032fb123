"""The panels that show how one event's picks fit: travel times and residuals."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from hypocentre import phases
from hypocentre.arrays import Floats
from hypocentre.geodesy import KM_PER_DEG
from hypocentre.report.figures.labels import Labels
from hypocentre.report.figures.style import (
    GREY,
    INK,
    OUTLIER,
    WAVE_COLOURS,
    dress,
    wave_points,
)
from hypocentre.report.origins import Origin
from hypocentre.report.picks import farthest_km, waves_of
from hypocentre.report.scale import DEGREES_BEYOND_KM, Scale
from hypocentre.traveltime.model import Model, travel_times

_CRUSTAL_RANGE_KM = 200.0
_UPPER_MANTLE_RANGE_KM = 3300.0
_CURVE_POINTS = 300


def draw_travel_times(
    axes: Axes, origin: Origin, picks: pd.DataFrame, model: Model, scale: Scale
) -> None:
    """Reduced travel times against the model's curves.

    Each pick is drawn at its residual from its curve, which takes out the differences in
    elevation, station term and ellipticity that one curve cannot show.
    """
    model = model.under(origin["latitude"], origin["longitude"])
    picks = _with_residuals(picks)
    reach_km = farthest_km(picks)
    unit, unit_km = _distance_axis(axes, reach_km, scale)
    slowness, reduction = _reduction(reach_km)
    dress(
        axes,
        "Reduced travel times",
        f"Distance Δ ({unit})",
        f"t − {reduction} ({scale.time_unit.symbol})",
    )
    scale.time_unit.tick(axes.yaxis)
    elevation_m = float(picks["station_elevation_m"].fillna(0).median())
    margin_km = 0.04 * picks["distance_km"].max()

    def model_times_s(phase: str, distances_km: Floats) -> Floats:
        times = travel_times(
            model, origin["depth_km"], distances_km, [phase], elevation_m=elevation_m
        )
        return times["travel_time_s"].to_numpy()

    labels = Labels(axes)
    distances_km = picks["distance_km"].to_numpy()
    predicted_s = picks["travel_time_s"].to_numpy(copy=True)
    span_s: list[float] = []
    for phase in picks["phase_used"].unique():
        own = (picks["phase_used"] == phase).to_numpy()
        on_curve_s = model_times_s(phase, distances_km[own])
        predicted_s[own] = np.where(np.isnan(on_curve_s), predicted_s[own], on_curve_s)
        ends_km = distances_km[own].min() - margin_km, distances_km[own].max() + margin_km
        along_km = np.linspace(*ends_km, _CURVE_POINTS).clip(0, 180 * KM_PER_DEG)
        curve_s = model_times_s(phase, along_km) - slowness * along_km / unit_km
        _draw_curve(axes, phase, along_km / unit_km, curve_s, labels)
        span_s += [*curve_s[np.isfinite(curve_s)]]

    distance = distances_km / unit_km
    reduced_s = predicted_s + picks["residual_s"].to_numpy() - slowness * distance
    labels.avoid(distance, reduced_s)
    span_s += [*reduced_s[picks["status"] == "used"]]
    margin_s = 0.1 * np.ptp(span_s) + 0.3 / 10 ** (scale.finer + (scale.finer > 0))
    _draw_picks(axes, picks, distance, reduced_s, min(span_s) - margin_s, max(span_s) + margin_s)
    axes.set_xlim(0, 1.14 * distance.max() or 1)


def draw_residuals(by_distance: Axes, by_azimuth: Axes, picks: pd.DataFrame, scale: Scale) -> None:
    """Residuals against distance and against azimuth, on one scale."""
    picks = _with_residuals(picks)
    unit, unit_km = _distance_axis(by_distance, farthest_km(picks), scale)
    residual_s = picks["residual_s"].to_numpy()
    # A blunder of a minute would flatten every other residual, so it goes off the scale.
    used_s = max(
        np.abs(residual_s[picks["status"] == "used"]).max(initial=0),
        0.05 / 10 ** (scale.finer + (scale.finer > 0)),
    )
    limit_s = 1.25 * max(used_s, np.abs(residual_s[np.abs(residual_s) < 4 * used_s]).max(initial=0))
    for axes, x, title, label in (
        (by_distance, picks["distance_km"] / unit_km, "distance", f"Distance ({unit})"),
        (by_azimuth, picks["azimuth_deg"], "azimuth", "Azimuth (deg)"),
    ):
        dress(
            axes, f"Residuals by {title}", label, f"Observed − predicted ({scale.time_unit.symbol})"
        )
        scale.time_unit.tick(axes.yaxis)
        axes.axhline(0, color=GREY, linewidth=0.8)
        _draw_picks(axes, picks, x.to_numpy(), residual_s, -limit_s, limit_s)
        _name_outliers(axes, picks, x.to_numpy(), _on_scale(residual_s, -limit_s, limit_s), scale)
    by_distance.set_xlim(0, 1.05 * picks["distance_km"].max() / unit_km or 1)
    by_azimuth.set(xlim=(-8, 368), xticks=range(0, 361, 90))


def _distance_axis(axes: Axes, reach_km: float, scale: Scale) -> tuple[str, float]:
    """The unit that the axis reads in, and the km in a unit of its data."""
    unit = scale.distance_unit(reach_km)
    if unit.symbol == "deg":
        return unit.symbol, KM_PER_DEG
    unit.tick(axes.xaxis)
    return unit.symbol, 1.0


def _with_residuals(picks: pd.DataFrame) -> pd.DataFrame:
    return picks[picks["residual_s"].notna() & (picks["distance_km"] <= 2 * farthest_km(picks))]


def _reduction(reach_km: float) -> tuple[float, str]:
    """The customary reducing slowness, in seconds per unit of distance, and how to write it."""
    if reach_km > DEGREES_BEYOND_KM:
        slowness_s_deg = 13 if reach_km <= _UPPER_MANTLE_RANGE_KM else 8
        return slowness_s_deg, f"Δ × {slowness_s_deg} s/deg"
    speed_km_s = 6 if reach_km <= _CRUSTAL_RANGE_KM else 8
    return 1 / speed_km_s, f"Δ / {speed_km_s} km/s"


def _draw_curve(axes: Axes, phase: str, x: Floats, y: Floats, labels: Labels) -> None:
    axes.plot(x, y, color=WAVE_COLOURS[phases.arriving_wave(phase)], linewidth=0.9, zorder=1.8)
    drawn = np.flatnonzero(np.isfinite(y))
    if len(drawn):
        labels.add(x[drawn[-1]], y[drawn[-1]], phase)


def _draw_picks(
    axes: Axes, picks: pd.DataFrame, x: Floats, y: Floats, low: float, high: float
) -> None:
    status, waves = picks["status"].to_numpy(), waves_of(picks).to_numpy()
    inside = (low <= y) & (y <= high)
    scale = 1.0 if len(picks) <= 200 else 0.6
    off_scale = {"color": INK, "linestyle": "none", "ms": 9, "mew": 0.4}
    hollow = {"mfc": "white", "mec": GREY, "mew": 0.8}
    groups = [
        *(
            (inside & (status == "unused") & (waves == w), wave_points(w) | hollow, f"{w} unused")
            for w in "PS"
        ),
        *((inside & (status != "unused") & (waves == w), wave_points(w), w) for w in "PS"),
        (inside & (status == "outlier"), OUTLIER | {"mew": scale}, "outlier"),
        (y > high, off_scale | {"marker": r"$\uparrow$"}, "above the scale"),
        (y < low, off_scale | {"marker": r"$\downarrow$"}, "below the scale"),
    ]
    for chosen, style, label in groups:
        if chosen.any():
            sized = style | {"ms": scale * style["ms"]}
            axes.plot(x[chosen], _on_scale(y[chosen], low, high), **sized, label=label)
    axes.set_ylim(low, high)


def _on_scale(y: Floats, low: float, high: float) -> Floats:
    """Values beyond the limits, moved to just inside them."""
    inset = 0.04 * (high - low)
    return np.select([y < low, y > high], [low + inset, high - inset], y)


def _name_outliers(axes: Axes, picks: pd.DataFrame, x: Floats, y: Floats, scale: Scale) -> None:
    labels = Labels(axes)
    labels.avoid(x, y)
    outliers = np.flatnonzero(picks["status"] == "outlier")
    worst = outliers[np.argsort(-np.abs(picks["residual_s"].to_numpy()[outliers]))]
    for row in worst[:8]:
        pick = picks.iloc[row]
        size = f" {scale.time(pick['residual_s'], 1, signed=True)}" * int(
            pick["residual_s"] != y[row]
        )
        labels.add(x[row], y[row], f"{pick['station']} {pick['phase']}{size}")
