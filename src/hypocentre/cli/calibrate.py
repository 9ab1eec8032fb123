"""`hypocentre calibrate`: station terms and layer speeds from many events."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from hypocentre.cli.shared import inputs, options, runtime

if TYPE_CHECKING:
    from hypocentre.calibration.result import Calibration

_MODEL_COLUMNS = ["depth_km", "vp_km_s", "vs_km_s"]


def _depth_option(kind: str, help: str) -> options.Decorator[Any]:
    names = f"--{kind}-depth", f"{kind}_depth_km"
    return click.option(*names, type=options.NUMBER, metavar="KM", help=help)


@runtime.command("calibrate")
@options.picks_argument
@options.stations_option
@options.model_options
@options.beyond_option
@options.written_option("--terms-out", help="Write the terms, for locate --station-terms.")
@options.written_option(
    "--model-out", help="Also fit the layers' speeds; write them for locate -m."
)
@click.option(
    "--min-picks",
    type=click.IntRange(2, 10**6),
    default=5,
    metavar="N",
    help="The fewest picks for a term; a layer needs ten times as many rays.  [default: 5]",
)
@_depth_option("fix", "Hold the depths.")
@_depth_option("min", "Shallowest depth, as for locate.")
@_depth_option("max", "Deepest depth, as for locate.")
@options.selection_options
@options.plot_option
@options.jobs_option
@inputs.input_options
@options.output_options()
def command(output_format: str | None, output: str | None, **given: Any) -> None:
    """Learn station terms, and layer speeds, from a region's own earthquakes.

    The table that -f gives is that of the terms.

    \b
    Example:
      hypocentre calibrate picks.csv -m start.csv --terms-out terms.csv --model-out fitted.csv
      hypocentre locate picks.csv -m fitted.csv --station-terms terms.csv
    """
    from hypocentre.report import figures
    from hypocentre.report.terminal import calibration as report
    from hypocentre.report.terminal.console import make_console

    if given["plot"]:
        figures.figure_format(given["plot"])
    calibration = _calibrate(given)
    runtime.finish(solved=not calibration.terms.empty)
    if given["terms_out"]:
        runtime.emit(calibration.terms, None, given["terms_out"])
    if calibration.layers is not None:
        runtime.emit(calibration.layers[_MODEL_COLUMNS], None, given["model_out"])
    if given["plot"]:
        from hypocentre.report.figures.calibration import plot_calibration

        figures.save_figure(plot_calibration(calibration), given["plot"])
    if runtime.chosen_format(output_format, output) != "text" and not given["quiet"]:
        click.echo(report.gain_sentence(calibration), err=True)
    runtime.emit(
        calibration.terms,
        output_format,
        output,
        lambda text: report.print_calibration(make_console(text), calibration),
    )


def _calibrate(given: dict[str, Any]) -> Calibration:
    from hypocentre.calibration.calibrate import calibrate
    from hypocentre.report.terminal.console import progress

    picks = inputs.load_picks()
    stations, model = inputs.load_stations(picks), inputs.load_model()
    passed = ("min_picks", "fix_depth_km", "min_depth_km", "max_depth_km", "jobs")
    with progress("Calibrating, step") as advance:
        return calibrate(
            picks,
            stations,
            model,
            fit_velocities=given["model_out"] is not None,
            selection=inputs.selection(),
            progress=lambda: advance(1),
            **{name: given[name] for name in passed},
        )
