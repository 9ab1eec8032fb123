"""The `wadati` command."""

from functools import partial
from typing import Any

import click

from hypocentre.cli.shared import classical, inputs, options, runtime


@runtime.command("wadati")
@options.picks_argument
@click.option(
    "--regression",
    type=click.Choice(["errors-in-both", "p-on-sp", "sp-on-p"]),
    default="errors-in-both",
    help="The default sets blunders aside; p-on-sp is Valle's plain fit, sp-on-p the textbooks'.",
)
@click.option("--vp-vs", type=options.NUMBER, metavar="RATIO", help="Fix the ratio.")
@click.option("--pool", is_flag=True, help="Fit one ratio to all events.")
@classical.residuals_option
@options.plot_option
@options.selection_options
@inputs.input_options
@options.output_options()
def command(plot: str | None, **_: Any) -> None:
    """Origin time and Vp/Vs from P and S times, without stations or a model.

    Like is paired with like: P with S, Pg with Sg, Pn with Sn. Errors are one sigma.

    \b
    Example:
      hypocentre example calabria-1947
      wadati calabria-1947/picks.csv --phases Pn,Sn --plot wadati.png
    """
    from hypocentre.classical.origin_time.wadati import wadati
    from hypocentre.report.figures import figure_format, save_figure
    from hypocentre.report.terminal.wadati import print_wadati

    if plot is not None:
        figure_format(plot)
    settings = classical.given("regression", "vp_vs", "pool")
    fit = wadati(inputs.load_picks(), selection=inputs.selection(), **settings)
    if plot is not None:
        from hypocentre.report.figures.wadati import plot_wadati

        save_figure(plot_wadati(fit), plot)
    classical.conclude(fit.origins, fit.residuals, partial(print_wadati, fit=fit))
