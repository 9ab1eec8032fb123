"""`hypocentre models`: the built-in models."""

from typing import Any, TextIO

from hypocentre.cli.shared import options, runtime


@runtime.command("models")
@options.output_options()
def command(output_format: str | None, output: str | None, **_: Any) -> None:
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

    runtime.emit(models, output_format, output, report)
