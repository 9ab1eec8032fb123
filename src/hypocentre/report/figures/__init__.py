"""Figures, one module for each. Importing this package does not load matplotlib."""

from __future__ import annotations

import io
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from hypocentre.errors import InputError, warn
from hypocentre.formats.saving.atomic import atomic_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
DOTS_PER_INCH = 130


def figure_format(path: str | os.PathLike[str]) -> str:
    """The format that a file's extension asks for. Call it before the work, to fail early."""
    extension = Path(path).suffix.lower().removeprefix(".")
    if extension not in FORMATS:
        raise InputError("a figure's name must end in .png, .svg or .pdf", os.fspath(path))
    return extension


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write a figure as PNG, SVG or PDF, whole or not at all."""
    content = render_figure(figure, figure_format(path))
    with atomic_file(path) as file:
        file.write(content)


def render_figure(figure: Figure, extension: str) -> bytes:
    """A figure as the bytes of a file."""
    content = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(content, format=extension, dpi=DOTS_PER_INCH)
    # Matplotlib warns once for every character that its font lacks.
    lacking = "the figure's font lacks some characters of the names, which show as boxes"
    messages = (str(each.message) for each in caught if issubclass(each.category, UserWarning))
    for message in dict.fromkeys(lacking if "Glyph" in text else text for text in messages):
        warn(message)
    return content.getvalue()
