"""`hypocentre example`: list the worked examples, or write one out."""

import os
import shutil
from pathlib import Path

import click

import hypocentre
from hypocentre.cli.shared import commands, options
from hypocentre.cli.shared.options.declaring import Option
from hypocentre.errors import InputError, listed, printable


class Example(options.Quiet):
    name = Option[str | None](required=False)
    folder = Option[Path | None](required=False, type=click.Path(path_type=Path, readable=False))


@commands.command("example", Example)
def command(settings: Example) -> None:
    """List the worked examples, or write example NAME into FOLDER (default: ./NAME).

    No existing file is overwritten.

    \b
    Example:
      hypocentre example calabria-1947
      hypocentre locate calabria-1947/picks.csv
    """
    examples = {path.parent.name: path.parent for path in sorted(_home().glob("*/README.md"))}
    if (name := settings.name) is None:
        width = max(map(len, examples), default=0)
        for each, source in examples.items():
            title = (source / "README.md").read_text("utf-8").partition("\n")[0].lstrip("# ")
            click.echo(f"{each:<{width}}  {title}")
        return
    if name not in examples:
        raise InputError(f"there is no example {name!r}; choose from {listed(examples)}")
    folder = settings.folder or Path(name)
    written = _copy(examples[name], folder)
    if not settings.quiet:
        click.echo(f"Wrote {listed(written)} in {printable(folder)}; start with README.md.")


def _home() -> Path:
    """The examples are inside an installed wheel, and beside src/ in a checkout."""
    package = Path(hypocentre.__file__).parent
    return (
        package / "examples" if (package / "examples").is_dir() else package.parents[1] / "examples"
    )


def _copy(source: Path, folder: Path) -> list[str]:
    names = sorted(path.name for path in source.iterdir() if path.is_file())
    if folder.exists() and not folder.is_dir():
        raise InputError("this is a file; name a folder to write the example into", str(folder))
    if taken := [name for name in names if os.path.lexists(folder / name)]:
        raise InputError(f"{listed(taken)} would be overwritten; name another folder", str(folder))
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        # Not `copy`: the files of a read-only install must come out writable.
        shutil.copyfile(source / name, folder / name)
    return names
