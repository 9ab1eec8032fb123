"""The `wadati` command."""

from functools import partial

from hypocentre.cli.shared import classical, commands, inputs, options
from hypocentre.cli.shared.options.declaring import Options, choice, flag, number


class Fit(Options):
    """Named as the keywords of `wadati`."""

    regression = choice(
        "--regression",
        ["errors-in-both", "p-on-sp", "sp-on-p"],
        "The default sets blunders aside; p-on-sp is Valle's plain fit, sp-on-p the textbooks'.",
        "errors-in-both",
    )
    vp_vs = number("--vp-vs", "RATIO", "Fix the ratio.")
    pool = flag("--pool", "Fit one ratio to all events.")


class Wadati(options.Picks, Fit, classical.Outcome, options.Plot):
    """All the settings of a run."""


@commands.command("wadati", Wadati)
def command(settings: Wadati) -> None:
    """Origin time and Vp/Vs from P and S times, without stations or a model.

    Like is paired with like: P with S, Pg with Sg, Pn with Sn. Errors are one sigma.

    \b
    Example:
      hypocentre example calabria-1947
      wadati calabria-1947/picks.csv --phases Pn,Sn --plot wadati.png
    """
    from hypocentre.classical.origin_time.wadati import wadati
    from hypocentre.report.terminal.wadati import print_wadati

    fit = wadati(inputs.load_picks(), selection=inputs.selection(), **settings.keywords(Fit))
    if settings.plot is not None:
        from hypocentre.report.figures import save_figure
        from hypocentre.report.figures.wadati import plot_wadati

        save_figure(plot_wadati(fit), settings.plot)
    classical.conclude(settings, fit.origins, fit.residuals, partial(print_wadati, fit=fit))
