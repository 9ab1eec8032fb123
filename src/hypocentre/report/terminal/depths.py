"""The text report of `depth`."""

from collections.abc import Sequence

import pandas as pd
from rich.console import Console

from hypocentre.classical.depth.depths import Depths, side_by_side
from hypocentre.errors import counted
from hypocentre.report.picks import number_cells, picks_of, text_cells
from hypocentre.report.scale import REGIONAL, Scale
from hypocentre.report.terminal.classical import (
    length_with_error,
    print_events,
    print_facts,
    print_heading,
    print_picks,
    print_rows,
    with_error,
)
from hypocentre.report.terminal.console import FAINT, HEADING, show
from hypocentre.report.values import format_number

Facts = list[tuple[str, str]]


def print_depths(
    console: Console,
    results: Sequence[Depths],
    sources: Facts,
    *,
    detail: bool,
    scale: Scale = REGIONAL,
) -> None:
    """Print the depths of one or more methods. `sources` names where the inputs came from."""
    depths = side_by_side(results)

    def print_one(row: int) -> None:
        event, method = divmod(row, len(results))
        _print_method(console, results[method], event, sources, scale)
        if len(results) > 1 and method == len(results) - 1:
            compared = depths.iloc[row - method : row + 1]
            console.print()
            show(console, f"Event {compared['event'].iloc[0]}: the methods side by side", HEADING)
            print_rows(
                console, _depth_cells(compared, scale) | {"Note": text_cells(compared["reason"])}
            )

    print_events(
        console,
        depths,
        print_one,
        lambda: _depth_cells(depths, scale),
        detail=detail,
        summary=sources,
    )


def print_angles(console: Console, table: pd.DataFrame, gradient: float, layer_km: float) -> None:
    """Print the table of `emergence_table`: a row per depth and a column per distance."""
    show(console, f"Emergence angle of Pg, degrees from the horizontal (c = {gradient:g})", HEADING)
    cells = {"Depth\nkm": [f"{depth_km:g}" for depth_km in table["depth_km"].unique()]}
    for distance_km, rows in table.groupby("distance_km"):
        beyond = rows["distance_km"] > rows["pg_limit_km"].fillna(0)
        angles = zip(number_cells(rows["angle_deg"], 2), beyond, strict=True)
        cells[f"{distance_km:g} \nkm "] = [angle + "* "[not far] for angle, far in angles]
    limits_km = table.drop_duplicates("depth_km")["pg_limit_km"]
    print_rows(console, cells | {"Limit\nkm": number_cells(limits_km, 1)})
    console.print()
    show(console, f"* Beyond the limit of Pg, whose ray would dip below {layer_km:g} km.", FAINT)


def _depth_cells(depths: pd.DataFrame, scale: Scale) -> dict[str, list[str]]:
    return {
        "Method": text_cells(depths["method"]),
        f"Depth\n{scale.length_unit.symbol}": scale.lengths(depths["depth_km"], 1),
        f"±\n{scale.length_unit.symbol}": scale.lengths(depths["depth_error_km"], 1),
    }


def _print_method(console: Console, result: Depths, row: int, sources: Facts, scale: Scale) -> None:
    depth, details = result.depths.iloc[row], result.details.iloc[row]
    title, describe = _METHODS[depth["method"]]
    if print_heading(console, title, depth):
        facts = [("Depth", length_with_error(depth["depth_km"], depth["depth_error_km"], scale))]
        facts += describe(details, scale) + (sources if result.residuals is not None else [])
        print_facts(console, facts, depth["reason"])
    if result.residuals is not None:
        picks = picks_of(result.residuals, depth["event"])
        picks = picks.sort_values(["status", "distance_km"], ascending=[False, True])
        cells = {
            "Phase": text_cells(picks["phase"]),
            f"Distance\n{scale.length_unit.symbol}": scale.lengths(picks["distance_km"], 1),
            f"Depth\n{scale.length_unit.symbol}": scale.lengths(picks["depth_km"], 1),
            f"±\n{scale.length_unit.symbol}": scale.lengths(picks["depth_error_km"], 1),
            f"Residual\n{scale.time_unit.symbol}": scale.times(picks["residual_s"], 2, signed=True),
        }
        print_picks(console, picks, cells)


def _caloi_facts(details: pd.Series, scale: Scale) -> Facts:
    others = details["n_stations"] - 1
    near, distant = (scale.length(details[f"{end}_km"], 1) for end in ("near", "far"))
    step = "1 ms" if scale.finer else "0.1 s"
    shift_km = details["sensitivity_km"] / (100 if scale.finer else 1)
    far = "one" if others == 1 else f"the mean of {others:,}"
    facts = [
        (
            "Stations",
            f"nearest at {near}, {far} at {distant}",
        ),
        ("Delay", f"{scale.time(details['delay_s'])} at Vp {details['vp_km_s']:g} km/s"),
        ("Sensitivity", f"{step} moves the depth by {scale.length(shift_km, 1)}"),
        _budget(details, scale),
    ]
    if others > 1:
        unbiased = (
            f"{scale.length(details['unbiased_depth_km'], 1)} without the bias of a mean station"
        )
        facts.append(("Corrected", f"{unbiased}; the error allows for it"))
    return facts


def _inglada_facts(details: pd.Series, scale: Scale) -> Facts:
    basis = {
        "nothing": "solved for",
        "origin time": "given, and adjusted within its error",
        "epicentral time": "from the epicentral time",
    }[details["given"]]
    return [
        ("Origin time", f"{scale.moment(details['time'])} ({basis})"),
        ("Fit", f"{counted(details['n_stations'], 'station')} at Vp {details['vp_km_s']:g} km/s"),
        _budget(details, scale),
    ]


def _budget(details: pd.Series, scale: Scale) -> tuple[str, str]:
    times, distances = (
        f"{scale.length(details[f'{part}_error_km'], 1)}" for part in ("timing", "distance")
    )
    speed_km = details["speed_error_km"]
    speed = f", {scale.length(speed_km, 1)} from Vp" if speed_km else "; Vp taken as exact"
    return "Errors", f"{times} from times, {distances} from distances{speed}"


def _emergence_facts(details: pd.Series, _: Scale) -> Facts:
    angle = with_error(details["angle_deg"], details["angle_error_deg"], 2, "degrees")
    facts = [
        ("True angle", f"{angle} from the horizontal"),
        ("Distance", f"{details['distance_km']:g} km"),
        ("Gradient", f"c = {details['gradient']:g}, down to {details['layer_km']:g} km"),
    ]
    if pd.notna(details["apparent_angle_deg"]):
        facts.insert(0, ("Apparent angle", f"{details['apparent_angle_deg']:.2f} degrees"))
    if pd.notna(details["pg_limit_km"]):
        facts.append(("Pg limit", f"{format_number(details['pg_limit_km'], 1)} km for this depth"))
    return facts


_METHODS = {
    "caloi": ("Caloi's method", _caloi_facts),
    "inglada": ("Inglada's method", _inglada_facts),
    "emergence": ("depth from the emergence angle", _emergence_facts),
}
