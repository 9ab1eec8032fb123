"""The look that all figures share. Nothing here touches pyplot or matplotlib's global settings."""

import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from hypocentre.errors import printable

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE = "#56B4E9", "#CC79A7"
INK, GREY, PALE = "#222222", "#777777", "#E4E4E4"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION)
MARKERS = ("o", "s", "D", "v", "P", "^")

WAVE_COLOURS = {"P": BLUE, "S": ORANGE}
WAVE_MARKERS = {"P": "o", "S": "s"}

# Keywords for `Axes.plot`.
FOCUS: dict[str, Any] = {"marker": "*", "ms": 14, "mfc": VERMILION, "mec": INK, "mew": 0.6}
STATION: dict[str, Any] = {"marker": "^", "ms": 7, "mfc": GREEN, "mec": INK, "mew": 0.5}
OUTLIER: dict[str, Any] = {"marker": "x", "ms": 7, "color": INK, "mew": 1.2}
for _points in (FOCUS, STATION, OUTLIER):
    _points["linestyle"] = "none"

SMALL_PT, TEXT_PT, TITLE_PT = 8, 9, 10
_TITLE_CHARACTERS_PER_INCH = 10.5


def varied(points: dict[str, Any], **changes: Any) -> dict[str, Any]:
    """The keywords of a kind of point, with some changed."""
    return points | changes


def wave_points(wave: str) -> dict[str, Any]:
    """Keywords for `Axes.plot` that mark 'P' or 'S' picks, by shape as well as colour."""
    marks = {"marker": WAVE_MARKERS[wave], "color": WAVE_COLOURS[wave]}
    return marks | {"linestyle": "none", "ms": 4.5, "mec": INK, "mew": 0.3}


def plain(text: object) -> str:
    """Users' text for a title, label or legend: no mathtext and no control characters."""
    return printable(text).replace("$", r"\$")


def new_figure(width_in: float = 7.0, height_in: float = 5.0, title: str = "") -> Figure:
    """An empty figure that lays itself out. The title is shown literally."""
    figure = Figure(figsize=(width_in, height_in), layout="constrained", facecolor="white")
    add_title(figure, title, width_in)
    return figure


def add_title(canvas: Figure | SubFigure, title: str, width_in: float) -> None:
    """Head a figure, or a part of one, with a text that is shown literally."""
    if title:
        width = int(_TITLE_CHARACTERS_PER_INCH * width_in)
        lines = (plain(part) for line in title.split("\n") for part in textwrap.wrap(line, width))
        canvas.suptitle("\n".join(lines), fontsize=TITLE_PT + 1, color=INK)


def dress(axes: Axes, title: str, xlabel: str, ylabel: str, *, grid: bool = True) -> Axes:
    """Title and label a panel in the house style. Each label should end with its unit."""
    axes.set_title(plain(title), loc="left", fontsize=TITLE_PT, fontweight="bold", color=INK)
    axes.set_xlabel(plain(xlabel), fontsize=TEXT_PT)
    axes.set_ylabel(plain(ylabel), fontsize=TEXT_PT)
    axes.tick_params(labelsize=SMALL_PT, color=GREY)
    axes.spines[:].set_color(GREY)
    axes.set_axisbelow(True)
    if grid:
        axes.grid(color=PALE, linewidth=0.6)
    return axes


def add_legend(axes: Axes, **options: Any) -> None:
    """A small legend of the labelled artists, where it hides least."""
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=SMALL_PT, framealpha=0.85, edgecolor=PALE, **options)


def leave_blank(axes: Axes, title: str, reason: str) -> None:
    """Keep a panel's title, and say why there is nothing to draw in it."""
    dress(axes, title, "", "", grid=False).set(xticks=[], yticks=[])
    lines = textwrap.fill(plain(reason), 40)
    axes.text(0.5, 0.5, lines, ha="center", va="center", fontsize=TEXT_PT, color=GREY)
