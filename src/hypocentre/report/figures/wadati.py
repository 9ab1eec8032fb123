"""The Wadati diagram."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hypocentre.classical.origin_time.wadati import WadatiFit
from hypocentre.errors import InputError, counted
from hypocentre.report.figures import style
from hypocentre.report.figures.labels import Labels
from hypocentre.report.terminal.classical import with_error
from hypocentre.report.terminal.wadati import wadati_scale

_MOST_MARKERS = 2000  # more are drawn as dots, and as an image inside a vector file


def plot_wadati(fit: WadatiFit, event: str | None = None) -> Figure:
    """The Wadati diagram of one event above its residuals, or of all the solved events.

    Parameters
    ----------
    fit
        The result of `wadati`.
    event
        The event to draw. By default, all of them.
    """
    if event is None and len(fit.origins) > 1:
        return _plot_catalogue(fit)
    origin = _origin(fit, event)
    solved = origin["status"] != "failed"
    pairs = _pairs(fit, origin)
    scale = wadati_scale(pairs)
    result = f"origin time {scale.moment(origin['time'])}" if solved else "no solution"
    figure = style.new_figure(6.5, 6.0, f"Event {origin['event']}: {result}")
    diagram, below = figure.subplots(2, 1, sharex=True, height_ratios=(3, 1))
    draw_wadati(diagram, fit, origin["event"])
    style.dress(
        below, "Observed − calculated", diagram.get_xlabel(), f"Residual ({scale.time_unit.symbol})"
    )
    scale.time_unit.tick(below.yaxis)
    below.axhline(0, color=style.GREY, linewidth=0.8)
    _draw_pairs(below, pairs, "residual_s")
    diagram.set_xlabel("")
    return figure


def draw_wadati(axes: Axes, fit: WadatiFit, event: str | None = None) -> None:
    """Draw one event's S−P times against its P times, with the fitted line."""
    origin = _origin(fit, event)
    pairs = _pairs(fit, origin)
    solved = origin["status"] != "failed"
    since = "the origin" if solved else "the first P"
    scale = wadati_scale(pairs)
    unit = scale.time_unit
    style.dress(
        axes, "Wadati diagram", f"P time after {since} ({unit.symbol})", f"S − P ({unit.symbol})"
    )
    unit.tick(axes.xaxis, axes.yaxis)
    _draw_pairs(axes, pairs, "s_minus_p_s")
    if solved:
        error = np.nan if fit.fixed_vp_vs else origin["vp_vs_error"]
        label = f"Vp/Vs {with_error(origin['vp_vs'], error, 3)}"
        _draw_line(axes, pairs, origin["vp_vs"], label)
        label = (
            "Origin"
            if pd.isna(error_s := origin["time_error_s"])
            else f"Origin ± {scale.time(error_s)}"
        )
        axes.errorbar(0, 0, xerr=error_s, ecolor=style.INK, capsize=3, label=label, **style.FOCUS)
    axes.margins(0.08)
    style.add_legend(axes, loc="upper left" if solved else "best")
    labels = Labels(axes)
    labels.avoid(pairs["p_s"], pairs["s_minus_p_s"])
    for _, pair in pairs.sort_values("status").iterrows():  # outliers get their names first
        labels.add(pair["p_s"], pair["s_minus_p_s"], pair["station"])


def _plot_catalogue(fit: WadatiFit) -> Figure:
    solved = fit.origins[fit.origins["status"] != "failed"]
    pairs = fit.residuals.merge(solved[["event", "time"]], on="event", suffixes=("", "_origin"))
    pairs = pairs.assign(p_s=(pairs["time"] - pairs["time_origin"]).dt.total_seconds())
    figure = style.new_figure(
        10.0, 4.8, f"{len(solved):,} of {counted(len(fit.origins), 'event')} solved"
    )
    diagram, histogram = figure.subplots(1, 2, width_ratios=(3, 2))
    style.dress(diagram, "Wadati diagram", "P time after the event's origin (s)", "S − P (s)")
    _draw_pairs(diagram, pairs, "s_minus_p_s")
    common = fit.pooled or fit.fixed_vp_vs is not None
    if common:
        style.dress(histogram, "Residuals", "Observed − calculated (s)", "Pairs used")
        values = pairs["residual_s"][pairs["status"] == "used"]
    else:
        style.dress(histogram, "Ratio of each event", "Vp/Vs", "Events")
        values = solved["vp_vs"]
    # A few wild values would squeeze the rest into one bar.
    shown = values[values.between(*values.quantile([0.01, 0.99], "nearest"))]
    histogram.hist(shown, bins=30, color=style.BLUE)
    if len(shown) < len(values):
        histogram.set_xlabel(
            f"{histogram.get_xlabel()}; {len(values) - len(shown):,} off the scale"
        )
    histogram.yaxis.get_major_locator().set_params(integer=True)
    if len(solved):
        vp_vs = solved["vp_vs"].median()
        kind = "pooled" if fit.pooled else "fixed" if common else "median"
        _draw_line(diagram, pairs, vp_vs, f"Vp/Vs {vp_vs:.3f} ({kind})")
    style.add_legend(diagram, loc="upper left")
    return figure


def _origin(fit: WadatiFit, event: str | None) -> pd.Series:
    rows = fit.origins if event is None else fit.origins[fit.origins["event"] == event]
    if rows.empty:
        raise InputError(f"there is no event {event}")
    return rows.iloc[0]


def _pairs(fit: WadatiFit, origin: pd.Series) -> pd.DataFrame:
    pairs: pd.DataFrame = fit.residuals[fit.residuals["event"] == origin["event"]]
    pairs = pairs.dropna(subset="s_minus_p_s")
    start = pairs["time"].min() if pd.isna(origin["time"]) else origin["time"]
    return pairs.assign(p_s=(pairs["time"] - start).dt.total_seconds() if len(pairs) else 0.0)


def _draw_pairs(axes: Axes, pairs: pd.DataFrame, column: str) -> None:
    dots = {"ms": 1.5, "mew": 0.3, "rasterized": True} if len(pairs) > _MOST_MARKERS else {}
    for status, label, look in (
        ("used", "Used", style.wave_points("P") | ({"mec": style.BLUE} if dots else {})),
        ("outlier", "Set aside", style.OUTLIER),
    ):
        chosen = pairs[pairs["status"] == status]
        if len(chosen):
            axes.plot(
                chosen["p_s"], chosen[column], label=f"{label} ({len(chosen):,})", **look | dots
            )


def _draw_line(axes: Axes, pairs: pd.DataFrame, vp_vs: float, label: str) -> None:
    ends_s = np.array([0, pairs["p_s"][pairs["status"] == "used"].max()])
    axes.plot(ends_s, (vp_vs - 1) * ends_s, color=style.VERMILION, linewidth=1, label=label)
