"""The figure of one event."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hypocentre.classical.origin_time.wadati import wadati
from hypocentre.coordinates.boundary import in_km
from hypocentre.errors import HypocentreWarning, InputError, counted, listed, printable
from hypocentre.location.result import Locations
from hypocentre.report.figures.arrivals import draw_residuals, draw_travel_times
from hypocentre.report.figures.epicentre import draw_ellipse, draw_map, draw_section
from hypocentre.report.figures.style import SMALL_PT, leave_blank, new_figure
from hypocentre.report.figures.wadati import draw_wadati
from hypocentre.report.origins import Origin, flags_of, is_located, magnitude_words, origin_at
from hypocentre.report.picks import in_fit, picks_of
from hypocentre.report.scale import Scale

# Farther out, rays sample so much of the mantle that one Vp/Vs no longer describes them.
_WADATI_RANGE_KM = 1500.0
_PANELS: Any = [
    ["map", "ellipse", "section"],
    ["map", "wadati", "section"],
    ["times", "by distance", "by azimuth"],
]


def plot_event(locations: Locations, event: str | None = None) -> Figure:
    """Draw one event: map, ellipse, depth section, Wadati diagram, travel times and residuals.

    Parameters
    ----------
    locations
        What `locate` returned.
    event
        The event's id. It may be left out when there is only one.
    """
    locations = in_km(locations)
    origin = origin_at(locations, _row_of(locations, event))
    if not is_located(origin):
        figure = new_figure(title=f"Event {printable(origin['event'])}")
        leave_blank(figure.subplots(), "Not located", origin["reason"])
        return figure
    picks = picks_of(locations.residuals, origin["event"])
    scale = Scale.of(locations, picks)
    picks.loc[(picks["status"] == "used") & ~in_fit(picks), "status"] = "unused"
    # The P of a pair that is used as S-P keeps its clock's error, or has no time at all.
    clockless = picks["reason"].str.contains("S-P")
    picks.loc[clockless & (picks["weight"] == 0) & (picks["status"] != "outlier"), "residual_s"] = (
        np.nan
    )
    samples = locations.posterior
    if samples is not None:
        samples = samples[samples["event"] == origin["event"]]
    figure = new_figure(14, 10.5, _title(origin, locations.model.name, scale))
    panels = figure.subplot_mosaic(_PANELS, width_ratios=[1.65, 1, 1], height_ratios=[1, 1, 1.05])
    draw_map(panels["map"], origin, picks, scale)
    draw_ellipse(panels["ellipse"], origin, samples, scale)
    draw_section(
        panels["section"], origin, picks, locations.model, locations.ground, samples, scale
    )
    if picks["residual_s"].isna().all():
        for name in ("times", "by distance", "by azimuth", "wadati"):
            leave_blank(panels[name], "", "The event was located from directions alone.")
        return figure
    draw_residuals(panels["by distance"], panels["by azimuth"], picks, scale)
    with warnings.catch_warnings():
        # `locate` has already said all that there is to say about these picks and this model.
        warnings.simplefilter("ignore", HypocentreWarning)
        draw_travel_times(panels["times"], origin, picks, locations.model, scale)
        _draw_wadati(panels["wadati"], picks[~clockless])
    _add_key(figure, [panels["by distance"], panels["times"]])
    return figure


def _row_of(locations: Locations, event: str | None) -> int:
    events = locations.origins["event"]
    rows = np.arange(len(events)) if event is None else np.flatnonzero(events == str(event))
    if len(rows) != 1:
        problem = "say which event to draw" if event is None else f"there is no event {event!r}"
        raise InputError(f"{problem}; the result has {listed(events)}")
    return int(rows[0])


def _title(origin: Origin, model: str, scale: Scale) -> str:
    time: str = scale.moment(origin["time"]) if pd.notna(origin["time"]) else "origin time unknown"
    size = magnitude_words(origin).partition(" (")[0]
    where = [time, scale.position(origin), scale.level(origin["depth_km"], 1), size]
    return (
        f"Event {printable(origin['event'])}:  {',  '.join(filter(None, where))}\n"
        f"rms {scale.time(origin['rms_s'])}, {counted(int(origin['n_used']), 'pick')} used, "
        + ", ".join([f"quality {origin['quality']}", f"model {model}", *flags_of(origin)])
    )


def _add_key(figure: Figure, panels: list[Axes]) -> None:
    """One legend under the panels of picks, where it can hide none of them."""
    key: dict[str, Artist] = {}
    for axes in panels:
        handles, labels = axes.get_legend_handles_labels()
        key |= dict(zip(labels, handles, strict=True))
    options: dict[str, Any] = {"fontsize": SMALL_PT, "frameon": False, "ncols": len(key)}
    figure.legend(key.values(), key, loc="outside lower center", **options)


def _draw_wadati(axes: Axes, picks: pd.DataFrame) -> None:
    near = picks[(picks["status"] == "used") & (picks["distance_km"] <= _WADATI_RANGE_KM)]
    fit = wadati(near[["station", "phase", "time", "uncertainty_s"]]) if len(near) else None
    if fit is None or fit.residuals["s_minus_p_s"].isna().all():
        far = picks["distance_km"].max() > _WADATI_RANGE_KM
        within = f" within {_WADATI_RANGE_KM:,.0f} km" if far else ""
        reason = f"No station{within} has both a P and an S in use, by a trusted clock."
        leave_blank(axes, "Wadati diagram", reason)
    else:
        draw_wadati(axes, fit)
