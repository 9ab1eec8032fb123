"""`hypocentre curve`: fit travel-time curves to picks."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from hypocentre.cli.shared import classical, inputs, options, runtime
from hypocentre.cli.shared.options import NUMBER, Numbers

if TYPE_CHECKING:
    from hypocentre.classical.curves.fit import FittedCurves, Subset


@runtime.command("curve")
@options.picks_argument
@classical.place_options
@click.option("--origin-time", metavar="TIME", help="The UTC origin time of a single event.")
@click.option(
    "--degree", type=click.IntRange(1, 3), default=1, show_default=True, help="Of the polynomial."
)
@click.option(
    "--branches",
    type=click.IntRange(1, 2),
    default=1,
    show_default=True,
    help="With 2, search for the crossover and test two branches against one.",
)
@click.option("--crossover", type=NUMBER, metavar="KM", help="Part two branches here.")
@click.option("--crossover-deg", type=NUMBER, metavar="DEG", help="The same, in degrees.")
@click.option(
    "--depth-classes", type=Numbers(), metavar="KM,KM", help="Pool events by the nearest depth."
)
@click.option("--early-late", is_flag=True, help="Also fit the early and late readings (Pn1, Pn2).")
@click.option("--max-residual", type=NUMBER, metavar="S", help="Reject readings further off.")
@options.selection_options
@options.written_option("--model-out", help="Write a curve model for locate -m, times and turning.")
@click.option(
    "--model-subset",
    type=click.Choice(["all", "early", "late"]),
    default="all",
    show_default=True,
    help="The readings whose curves go to --model-out.",
)
@options.written_option("--residuals", help="Write a row per pick.")
@options.plot_option
@inputs.input_options
@options.output_options()
def command(
    output_format: str | None,
    output: str | None,
    model_out: str | None,
    model_subset: Subset,
    residuals: str | None,
    plot: str | None,
    **given: Any,
) -> None:
    """Fit travel-time curves, one for each phase, from one event or many.

    \b
    Examples:
      hypocentre curve picks.csv --origin-time 1947-05-11T06:32:15.4Z --phases Pn,Sn
      hypocentre locate picks.csv -o origins.csv
      hypocentre curve picks.csv --origin origins.csv --degree 3 --model-out curves.csv
    """
    from hypocentre.report import figures
    from hypocentre.report.terminal.console import make_console
    from hypocentre.report.terminal.curves import print_curves

    if plot:
        figures.figure_format(plot)
    given["early_late"] |= model_subset != "all"
    fitted, sources = _fit(**given)
    solved = not fitted.curves.empty
    if model_out and solved:
        runtime.emit(fitted.model(subset=model_subset), None, model_out, exact=True)
    if residuals:
        runtime.emit(fitted.readings, None, residuals)
    elif runtime.chosen_format(output_format, output) != "text":
        classical.warn_of_unused(fitted.readings)
    if plot and solved:
        from hypocentre.report.figures.curves import plot_curves

        figures.save_figure(plot_curves(fitted), plot)
    runtime.emit(
        fitted.curves,
        output_format,
        output,
        lambda text: print_curves(make_console(text), fitted, sources),
    )
    runtime.finish(solved)


def _fit(
    origin_time: str | None,
    degree: int,
    branches: int,
    crossover: float | None,
    crossover_deg: float | None,
    depth_classes: tuple[float, ...] | None,
    early_late: bool,
    max_residual: float | None,
    **_: object,
) -> tuple[FittedCurves, list[tuple[str, str]]]:
    from hypocentre.classical.curves.fit import fit_curves
    from hypocentre.geodesy import KM_PER_DEG

    if crossover is not None and crossover_deg is not None:
        raise click.UsageError("Give --crossover or --crossover-deg, not both.")
    placed_picks, sources = classical.load_placed_picks()
    fitted = fit_curves(
        **placed_picks,
        origin_time=origin_time,
        degree=degree,
        branches=branches,
        crossover_deg=crossover_deg if crossover is None else crossover / KM_PER_DEG,
        depth_classes_km=depth_classes or (),
        early_late=early_late,
        max_residual_s=max_residual,
    )
    return fitted, sources
