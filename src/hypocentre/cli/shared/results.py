"""Writing located events where the options of `options.Catalogue` ask."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain

import click

from hypocentre.cli.shared import outputs
from hypocentre.cli.shared.magnitudes import Magnitudes
from hypocentre.cli.shared.options import Catalogue, ModelChoice, Output, StationTerms
from hypocentre.cli.shared.options.reading import Placing, Reading
from hypocentre.cli.shared.overwriting import files
from hypocentre.coordinates.boundary import in_km
from hypocentre.errors import warn
from hypocentre.formats.saving.table_writer import TableWriter, finer_digits
from hypocentre.location.result import Locations


def write_origins(
    settings: Output, results: Iterator[Locations], stack: ExitStack, *, detail: bool = False
) -> None:
    """Write the report or the origins. A file takes its place when `stack` closes."""
    chosen = outputs.chosen_format(settings.output_format, settings.output)
    if chosen == "text":
        from hypocentre.report.terminal.console import make_console
        from hypocentre.report.terminal.locations import print_locations

        console = make_console(stack.enter_context(outputs.open_text(settings.output)))
        print_locations(console, results, detail=detail, given=given_options())
        return
    from hypocentre.formats.write import origin_writer, tables_for

    # Nothing is written until the inputs have proved readable, and fit for the format.
    first = next(results)
    tables_for(first, chosen)
    stream = stack.enter_context(outputs.open_output(settings.output))
    write = stack.enter_context(origin_writer(stream, chosen, finer_digits(first.stations)))
    for locations in chain([first], results):
        write(*tables_for(locations, chosen))
        if locations.trace is not None:
            _trace_to_stderr(locations)


def given_options() -> list[str]:
    """The options that changed a result by way of its inputs, and that it does not record."""
    from hypocentre.report.sources import option_words

    # The lines of the model and of the settings have these.
    said = {"model", "vp", "beyond", "magnitude", "ml_coefficients", "md_coefficients"}
    said |= {option.name for option in Placing.declared()}
    groups = (group.current() for group in (ModelChoice, StationTerms, Magnitudes, Reading))
    return [
        option_words(option.flags[-1], getattr(group, option.name))
        for group in groups
        for option in group.declared()
        if group.is_set(option) and option.name not in said
    ]


def table_writer(path: str | None, stack: ExitStack) -> TableWriter | None:
    """The writer of a side file, such as --residuals, if one is asked for."""
    if not path:
        return None
    chosen = outputs.chosen_format(None, path, "csv")
    stream = stack.enter_context(outputs.open_output(path))
    return stack.enter_context(TableWriter(stream, "csv" if chosen == "text" else chosen))


def draw(settings: Catalogue, locations: Locations) -> None:
    """Write --plot and --html."""
    if settings.plot and (locations.origins["status"] == "failed").all():
        warn("no figure was drawn, since no event was located")
    elif settings.plot:
        from hypocentre.report.figures import save_figure
        from hypocentre.report.figures.locations import plot_locations

        save_figure(plot_locations(locations), settings.plot)
    if settings.html:
        from hypocentre.report.page.html import write_html

        write_html(locations, settings.html, command=command_line(), inputs=files().inputs())


def command_line() -> list[str]:
    """The words of the running command, whether it ran alone or under `hypocentre`."""
    context = click.get_current_context()
    return ["hypocentre", context.command.name or "", *sys.argv[2 if context.parent else 1 :]]


def _trace_to_stderr(locations: Locations) -> None:
    """Standard output is a table, which the trace must not break."""
    from hypocentre.report.terminal.console import make_console
    from hypocentre.report.terminal.trace import print_trace

    locations = in_km(locations)
    for event in locations.origins["event"]:
        print_trace(make_console(sys.stderr), locations, event)
