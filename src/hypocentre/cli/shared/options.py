"""Options that several commands share. Only click is imported, so that `--help` is instant."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import click

import hypocentre
from hypocentre.formats import writers

Command = TypeVar("Command", bound=Callable[..., Any])
Decorator = Callable[[Command], Command]

CONTEXT_SETTINGS = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
TABLE_FORMATS = ("text", *writers.TABLE_FORMATS)


class Numbers(click.ParamType[tuple[float, ...]]):
    """Comma-separated finite numbers, such as LAT,LON."""

    name = "numbers"

    def __init__(self, *counts: int) -> None:
        self.counts = counts

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[float, ...]:
        if isinstance(value, tuple):
            return value
        numbers = tuple(NUMBER.convert(part, param, ctx) for part in value.split(","))
        if self.counts and len(numbers) not in self.counts:
            wanted = " or ".join(map(str, self.counts))
            self.fail(f"{value!r} must be {wanted} numbers separated by commas", param, ctx)
        return numbers


class _Number(click.ParamType[float]):
    name = "number"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        number: float = click.FLOAT.convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value!r} is not a finite number", param, ctx)
        return number


NUMBER = _Number()


class _File(click.types.StringParamType):
    name = "file"

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> Any:
        return click.Path().shell_complete(ctx, param, incomplete)


# `runtime.Command` checks parameters of these types against each other before any work.
INPUT_FILE, OUTPUT_FILE = _File(), _File()


def split_names(_: click.Context, __: click.Parameter, values: tuple[str, ...]) -> tuple[str, ...]:
    """Callback for a repeatable option that takes A,B."""
    return tuple(name.strip() for value in values for name in value.split(",") if name.strip())


def stacked(*decorators: Decorator[Any]) -> Decorator[Any]:
    """Several options as one decorator, in the order given."""

    def decorate(function: Command) -> Command:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def names_option(flag: str, metavar: str, help: str) -> Decorator[Any]:
    """An option that takes names separated by commas."""
    return click.option(flag, multiple=True, callback=split_names, metavar=metavar, help=help)


def written_option(*names: str, help: str) -> Decorator[Any]:
    """An option that names a file to write."""
    return click.option(*names, type=OUTPUT_FILE, metavar="FILE", help=help)


def output_options(*formats: str, text: bool = True) -> Decorator[Any]:
    """-f, -o, -q and --version, for the table formats and any others given."""
    choices = [*(TABLE_FORMATS if text else TABLE_FORMATS[1:]), *formats]
    return stacked(
        click.option(
            "-f",
            "--format",
            "output_format",
            type=click.Choice(choices, case_sensitive=False),
            help=f"Output format.  [default: {choices[0]}, or from the extension of -o]",
        ),
        written_option("-o", "--output", help="Write here, not to standard output."),
        quiet_option,
        version_option,
    )


version_option = click.version_option(hypocentre.__version__, prog_name="hypocentre")
quiet_option = click.option("-q", "--quiet", is_flag=True, help="No warnings and no progress.")
picks_argument = click.argument("picks_files", metavar="[PICKS]...", nargs=-1, type=INPUT_FILE)
plot_option = written_option("--plot", help="Draw a figure (.png, .svg or .pdf).")

stations_option = click.option(
    "-s",
    "--stations",
    "station_files",
    multiple=True,
    type=INPUT_FILE,
    metavar="FILE",
    help="Station file or folder; repeatable.  [default: stations.csv beside the picks, or here]",
)

model_options = stacked(
    click.option(
        "-m",
        "--model",
        type=INPUT_FILE,
        metavar="FILE|NAME",
        help="Model file or built-in name.  [default: model.csv beside the picks, else ak135]",
    ),
    click.option("--vp", type=NUMBER, metavar="KM_S", help="Use a half-space of this P speed."),
    click.option(
        "--vp-vs",
        type=NUMBER,
        metavar="RATIO",
        help="Sets Vs of a half-space or of layers.  [default: the model's Vs, else 1.73]",
    ),
)


def _distance_and_model(ctx: click.Context, param: click.Parameter, value: str | None) -> Any:
    if value is None:
        return None
    distance, _, model = value.partition(":")
    if not model:
        raise click.BadParameter("write a distance and a model, such as 200:ak135")
    return NUMBER.convert(distance, param, ctx), model


beyond_option = click.option(
    "--beyond",
    callback=_distance_and_model,
    metavar="KM:MODEL",
    help="A global model for stations farther than this.",
)
seed_option = click.option(
    "--seed", type=click.IntRange(0), default=0, metavar="N", help="Of the random numbers; 0."
)
jobs_option = click.option(
    "-j", "--jobs", type=click.IntRange(1, 4096), metavar="N", help="Threads.  [default: all cores]"
)

event_option = names_option("--event", "ID", "Only this event; repeatable, or A,B.")
selection_options = stacked(
    event_option,
    names_option("--use-stations", "A,B", "Use only these stations."),
    names_option("--skip-stations", "A,B", "Leave these stations out."),
    names_option("--phases", "Pn,Sn", "Use only these phases."),
    click.option("--min-distance", type=NUMBER, metavar="KM", help="Leave out nearer stations."),
    click.option("--max-distance", type=NUMBER, metavar="KM", help="Leave out farther stations."),
)
