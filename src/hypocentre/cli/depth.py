"""The `depth` command."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import click

from hypocentre.cli.shared import classical, commands, inputs, options, outputs
from hypocentre.cli.shared.classical import Errors, Place, error
from hypocentre.cli.shared.options.declaring import (
    Option,
    Options,
    flag,
    number,
    numbers,
    pair,
    text,
)
from hypocentre.errors import warn

if TYPE_CHECKING:
    from hypocentre.classical.depth.depths import Depths


class Methods(Options, heading="Methods"):
    caloi = flag("--caloi", "From the delay of direct P between stations.")
    inglada = flag("--inglada", "From the travel times of direct P.")
    emergence = flag("--emergence", "From the angle of Pg at one station.")
    vp_km_s = number("--vp", "KM_S", "P speed.")


# The options of each method are named as the keywords of the API.
class Pair(Options, heading="Caloi, without picks"):
    distances_km = pair("--distances", "D1,D2", "Of two stations, in km.")
    delay_s = number("--delay", "S", "The time at D2 less that at D1.")


class Times(Options, heading="Inglada"):
    origin_time = text("--origin-time", "TIME", "[default: of --origin, else solved]")
    epicentral_time = text("--epicentral-time", "TIME", "When P reached the epicentre.")
    origin_time_error_s = error(
        "--origin-time-error", "S", "the origin time", "of --origin, else 0"
    )


class Angle(Options, heading="Emergence"):
    angle_deg = number("--angle", "DEG", "The true angle from the horizontal.")
    amplitudes = numbers("--amplitudes", "Z,N,E", "First motions.", 3)
    vs_km_s = number("--vs", "KM_S", "S speed, for --amplitudes.")


class Crust(Options, heading="Emergence"):
    gradient = number("--gradient", "C", "v = v0 (1 + C h/R).  [default: 14.6531]")
    layer_km = number("--layer", "KM", "How deep the gradient holds.  [default: 30]")


class AngleErrors(Options, heading=options.ERRORS):
    vs_error_km_s = error("--vs-error", "KM_S", "--vs")
    angle_error_deg = error("--angle-error", "DEG", "--angle", "1")
    amplitude_error_pct = error("--amplitude-error", "PCT", "each amplitude", "5")


class Emergence(Angle, Crust, AngleErrors, heading="Emergence"):
    distance_km = number("--distance", "KM", "The epicentral distance.")
    table = flag("--table", "Print the angles and the limits of Pg.")


class Depth(Methods, Place, Pair, Times, Emergence, Errors, classical.Outcome, options.Plot):
    """All the settings of a run."""


@commands.command("depth", Depth)
def command(settings: Depth) -> None:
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
    _check_usage(settings)
    if settings.table:
        _write_angles(settings)
        return
    import pandas as pd

    from hypocentre.classical.depth.depths import side_by_side
    from hypocentre.report.terminal.depths import print_depths

    results, sources = _from_times(settings)
    if settings.emergence:
        results.append(_from_angle(settings, results))
    if settings.plot is not None:
        _plot(results, settings.plot)
    tables = [
        result.residuals.assign(method=result.method)
        for result in results
        if result.residuals is not None
    ]
    residuals = pd.concat(tables) if tables else None
    report = partial(print_depths, results=results, sources=sources, scale=classical.report_scale())
    classical.conclude(settings, side_by_side(results), residuals, report)


def _check_usage(settings: Depth) -> None:
    def refuse(why: str, *refused: Option[object]) -> None:
        for option in filter(settings.is_set, refused):
            raise click.UsageError(f"{option.flags[-1] if option.flags else 'PICKS'} {why}.")

    if not (settings.caloi or settings.inglada or settings.emergence):
        raise click.UsageError("Choose a method: --caloi, --inglada or --emergence.")
    for method, own in ((Depth.caloi, Pair), (Depth.inglada, Times), (Depth.emergence, Emergence)):
        if not settings.is_set(method):
            refuse(f"is for --{method.name}", *own.declared())
    place = Place.declared()
    if not (settings.caloi or settings.inglada):
        refuse("is for --caloi and --inglada", *place, Depth.residuals, Depth.time_error_s)
    elif settings.vp_km_s is None:
        raise click.UsageError("Give the P speed: --vp KM_S.")
    if settings.keywords(Pair):
        refuse("does not go with --distances and --delay", Depth.inglada, *place)
        if settings.distances_km is None or settings.delay_s is None:
            raise click.UsageError("--distances and --delay go together.")
    if settings.table:
        refuse(
            "does not go with --table", Depth.caloi, Depth.inglada, Depth.plot, *Angle.declared()
        )
    elif settings.emergence and settings.distance_km is None:
        raise click.UsageError("Give the epicentral distance: --distance KM.")
    if not (settings.caloi or settings.emergence):
        refuse("is for --caloi and --emergence", Depth.plot)


def _from_times(settings: Depth) -> tuple[list[Depths], list[tuple[str, str]]]:
    from hypocentre.classical.depth.caloi import caloi_depth, caloi_pair_depth
    from hypocentre.classical.depth.inglada import inglada_depth

    if not (settings.caloi or settings.inglada):
        return [], []
    assert settings.vp_km_s is not None
    vp_km_s, errors = settings.vp_km_s, settings.keywords(Errors)
    if stated := settings.keywords(Pair):
        return [caloi_pair_depth(**stated, vp_km_s=vp_km_s, **errors)], []
    placed, sources = classical.load_placed_picks(settings)
    errors = inputs.in_km(errors)
    results = [caloi_depth(**placed, vp_km_s=vp_km_s, **errors)] if settings.caloi else []
    if settings.inglada:
        times = settings.keywords(Times)
        results.append(inglada_depth(**placed, vp_km_s=vp_km_s, **errors, **times))
    return results, sources


def _from_angle(settings: Depth, others: list[Depths]) -> Depths:
    """The emergence depth, under the event id of the other methods."""
    from hypocentre.classical.depth.emergence import emergence_depth

    assert settings.distance_km is not None
    keywords = settings.keywords(Angle, Crust, AngleErrors, Errors)
    keywords.pop(Depth.time_error_s.name, None)
    result = emergence_depth(settings.distance_km, vp_km_s=settings.vp_km_s, **keywords)
    if (depth := result.depths.iloc[0])["status"] != "failed" and depth["reason"]:
        warn(depth["reason"])
    if not others:
        return result
    if len(others[0].depths) > 1:
        raise click.UsageError("One angle cannot serve several events; choose one with --event.")
    return replace(result, depths=result.depths.assign(event=others[0].depths["event"]))


def _write_angles(settings: Depth) -> None:
    from hypocentre.classical.depth import emergence
    from hypocentre.report.terminal.console import make_console
    from hypocentre.report.terminal.depths import print_angles
    from hypocentre.traveltime.curves.published import CENTRAL_ITALY_GRADIENT

    crust = {"gradient": CENTRAL_ITALY_GRADIENT, "layer_km": emergence.LAYER_KM}
    crust |= settings.keywords(Crust)
    distance_km = settings.distance_km
    distances_km = emergence.TABLE_DISTANCES_KM if distance_km is None else [distance_km]
    table = emergence.emergence_table(distances_km, emergence.TABLE_DEPTHS_KM, **crust)
    outputs.emit(
        table,
        settings.output_format,
        settings.output,
        lambda stream: print_angles(make_console(stream), table, **crust),
    )


def _plot(results: list[Depths], path: str) -> None:
    from hypocentre.report.figures import save_figure
    from hypocentre.report.figures.depths import plot_depths

    if len(results[0].depths) > 1:
        warn("the figure shows only the first event solved; choose another with --event")
    drawn = [result for result in results if result.method != "inglada"]
    save_figure(plot_depths(drawn, scale=classical.report_scale()), path)
