"""The options of `locate`."""

from hypocentre.cli.shared import inputs, options
from hypocentre.cli.shared.magnitudes import Magnitudes
from hypocentre.cli.shared.options.declaring import Options, count, flag, written


class Details(Options, heading=options.OUTPUT):
    trace = flag("--trace", "Print each iteration and the last equations.")
    posterior = written("--posterior", "Write samples of the non-linear posterior.")
    samples = count("--samples", (10, None), "Per event, for --posterior.", 1000)


class Flow(Options, heading=options.RUNNING):
    grouped = flag("--grouped", "Each event's picks are together: do not wait.")
    strict = flag("--strict", "Exit 1 if any event fails or any pick is unusable.")


class Locate(
    options.Picks,
    options.Stations,
    options.StationTerms,
    options.ModelChoice,
    options.Selecting,
    options.Solution,
    options.ErrorBars,
    Magnitudes,
    options.Catalogue,
    Details,
    inputs.Reading,
    options.Cluster,
    Flow,
    options.Seed,
):
    """All the settings of a run."""
