"""The report of `hypocentre times`."""

import pandas as pd
from rich.console import Console

from hypocentre.report.terminal.console import HEADING, make_table, show
from hypocentre.report.values import MISSING, format_number

_NUMBERS = {
    "depth_km": ("Depth\nkm", 2),
    "distance_km": ("Distance\nkm", 2),
    "distance_deg": ("Distance\ndeg", 3),
    "travel_time_s": ("Time\ns", 3),
    "slowness_s_km": ("dT/dx\ns/km", 4),
    "depth_slowness_s_km": ("dT/dh\ns/km", 4),
    "takeoff_deg": ("Take-off\ndeg", 1),
}


def print_times(console: Console, model_name: str, times: pd.DataFrame) -> None:
    """Print a table from `travel_times`."""
    table = make_table("Phase", "Branch", *(header for header, _ in _NUMBERS.values()), left=(0, 1))
    for row in times.to_dict("records"):
        numbers = (format_number(row[name], digits) for name, (_, digits) in _NUMBERS.items())
        table.add_row(row["phase"], row["phase_used"] or MISSING, *numbers)
    show(console, f"Travel times of {model_name}", HEADING)
    show(console, table)
