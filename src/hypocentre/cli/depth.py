"""The `depth` command."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from hypocentre.cli.shared import classical, inputs, options, runtime
from hypocentre.cli.shared.classical import ERRORS, error_option, given
from hypocentre.cli.shared.options import NUMBER, Numbers
from hypocentre.errors import warn

if TYPE_CHECKING:
    from hypocentre.classical.depth.depths import Depths

_CRUST = ("gradient", "layer_km")
_READING = ("angle_deg", "amplitudes", "vs_km_s")
_READING_ERRORS = ("angle_error_deg", "amplitude_error_pct", "vs_error_km_s")
_PAIR = ("distances_km", "delay_s")
_TIMES = ("origin_time", "epicentral_time", "origin_time_error_s")
_PLACE = ("picks_files", "station_files", "epicentre", "origin")
# The parameters that mean something to only one method.
_OWN = {
    "caloi": _PAIR,
    "inglada": _TIMES,
    "emergence": ("distance_km", "table", *_CRUST, *_READING, *_READING_ERRORS),
}


def _number(flag: str, name: str, unit: str, help: str) -> options.Decorator[Any]:
    return click.option(flag, name, type=NUMBER, metavar=unit, help=help)


@runtime.command("depth")
@options.picks_argument
@click.option("--caloi", is_flag=True, help="From the delay of direct P between stations.")
@click.option("--inglada", is_flag=True, help="From the travel times of direct P.")
@click.option("--emergence", is_flag=True, help="From the angle of Pg at one station.")
@_number("--vp", "vp_km_s", "KM_S", "P speed.")
@classical.place_options
@click.option("--distances", "distances_km", type=Numbers(2), metavar="D1,D2", help="Caloi: in km.")
@_number("--delay", "delay_s", "S", "Caloi: the time at D2 less that at D1.")
@click.option("--origin-time", metavar="TIME", help="Inglada.  [default: of --origin, else solved]")
@click.option("--epicentral-time", metavar="TIME", help="Inglada: when P reached the epicentre.")
@_number("--distance", "distance_km", "KM", "Emergence: the epicentral distance.")
@_number("--angle", "angle_deg", "DEG", "Emergence: the true angle from the horizontal.")
@click.option("--amplitudes", type=Numbers(3), metavar="Z,N,E", help="Emergence: first motions.")
@_number("--vs", "vs_km_s", "KM_S", "Emergence: S speed, for --amplitudes.")
@_number("--gradient", "gradient", "C", "Emergence: v = v0 (1 + C h/R).  [default: 14.6531]")
@_number("--layer", "layer_km", "KM", "Emergence: how deep the gradient holds.  [default: 30]")
@click.option("--table", is_flag=True, help="Emergence: print the angles and the limits of Pg.")
@classical.error_options
@error_option("--vs-error", "KM_S", "--vs")
@error_option("--origin-time-error", "S", "the origin time", "of --origin, else 0")
@error_option("--angle-error", "DEG", "--angle", "1")
@error_option("--amplitude-error", "PCT", "each amplitude", "5")
@classical.residuals_option
@options.plot_option
@options.selection_options
@inputs.input_options
@options.output_options()
def command(**values: Any) -> None:
    """Focal depth by one or more classical methods, side by side.

    Distances are those in the pick file, or from the stations to --epicentre or --origin. Only
    direct P waves qualify. Errors are one sigma.

    \b
    Examples:
      hypocentre example swabia-1935
      depth --caloi --inglada swabia-1935/picks.csv --vp 5.7
      depth --caloi --distances 31,100 --delay 11 --vp 5.7
      depth --emergence --distance 217.346 --amplitudes 4.09,4.64,6.72 \\
            --vp 5.46 --vs 3.01
    """
    _check_usage(values)
    if values["table"]:
        _write_angles(values)
        return
    import pandas as pd

    from hypocentre.classical.depth.depths import side_by_side
    from hypocentre.report.figures import figure_format
    from hypocentre.report.terminal.depths import print_depths

    if values["plot"] is not None:
        figure_format(values["plot"])
    results, sources = _from_times(values)
    if values["emergence"]:
        results.append(_from_angle(results))
    if values["plot"] is not None:
        _plot(results, values["plot"])
    tables = [
        result.residuals.assign(method=result.method)
        for result in results
        if result.residuals is not None
    ]
    report = partial(print_depths, results=results, sources=sources)
    classical.conclude(side_by_side(results), pd.concat(tables) if tables else None, report)


def _check_usage(values: dict[str, Any]) -> None:
    def refuse(names: tuple[str, ...], why: str) -> None:
        for parameter in click.get_current_context().command.params:
            value = values.get(parameter.name or "")
            if parameter.name in names and value is not None and value is not False and value != ():
                flag = parameter.opts[-1] if isinstance(parameter, click.Option) else "PICKS"
                raise click.UsageError(f"{flag} {why}.")

    if not any(values[method] for method in _OWN):
        raise click.UsageError("Choose a method: --caloi, --inglada or --emergence.")
    for method, names in _OWN.items():
        if not values[method]:
            refuse(names, f"is for --{method}")
    if not (values["caloi"] or values["inglada"]):
        refuse((*_PLACE, "residuals", "time_error_s"), "is for --caloi and --inglada")
    elif values["vp_km_s"] is None:
        raise click.UsageError("Give the P speed: --vp KM_S.")
    if given(*_PAIR):
        refuse(("inglada", *_PLACE), "does not go with --distances and --delay")
        if len(given(*_PAIR)) < 2:
            raise click.UsageError("--distances and --delay go together.")
    if values["table"]:
        refuse(("caloi", "inglada", "plot", *_READING), "does not go with --table")
    elif values["emergence"] and values["distance_km"] is None:
        raise click.UsageError("Give the epicentral distance: --distance KM.")
    if not (values["caloi"] or values["emergence"]):
        refuse(("plot",), "is for --caloi and --emergence")


def _from_times(values: dict[str, Any]) -> tuple[list[Depths], list[tuple[str, str]]]:
    from hypocentre.classical.depth.caloi import caloi_depth, caloi_pair_depth
    from hypocentre.classical.depth.inglada import inglada_depth

    settings = given("vp_km_s", *ERRORS)
    if pair := given(*_PAIR):
        return [caloi_pair_depth(**pair, **settings)], []
    if not (values["caloi"] or values["inglada"]):
        return [], []
    placed, sources = classical.load_placed_picks()
    results = [caloi_depth(**placed, **settings)] if values["caloi"] else []
    if values["inglada"]:
        results.append(inglada_depth(**placed, **settings, **given(*_TIMES)))
    return results, sources


def _from_angle(others: list[Depths]) -> Depths:
    """The emergence depth, under the event id of the other methods."""
    from hypocentre.classical.depth.emergence import emergence_depth

    names = ("distance_km", "distance_error_km", "vp_km_s", "vp_error_km_s")
    result = emergence_depth(**given(*names, *_CRUST, *_READING, *_READING_ERRORS))
    if (depth := result.depths.iloc[0])["status"] != "failed" and depth["reason"]:
        warn(depth["reason"])
    if not others:
        return result
    if len(others[0].depths) > 1:
        raise click.UsageError("One angle cannot serve several events; choose one with --event.")
    return replace(result, depths=result.depths.assign(event=others[0].depths["event"]))


def _write_angles(values: dict[str, Any]) -> None:
    from hypocentre.classical.depth import emergence
    from hypocentre.report.terminal.console import make_console
    from hypocentre.report.terminal.depths import print_angles
    from hypocentre.traveltime.curves.published import CENTRAL_ITALY_GRADIENT

    crust = {"gradient": CENTRAL_ITALY_GRADIENT, "layer_km": emergence.LAYER_KM}
    crust |= given(*_CRUST)
    distances_km = list(given("distance_km").values()) or emergence.TABLE_DISTANCES_KM
    table = emergence.emergence_table(distances_km, emergence.TABLE_DEPTHS_KM, **crust)
    runtime.emit(
        table,
        values["output_format"],
        values["output"],
        lambda stream: print_angles(make_console(stream), table, **crust),
    )


def _plot(results: list[Depths], path: str) -> None:
    from hypocentre.report.figures import save_figure
    from hypocentre.report.figures.depths import plot_depths

    if len(results[0].depths) > 1:
        warn("the figure shows only the first event solved; choose another with --event")
    save_figure(plot_depths([result for result in results if result.method != "inglada"]), path)
