"""The panels that show how well a catalogue fits its picks."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hypocentre.arrays import Floats
from hypocentre.report.figures.style import (
    BLUE,
    GREY,
    add_legend,
    dress,
    leave_blank,
    plain,
    wave_points,
)
from hypocentre.report.units import time_unit

MOST_STATIONS = 70


def bins(values: Floats, low: float, high: float) -> list[float]:
    """Edges for a histogram of so many values."""
    count = int(np.clip(2 * np.sqrt(len(values)), 10, 50))
    return list(np.linspace(low, high, count + 1))


def draw_rms(axes: Axes, rms_s: Floats, least_s: float) -> None:
    """A histogram of the events' rms, on an axis at least `least_s` long."""
    if not len(rms_s := rms_s[np.isfinite(rms_s)]):
        leave_blank(axes, "Fit", "There are no picks.")
        return
    most_s = max(rms_s.max(), least_s)
    unit = time_unit(most_s)
    title = f"Fit, median {np.median(rms_s) * unit.factor:.3f} {unit.symbol}"
    dress(axes, title, f"rms residual ({unit.symbol})", "Events (count)")
    axes.hist(rms_s, bins(rms_s, 0, most_s), color=BLUE)
    unit.tick(axes.xaxis)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))


def draw_station_means(axes: Axes, means: pd.DataFrame, least_s: float) -> None:
    """The table of `station_means`, on an axis that reaches at least `least_s` each way."""
    title = "Mean residual of used picks at each station"
    if len(means) > MOST_STATIONS:
        title += f" (the {MOST_STATIONS} of {len(means):,} with most picks)"
        means = means.loc[means[["count"]].sum(axis=1).nlargest(MOST_STATIONS).index].sort_index()
    axes.axhline(0, color=GREY, linewidth=0.8)
    for wave in "PS":
        if means["mean", wave].notna().any():
            axes.plot(means["mean", wave].to_numpy(), **wave_points(wave), label=wave)
    axes.update_datalim([(0, -least_s), (0, least_s)])
    unit = time_unit(axes.dataLim.height)
    unit.tick(dress(axes, title, "", f"Observed − predicted ({unit.symbol})").yaxis)
    names = [plain(name if len(name) <= 24 else f"{name[:23]}…") for name in means.index]
    axes.set_xticks(range(len(names)), names, rotation=90 if len("".join(names)) > 80 else 0)
    axes.set_xlim(-1, len(names))
    add_legend(axes, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
