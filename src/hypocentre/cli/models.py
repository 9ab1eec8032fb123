"""`hypocentre models`: the built-in models."""

from typing import TextIO

from hypocentre.cli.shared import commands, options, outputs


@commands.command("models", options.Output)
def command(settings: options.Output) -> None:
    """List the built-in models, with their ranges and citations.

    \b
    Examples:
      hypocentre models
      hypocentre models -f csv
    """
    from hypocentre.traveltime.built_in import built_in_models

    models = built_in_models()

    def report(stream: TextIO) -> None:
        from hypocentre.report.terminal.console import make_console
        from hypocentre.report.terminal.models import print_models

        print_models(make_console(stream), models)

    outputs.emit(models, settings.output_format, settings.output, report)
