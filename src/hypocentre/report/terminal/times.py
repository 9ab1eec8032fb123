"""The report of `hypocentre times`."""

import pandas as pd
from rich.console import Console

from hypocentre.errors import printable
from hypocentre.report.terminal.console import FAINT, HEADING, make_table, show
from hypocentre.report.values import MISSING, format_number
from hypocentre.traveltime.model import Model

_WORDS = {"station": "Station", "phase": "Phase", "phase_used": "Branch"}
_NUMBERS = {
    "depth_km": ("Depth\nkm", 2),
    "distance_km": ("Distance\nkm", 2),
    "distance_deg": ("Distance\ndeg", 3),
    "travel_time_s": ("Time\ns", 3),
    "slowness_s_km": ("dT/dx\ns/km", 4),
    "depth_slowness_s_km": ("dT/dh\ns/km", 4),
    "takeoff_deg": ("Take-off\ndeg", 1),
}


def print_times(console: Console, model: Model, times: pd.DataFrame) -> None:
    """Print a table from `travel_times` or `station_times`."""
    words = {name: header for name, header in _WORDS.items() if name in times}
    headers = (*words.values(), *(header for header, _ in _NUMBERS.values()))
    table = make_table(*headers, left=tuple(range(len(words))))
    for row in times.to_dict("records"):
        numbers = (format_number(row[name], digits) for name, (_, digits) in _NUMBERS.items())
        table.add_row(*(printable(row[name]) or MISSING for name in words), *numbers)
    show(console, f"Travel times of {printable(model.name)}", HEADING)
    if model.description:
        show(console, f"Read as {printable(model.description)}", FAINT)
    show(console, table)
