"""`locate`: hypocentres, origin times and residuals."""

from contextlib import ExitStack

from hypocentre.cli.shared import commands, inputs
from hypocentre.cli.shared.locate_options import Locate
from hypocentre.cli.shared.projects import followed
from hypocentre.cli.shared.read_ahead import read_ahead


@commands.command("locate", Locate)
def command(settings: Locate) -> None:
    """Locate earthquakes from arrival times, at any distance.

    \b
    Examples:
      locate picks.csv -s stations.csv -m model.csv --event 1
      cat picks.csv | locate --vp 6 -f csv --residuals residuals.csv > origins.csv
    """
    settings = followed(settings)
    # A large file is read on one core while the other loads the solver.
    chunks = read_ahead(inputs.iter_picks(grouped=settings.grouped, keep_unassociated=True))
    from hypocentre.cli.shared.locating import Run

    with ExitStack() as stack:
        solved = Run(settings, chunks, stack).finish()
    commands.finish(solved)
