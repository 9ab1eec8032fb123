"""Options and steps that `wadati`, `depth`, `curve` and `thickness` share."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypedDict

from hypocentre.cli.shared import commands, inputs, options, outputs
from hypocentre.cli.shared.options.declaring import Option, Options, number, pair, read, written
from hypocentre.cli.shared.read_so_far import loaded
from hypocentre.errors import counted, listed, warn

if TYPE_CHECKING:
    import pandas as pd

    from hypocentre.report.scale import Scale
    from hypocentre.stations.selection import Selection


def error(flag: str, unit: str, of: str, default: str = "0") -> Option[float | None]:
    """An option for a one-sigma error."""
    return number(flag, unit, f"One-sigma error of {of}.  [default: {default}]")


class Errors(Options, heading=options.ERRORS):
    """Named as the keywords of the API."""

    time_error_s = error("--time-error", "S", "picks that state none", "0.1")
    distance_error_km = error("--distance-error", "KM", "each distance", "0.5")
    vp_error_km_s = error("--vp-error", "KM_S", "--vp")


class Place(options.Picks, options.Stations, heading=options.INPUT):
    epicentre = pair("--epicentre", "LAT,LON", "Measure from here.")
    origin = read("--origin", "Origins, as `locate -f csv` writes them.")


class StationTable(Options, heading=options.OUTPUT):
    residuals = written("--residuals", "Write the table of stations here.")


class Outcome(options.Selecting, options.Output, StationTable, inputs.Reading):
    """The options of a method that reads picks and ends in `conclude`."""


class PlacedPicks(TypedDict):
    """The API's keywords for the picks and their distances."""

    picks: pd.DataFrame
    stations: pd.DataFrame | None
    origins: pd.DataFrame | None
    epicentre: tuple[float, float] | None
    selection: Selection


def load_placed_picks(place: Place) -> tuple[PlacedPicks, list[tuple[str, str]]]:
    """The picks with their distances, and a report's words on where those come from."""
    from hypocentre.tables import source_of

    picks = inputs.load_picks()
    origins = None if place.origin is None else inputs.load_origins(place.origin)
    stations, words = None, "as the picks state them"
    if origins is not None or place.epicentre is not None:
        stations = inputs.load_stations(picks, required=origins is None)
    elif place.station_files:
        warn("the stations are not used without --epicentre or --origin")
    if stations is not None:
        centre = "the epicentre given" if origins is None else f"origins in {source_of(origins)}"
        words = f"from {centre} to stations in {source_of(stations)}"
    placed = PlacedPicks(
        picks=picks,
        stations=stations,
        origins=origins,
        epicentre=place.epicentre,
        selection=inputs.selection(),
    )
    return placed, [("Distances", words)]


def report_scale() -> Scale:
    """The papers' km, unless the stations are in x and y."""
    from hypocentre.report.scale import Scale
    from hypocentre.tables.planes import network_size_km

    stations, coordinates = loaded().stations, loaded().coordinates
    if stations is None or coordinates is None:
        return Scale()
    return Scale.within(network_size_km(stations), coordinates)


def conclude(
    settings: Outcome,
    outcomes: pd.DataFrame,
    residuals: pd.DataFrame | None,
    report: Callable[..., None],
) -> None:
    """Write the results as the options ask, and set the exit code.

    `report` takes a console and the keyword `detail`. What it would have shown in full, but the
    output does not, becomes a warning.
    """
    from hypocentre.report.terminal.console import make_console
    from hypocentre.report.terminal.locations import MOST_FULL_REPORTS

    if coordinates := loaded().coordinates:
        from hypocentre.coordinates.columns import in_unit

        outcomes = in_unit(outcomes, coordinates)
        residuals = None if residuals is None else in_unit(residuals, coordinates)
    output_format, output, detail = settings.output_format, settings.output, settings.event
    as_text = outputs.chosen_format(output_format, output) == "text"
    in_full = as_text and (detail or outcomes["event"].nunique() <= MOST_FULL_REPORTS)
    if residuals is not None and settings.residuals is not None:
        outputs.emit(residuals, None, settings.residuals)
    elif residuals is not None and not in_full:
        warn_of_unused(residuals)
    outputs.emit(
        outcomes, output_format, output, lambda out: report(make_console(out), detail=bool(in_full))
    )
    commands.finish(solved=bool((outcomes["status"] != "failed").any()))


def warn_of_unused(residuals: pd.DataFrame) -> None:
    """Warn once for each reason, other than the selection, why readings were not used."""
    from hypocentre.classical.usable import AMPLITUDE
    from hypocentre.report.terminal.classical import deselected

    unused = residuals.loc[residuals["status"] != "used", ["station", "reason"]]
    unused = unused[~deselected(unused) & (unused["reason"] != AMPLITUDE)]
    for reason, stations in unused.groupby("reason", sort=False)["station"]:
        where = listed(stations.unique(), 5)
        warn(f"{counted(len(stations), 'reading')} not used ({where}): {reason}")
