"""The `hypocentre` command. Each subcommand is a module here that defines `command`."""

from importlib import import_module

import click

from hypocentre.cli.shared.commands import CONTEXT_SETTINGS, version_option
from hypocentre.cli.shared.program import Program

COMMANDS = (
    *("locate", "wadati", "depth", "curve", "thickness", "turning"),
    *("times", "models", "calibrate", "relocate", "simulate", "convert", "example", "cache"),
    "seiscomp",
)


class _Commands(Program, click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"hypocentre.cli.{cmd_name}").command
        return command


@click.group(cls=_Commands, context_settings=CONTEXT_SETTINGS)
@version_option
def main() -> None:
    """Locate earthquakes from arrival times.

    \b
    Example:
      hypocentre example sequence
      hypocentre locate sequence/picks.csv --event 1
    """
