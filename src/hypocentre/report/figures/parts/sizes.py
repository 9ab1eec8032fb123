"""The sizes of events' dots: smaller in a crowd, and larger with magnitude."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from hypocentre.arrays import Floats
from hypocentre.report.figures.maps import round_steps
from hypocentre.report.figures.style import INK, SMALL_PT, TEXT_PT

_GROWTH = 3.0  # of the area, for each unit of magnitude
_LARGEST_PT2 = 400.0


def areas_pt2(magnitudes: Floats, among: Floats) -> Floats:
    """The areas for some magnitudes on the scale of a catalogue's. An unknown one is smallest."""
    usual_pt2 = float(np.clip(240 / np.sqrt(len(among)), 2, 36))
    if np.isnan(among).all():
        return np.full(len(magnitudes), usual_pt2)
    least, middle, most = np.nanpercentile(among, [0, 50, 100])
    growth = min(_GROWTH, (_LARGEST_PT2 / usual_pt2) ** (1 / max(most - middle, 1)))
    steps = np.nan_to_num(magnitudes, nan=least - 1) - middle
    return np.asarray(np.maximum(usual_pt2 * growth**steps, max(usual_pt2 / 4, 1)))


def add_magnitude_key(axes: Axes, magnitudes: Floats) -> None:
    """A legend of a few round magnitudes under a map, if any is known."""
    if np.isnan(magnitudes).all():
        return
    least, most = np.nanmin(magnitudes), np.nanmax(magnitudes)
    shown = round_steps(least - 0.05, most + 0.05, 5)
    labels = [f"{round(each, 2):z.3g}" for each in shown]
    if np.isnan(magnitudes).any():
        shown, labels = np.append(np.nan, shown), ["none", *labels]
    dots = [
        Line2D([], [], marker="o", ms=area**0.5, mfc="white", mec=INK, mew=0.5, ls="", label=label)
        for area, label in zip(areas_pt2(shown, magnitudes), labels, strict=True)
    ]
    below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4}
    text: dict[str, Any] = {"title": "Magnitude", "title_fontsize": TEXT_PT, "fontsize": SMALL_PT}
    axes.legend(handles=dots, ncols=len(dots), frameon=False, handleheight=2, **below, **text)
