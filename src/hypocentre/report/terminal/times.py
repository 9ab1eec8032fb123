"""The report of `hypocentre times`."""

import pandas as pd
from rich.console import Console

from hypocentre.coordinates.system import Coordinates
from hypocentre.errors import printable
from hypocentre.report.picks import number_cells, text_cells
from hypocentre.report.scale import Scale
from hypocentre.report.terminal.console import FAINT, HEADING, make_table, show
from hypocentre.report.values import MISSING
from hypocentre.traveltime.model import Model

_WORDS = {"station": "Station", "phase": "Phase", "phase_used": "Branch"}


def print_times(
    console: Console, model: Model, times: pd.DataFrame, coordinates: Coordinates | None = None
) -> None:
    """Print a table from `travel_times` or `station_times`, which is in km."""
    scale = Scale.within(times["distance_km"].max(), coordinates) if coordinates else Scale()
    length, time = scale.length_unit.symbol, scale.time_unit.symbol
    words = {
        header: [text or MISSING for text in text_cells(times[name])]
        for name, header in _WORDS.items()
        if name in times
    }
    numbers = {
        f"Depth\n{length}": scale.lengths(times["depth_km"]),
        f"Distance\n{length}": scale.lengths(times["distance_km"]),
        **({} if coordinates else {"Distance\ndeg": number_cells(times["distance_deg"], 3)}),
        f"Time\n{time}": scale.times(times["travel_time_s"], 3),
        "dT/dx\ns/km": number_cells(times["slowness_s_km"], 4),
        "dT/dh\ns/km": number_cells(times["depth_slowness_s_km"], 4),
        "Take-off\ndeg": number_cells(times["takeoff_deg"], 1),
    }
    table = make_table(*words, *numbers, left=tuple(range(len(words))))
    for cells in zip(*words.values(), *numbers.values(), strict=True):
        table.add_row(*cells)
    show(console, f"Travel times of {printable(model.name)}", HEADING)
    if model.description:
        show(console, f"Read as {printable(model.description)}", FAINT)
    show(console, table)
