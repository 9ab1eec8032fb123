"""`hypocentre calibrate`: station terms and layer speeds from many events."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from hypocentre.cli.shared import commands, inputs, options, outputs
from hypocentre.cli.shared.learning import Learning
from hypocentre.cli.shared.options.declaring import count, written
from hypocentre.cli.shared.projects import followed

if TYPE_CHECKING:
    from hypocentre.calibration.result import Calibration

_MODEL_COLUMNS = ["depth_km", "vp_km_s", "vs_km_s"]


class Calibrate(
    options.Picks,
    options.Stations,
    options.ModelChoice,
    options.Selecting,
    options.DepthLimits,
    options.ModelError,
    Learning,
    options.Output,
    options.Plot,
    inputs.Reading,
    options.Jobs,
):
    model_out = written("--model-out", "Also fit the layers' speeds; write them for locate -m.")
    min_picks = count(
        "--min-picks",
        (2, 10**6),
        "The fewest picks for a term; a layer needs ten times as many rays.",
        5,
    )


@commands.command("calibrate", Calibrate)
def command(settings: Calibrate) -> None:
    """Learn station terms, and layer speeds, from a region's own earthquakes.

    The table that -f gives is that of the terms.

    \b
    Example:
      hypocentre calibrate picks.csv -m start.csv --terms-out terms.csv --model-out fitted.csv
      hypocentre locate picks.csv -m fitted.csv --station-terms terms.csv
    """
    from hypocentre.report.terminal import calibration as report
    from hypocentre.report.terminal.console import make_console

    settings = followed(settings)
    calibration = _calibrate(settings)
    commands.finish(solved=not calibration.terms.empty)
    if not settings.write_model3d(calibration.model3d, calibration.terms3d) and settings.terms_out:
        outputs.emit(calibration.terms, None, settings.terms_out)
    if calibration.layers is not None:
        outputs.emit(calibration.layers[_MODEL_COLUMNS], None, settings.model_out)
    if settings.plot:
        from hypocentre.report.figures import save_figure
        from hypocentre.report.figures.calibration import plot_calibration

        save_figure(plot_calibration(calibration), settings.plot)
    as_text = outputs.chosen_format(settings.output_format, settings.output) == "text"
    if not as_text and not settings.quiet:
        click.echo(report.gain_sentence(calibration), err=True)
    outputs.emit(
        calibration.terms,
        settings.output_format,
        settings.output,
        lambda text: report.print_calibration(make_console(text), calibration),
    )


def _calibrate(settings: Calibrate) -> Calibration:
    from hypocentre.calibration.calibrate import calibrate
    from hypocentre.report.terminal.console import progress

    picks = inputs.load_picks()
    stations, model = inputs.load_stations(picks), inputs.load_model()
    with progress("Calibrating, step") as advance:
        return calibrate(
            picks,
            stations,
            model,
            fit_velocities=settings.model_out is not None,
            min_picks=settings.min_picks,
            selection=inputs.selection(),
            jobs=settings.jobs,
            **settings.learning_keywords(model),
            progress=lambda: advance(1),
            **inputs.in_km(settings.keywords(options.DepthLimits, options.ModelError)),
        )
