"""`locate`: hypocentres, origin times and residuals."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import click

from hypocentre.cli.shared import inputs, options, runtime
from hypocentre.cli.shared.options import NUMBER, Numbers, written_option
from hypocentre.cli.shared.process import read_ahead
from hypocentre.formats.writers import WRITERS


def _km(flag: str, name: str, help: str, **attributes: Any) -> options.Decorator[Any]:
    return click.option(flag, name, type=NUMBER, metavar="KM", help=help, **attributes)


@runtime.command("locate")
@options.picks_argument
@options.stations_option
@options.model_options
@options.beyond_option
@click.option(
    "--station-terms", type=options.INPUT_FILE, help="Delays to add to the predicted times."
)
@click.option(
    "--misfit",
    type=click.Choice(["robust", "l2"], case_sensitive=False),
    default="robust",
    show_default=True,
    help="Set blunders aside, or plain least squares.",
)
@_km("--fix-depth", "fix_depth_km", "Hold the depth.")
@_km("--min-depth", "min_depth_km", "Shallowest depth.  [default: the highest station's ground]")
@_km("--max-depth", "max_depth_km", "Deepest depth.  [default: 700]")
@_km("--default-depth", "default_depth_km", "For unresolved depths.  [default: 10]")
@click.option("--fix-epicentre", type=Numbers(2), metavar="LAT,LON", help="Hold the epicentre.")
@click.option("--start", type=Numbers(2, 3), metavar="LAT,LON[,KM]", help="Also try this start.")
@options.names_option("--sp-only", "A,B", "Use these stations through S-P alone (bad clocks).")
@click.option(
    "--confidence",
    "confidence_pct",
    type=NUMBER,
    default=90.0,
    metavar="PCT",
    help="Level of the ellipse, depth interval and time error.  [default: 90]",
)
@click.option(
    "--prior-weight",
    type=NUMBER,
    metavar="K",
    help="Belief in the pick errors: 0 scales the errors by the residuals alone, 1e6 not at all.",
)
@click.option(
    "--model-error",
    "model_error_pct",
    type=NUMBER,
    default=0.0,
    metavar="PCT",
    help="Error of predicted times, in percent of the travel time.",
)
@options.selection_options
@written_option("--residuals", help="Write a row per pick (.csv, .json or .jsonl).")
@click.option("--trace", is_flag=True, help="Print each iteration and the last equations.")
@written_option("--posterior", help="Write samples of the non-linear posterior.")
@click.option(
    "--samples", type=click.IntRange(10), default=1000, metavar="N", help="Per event; 1000."
)
@options.seed_option
@options.plot_option
@written_option("--html", help="Write a self-contained report page.")
@options.jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Send the work to a Dask cluster.")
@click.option("--grouped", is_flag=True, help="Each event's picks are together: do not wait.")
@click.option("--strict", is_flag=True, help="Exit 1 if any event fails or any pick is unusable.")
@inputs.input_options
@options.output_options(*WRITERS)
def command(**given: Any) -> None:
    """Locate earthquakes from arrival times, at any distance.

    \b
    Examples:
      locate picks.csv -s stations.csv -m model.csv --event 1
      cat picks.csv | locate --vp 6 -f csv --residuals residuals.csv > origins.csv
    """
    # A large file is read on one core while the other loads the solver.
    chunks = read_ahead(inputs.iter_picks(grouped=given["grouped"], keep_unassociated=True))
    from hypocentre.cli.shared.locating import Run

    with ExitStack() as stack:
        solved = Run(given, chunks, stack).finish()
    runtime.finish(solved)
