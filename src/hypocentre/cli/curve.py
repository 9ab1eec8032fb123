"""`hypocentre curve`: fit travel-time curves to picks."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from hypocentre.cli.shared import classical, commands, inputs, options, outputs
from hypocentre.cli.shared.options.declaring import (
    choice,
    count,
    flag,
    number,
    numbers,
    text,
    written,
)

if TYPE_CHECKING:
    from hypocentre.classical.curves.fit import FittedCurves, Subset

_SUBSETS: tuple[Subset, ...] = ("all", "early", "late")


class Curve(
    classical.Place,
    options.Selecting,
    options.Output,
    options.Residuals,
    options.Plot,
    inputs.Reading,
):
    origin_time = text("--origin-time", "TIME", "The UTC origin time of a single event.")
    degree = count("--degree", (1, 3), "Of the polynomial.", 1)
    branches = count(
        "--branches",
        (1, 2),
        "With 2, search for the crossover and test two branches against one.",
        1,
    )
    crossover_km = number("--crossover", "KM", "Part two branches here.")
    crossover_deg = number("--crossover-deg", "DEG", "The same, in degrees.")
    depth_classes_km = numbers("--depth-classes", "KM,KM", "Pool events by the nearest depth.")
    early_late = flag("--early-late", "Also fit the early and late readings (Pn1, Pn2).")
    max_residual_s = number("--max-residual", "S", "Reject readings further off.")
    model_out = written("--model-out", "Write a curve model for locate -m, times and turning.")
    model_subset = choice(
        "--model-subset", _SUBSETS, "The readings whose curves go to --model-out.", _SUBSETS[0]
    )


@commands.command("curve", Curve)
def command(settings: Curve) -> None:
    """Fit travel-time curves, one for each phase, from one event or many.

    \b
    Examples:
      hypocentre curve picks.csv --origin-time 1947-05-11T06:32:15.4Z --phases Pn,Sn
      hypocentre locate picks.csv -o origins.csv
      hypocentre curve picks.csv --origin origins.csv --degree 3 --model-out curves.csv
    """
    from hypocentre.report.terminal.console import make_console
    from hypocentre.report.terminal.curves import print_curves

    fitted, sources = _fit(settings)
    solved = not fitted.curves.empty
    if settings.model_out and solved:
        model = fitted.model(subset=settings.model_subset)
        outputs.emit(model, None, settings.model_out, exact=True)
    if settings.residuals:
        outputs.emit(fitted.readings, None, settings.residuals)
    elif outputs.chosen_format(settings.output_format, settings.output) != "text":
        classical.warn_of_unused(fitted.readings)
    if settings.plot and solved:
        from hypocentre.report.figures import save_figure
        from hypocentre.report.figures.curves import plot_curves

        save_figure(plot_curves(fitted), settings.plot)
    outputs.emit(
        fitted.curves,
        settings.output_format,
        settings.output,
        lambda stream: print_curves(make_console(stream), fitted, sources),
    )
    commands.finish(solved)


def _fit(settings: Curve) -> tuple[FittedCurves, list[tuple[str, str]]]:
    from hypocentre.classical.curves.fit import fit_curves
    from hypocentre.geodesy import KM_PER_DEG

    crossover_deg = settings.crossover_deg
    if settings.crossover_km is not None:
        if crossover_deg is not None:
            raise click.UsageError("Give --crossover or --crossover-deg, not both.")
        crossover_deg = settings.crossover_km / KM_PER_DEG
    placed_picks, sources = classical.load_placed_picks(settings)
    fitted = fit_curves(
        **placed_picks,
        origin_time=settings.origin_time,
        degree=settings.degree,
        branches=settings.branches,
        crossover_deg=crossover_deg,
        depth_classes_km=settings.depth_classes_km or (),
        early_late=settings.early_late or settings.model_subset != "all",
        max_residual_s=settings.max_residual_s,
    )
    return fitted, sources
