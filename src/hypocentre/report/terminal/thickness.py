"""The text report of `thickness`."""

from collections.abc import Sequence

from rich.console import Console

from hypocentre.classical.depth.thickness import Thicknesses
from hypocentre.errors import counted
from hypocentre.report.picks import number_cells, picks_of, text_cells
from hypocentre.report.scale import REGIONAL, Scale
from hypocentre.report.terminal.classical import (
    length_with_error,
    print_events,
    print_facts,
    print_heading,
    print_picks,
)


def print_thicknesses(
    console: Console,
    result: Thicknesses,
    sources: Sequence[tuple[str, str]],
    *,
    detail: bool,
    scale: Scale = REGIONAL,
) -> None:
    """Print each event's thickness. `sources` names where the inputs came from."""
    table = result.thicknesses
    print_events(
        console,
        table,
        lambda row: _print_event(console, result, row, sources, scale),
        lambda: {
            f"Thickness\n{scale.length_unit.symbol}": scale.lengths(table["thickness_km"], 1),
            f"±\n{scale.length_unit.symbol}": scale.lengths(table["thickness_error_km"], 1),
            "Stations": number_cells(table["n_stations"], 0),
        },
        detail=detail,
        summary=sources,
    )


def _print_event(
    console: Console,
    result: Thicknesses,
    row: int,
    sources: Sequence[tuple[str, str]],
    scale: Scale,
) -> None:
    mean, details = result.thicknesses.iloc[row], result.details.iloc[row]
    if print_heading(console, f"layer thickness from Pg and {mean['phase']}", mean):
        thickness = length_with_error(mean["thickness_km"], mean["thickness_error_km"], scale)
        unit, factor = scale.length_unit
        upper, lower = (
            f"{0.01 * details[f'{speed}_sensitivity_s'] * factor:+.2f} {unit}"
            for speed in ("vp", "v_refractor")
        )
        facts = [
            ("Thickness", f"{thickness}, the mean of {counted(mean['n_stations'], 'station')}"),
            ("Speeds", f"{details['vp_km_s']:g} km/s over {details['v_refractor_km_s']:g} km/s"),
            ("Sensitivity", f"{upper} per 0.01 km/s in the layer, {lower} in the refractor"),
            ("Focal depth", f"{details['depth_km'] * factor:g} {unit}"),
        ]
        print_facts(console, [*facts, *sources], mean["reason"])
    picks = picks_of(result.residuals, mean["event"])
    picks = picks.sort_values(["status", "distance_km"], ascending=[False, True])
    cells = {
        "Phase": text_cells(picks["phase"]),
        f"Distance\n{scale.length_unit.symbol}": scale.lengths(picks["distance_km"], 1),
        f"Lag of Pg\n{scale.time_unit.symbol}": scale.times(picks["lag_s"], 2),
        f"Thickness\n{scale.length_unit.symbol}": scale.lengths(picks["thickness_km"], 1),
        f"±\n{scale.length_unit.symbol}": scale.lengths(picks["thickness_error_km"], 1),
    }
    print_picks(console, picks, cells)
