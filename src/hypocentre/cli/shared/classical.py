"""Options and steps that `wadati`, `depth` and `thickness` share."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from hypocentre.cli.shared import inputs, runtime
from hypocentre.cli.shared.options import (
    INPUT_FILE,
    NUMBER,
    Decorator,
    Numbers,
    stacked,
    stations_option,
    written_option,
)
from hypocentre.errors import counted, listed, warn

if TYPE_CHECKING:
    import pandas as pd

residuals_option = written_option("--residuals", help="Write the table of stations here.")

place_options = stacked(
    stations_option,
    click.option("--epicentre", type=Numbers(2), metavar="LAT,LON", help="Measure from here."),
    click.option(
        "--origin", type=INPUT_FILE, metavar="FILE", help="Origins, as `locate -f csv` writes them."
    ),
)


def error_option(flag: str, unit: str, of: str, default: str = "0") -> Decorator[Any]:
    """An option for a one-sigma error. Its parameter is named as in the API, with the unit."""
    name = f"{flag[2:].replace('-', '_')}_{unit.lower()}"
    help = f"One-sigma error of {of}.  [default: {default}]"
    return click.option(flag, name, type=NUMBER, metavar=unit, help=help)


error_options = stacked(
    error_option("--time-error", "S", "picks that state none", "0.1"),
    error_option("--distance-error", "KM", "each distance", "0.5"),
    error_option("--vp-error", "KM_S", "--vp"),
)
ERRORS = ("time_error_s", "distance_error_km", "vp_error_km_s")


def given(*names: str) -> dict[str, Any]:
    """Those of the running command's parameters that the user set, as keywords for the API."""
    values = click.get_current_context().params
    return {name: values[name] for name in names if values[name] is not None}


def load_placed_picks() -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """The API's keywords for the picks and their distances, and a report's words on the latter."""
    from hypocentre.tables import source_of

    options = click.get_current_context().params
    picks = inputs.load_picks()
    origins = None if options["origin"] is None else inputs.load_origins(options["origin"])
    stations, words = None, "as the picks state them"
    if origins is not None or options["epicentre"] is not None:
        stations = inputs.load_stations(picks, required=origins is None)
    elif options["station_files"]:
        warn("the stations are not used without --epicentre or --origin")
    if stations is not None:
        centre = "the epicentre given" if origins is None else f"origins in {source_of(origins)}"
        words = f"from {centre} to stations in {source_of(stations)}"
    keywords = {"picks": picks, "stations": stations, "origins": origins}
    return keywords | given("epicentre") | {"selection": inputs.selection()}, [("Distances", words)]


def conclude(
    outcomes: pd.DataFrame, residuals: pd.DataFrame | None, report: Callable[..., None]
) -> None:
    """Write the results as the options ask, and set the exit code.

    `report` takes a console and the keyword `detail`. What it would have shown in full, but the
    output does not, becomes a warning.
    """

    from hypocentre.report.terminal.console import make_console
    from hypocentre.report.terminal.locations import MOST_FULL_REPORTS

    options = click.get_current_context().params
    output_format, output, detail = options["output_format"], options["output"], options["event"]
    as_text = runtime.chosen_format(output_format, output) == "text"
    in_full = as_text and (detail or outcomes["event"].nunique() <= MOST_FULL_REPORTS)
    if residuals is not None and options["residuals"] is not None:
        runtime.emit(residuals, None, options["residuals"])
    elif residuals is not None and not in_full:
        warn_of_unused(residuals)
    runtime.emit(
        outcomes, output_format, output, lambda out: report(make_console(out), detail=bool(in_full))
    )
    runtime.finish(solved=bool((outcomes["status"] != "failed").any()))


def warn_of_unused(residuals: pd.DataFrame) -> None:
    """Warn once for each reason, other than the selection, why readings were not used."""
    from hypocentre.report.terminal.classical import deselected

    unused = residuals.loc[residuals["status"] != "used", ["station", "reason"]]
    unused = unused[~deselected(unused)]
    for reason, stations in unused.groupby("reason", sort=False)["station"]:
        where = listed(stations.unique(), 5)
        warn(f"{counted(len(stations), 'reading')} not used ({where}): {reason}")
