"""Options that several commands share. Only click is imported, so that `--help` is instant."""

import click

from hypocentre.cli.shared.options.declaring import (
    INPUT_FILE,
    NUMBER,
    Option,
    Options,
    choice,
    count,
    flag,
    names,
    number,
    numbers,
    pair,
    read,
    read_many,
    text,
    written,
)
from hypocentre.formats import writers

TABLE_FORMATS = ("text", *writers.TABLE_FORMATS)

INPUT, MODEL, SOLUTION, ERRORS = "Input", "Model", "Solution", "Errors"
SELECTION, OUTPUT, RUNNING = "Selection", "Output", "Running"


class Picks(Options):
    picks_files = Option[tuple[str, ...]](metavar="[PICKS]...", nargs=-1, type=INPUT_FILE)


class Stations(Options, heading=INPUT):
    station_files = read_many(
        "-s --stations",
        "Station file or folder; repeatable.  [default: stations.csv beside the picks, or here]",
    )


class StationTerms(Options, heading=INPUT):
    station_terms = read("--station-terms", "Delays to add to the predicted times.")


def _distance_and_model(
    ctx: click.Context, param: click.Parameter, value: str | None
) -> tuple[float, str] | None:
    if value is None:
        return None
    distance, _, model = value.partition(":")
    if not model:
        raise click.BadParameter("write a distance and a model, such as 200:ak135")
    return NUMBER.convert(distance, param, ctx), model


class ModelChoice(Options, heading=MODEL):
    model = read_many(
        "-m --model",
        "Model file, 1-D or 3-D, or built-in name; twice for a P and an S file.  "
        "[default: model.csv beside the picks, else ak135]",
        "FILE|NAME",
    )
    vp = number("--vp", "KM_S", "Use a half-space of this P speed.")
    vp_vs = number(
        "--vp-vs",
        "RATIO",
        "Sets Vs of a local model.  [default: the model's Vs, else 1.73]",
    )
    beyond = Option[tuple[float, str] | None](
        "--beyond",
        callback=_distance_and_model,
        metavar="KM:MODEL",
        help="A global model for stations farther than this.",
    )
    interpolation = choice(
        "--interpolation",
        ("constant", "linear"),
        "A 1-D model's rows are layer tops, or nodes joined by lines.  [default: as its file says]",
    )
    datum = choice(
        "--model-datum",
        ("sea-level", "stations"),
        "What a 1-D model's depths are from.  [default: sea level, but for HYPOINVERSE's CRH]",
    )
    frame = text(
        "--model-frame",
        "LAT,LON[,X_AZ,Y_AZ]",
        "Where a 3-D model in x and y lies; or EPSG:N, or a NonLinLoc TRANS statement.",
    )
    spacing_km = number(
        "--grid-spacing", "KM", "The step of a 3-D model's time tables.  [default: from the model]"
    )


class DepthLimits(Options, heading=SOLUTION):
    """Named as the keywords of the API."""

    fix_depth_km = number("--fix-depth", "KM", "Hold the depth.")
    min_depth_km = number(
        "--min-depth", "KM", "Shallowest depth.  [default: the highest ground nearby]"
    )
    max_depth_km = number("--max-depth", "KM", "Deepest depth.  [default: 700]")


class Surroundings(Options, heading=SOLUTION):
    """Named as the keywords of the API."""

    ground = read("--ground", "Topography and sea floor, as the ceiling: nodes, netCDF or GeoTIFF.")
    backazimuth_180 = flag("--backazimuth-180", "Back-azimuths may point the opposite way.")


class Solution(DepthLimits, Surroundings, heading=SOLUTION):
    """Named as the keywords of `locate`."""

    misfit = choice(
        "--misfit", ["robust", "l2"], "Set blunders aside, or plain least squares.", "robust"
    )
    sp_only = names("--sp-only", "A,B", "Use these stations through S-P alone (bad clocks).")
    start = numbers("--start", "LAT,LON[,KM]", "Also try this start.", 2, 3)
    fix_epicentre = pair("--fix-epicentre", "LAT,LON", "Hold the epicentre.")
    default_depth_km = number(
        "--default-depth", "KM", "For unresolved depths.  [default: 10, less under a small network]"
    )


class ModelError(Options, heading=ERRORS):
    """Named as the keyword of the API."""

    model_error_pct = number(
        "--model-error",
        "PCT",
        "Error of the model's speeds, in percent; 0 if it is exact.  [default: 2; 0 for l2]",
    )


class ErrorBars(ModelError, heading=ERRORS):
    """Named as the keywords of `locate`."""

    confidence_pct = number(
        "--confidence", "PCT", "Level of the ellipse, depth interval and time error.  [default: 90]"
    )
    prior_weight = number(
        "--prior-weight",
        "K",
        "Belief in the pick errors: 0 scales the errors by the residuals alone, 1e6 not at all.",
    )


class Events(Options, heading=SELECTION):
    event = names("--event", "ID", "Only this event; repeatable, or A,B.")


class PickChoice(Options, heading=SELECTION):
    use_stations = names("--use-stations", "A,B", "Use only these stations.")
    skip_stations = names("--skip-stations", "A,B", "Leave these stations out.")
    phases = names("--phases", "Pn,Sn", "Use only these phases.")
    min_distance = number("--min-distance", "KM", "Leave out nearer stations.")
    max_distance = number("--max-distance", "KM", "Leave out farther stations.")


class Selecting(Events, PickChoice):
    """Which events, and which of their picks."""


class Quiet(Options, heading=RUNNING):
    quiet = flag("-q --quiet", "No warnings and no progress.")


def format_option(*formats: str) -> Option[str | None]:
    """-f, of which the first format is the default."""
    help = f"Output format.  [default: {formats[0]}, or from the extension of -o]"
    return choice("-f --format", formats, help)


class Output(Quiet, heading=OUTPUT):
    output_format = format_option(*TABLE_FORMATS)
    output = written("-o --output", "Write here, not to standard output.")


class Residuals(Options, heading=OUTPUT):
    residuals = written("--residuals", "Write a row per pick (.csv, .json or .jsonl).")


class Plot(Options, heading=OUTPUT):
    plot = written("--plot", "Draw a figure (.png, .svg or .pdf).")


class Page(Options, heading=OUTPUT):
    html = written("--html", "Write a self-contained report page.")


class Catalogue(Output, Residuals, Plot, Page, heading=OUTPUT):
    """Everything that located events are written to; see `results`."""

    output_format = format_option(*TABLE_FORMATS, *writers.WRITERS)


class Seed(Options, heading=RUNNING):
    seed = count("--seed", (0, None), "Of the random numbers.", 0)


class Jobs(Options, heading=RUNNING):
    jobs = count("-j --jobs", (1, 4096), "Threads.  [default: all cores]")


class Cluster(Jobs, heading=RUNNING):
    """Where the work is done; see `cluster`."""

    scheduler = text("--scheduler", "ADDRESS", "Send the work to a Dask cluster.")
