"""`hypocentre cache`: show what is kept between runs, or delete it."""

import click

from hypocentre.cache import contents
from hypocentre.cache.folder import cache_folder, is_trusted
from hypocentre.cli.shared import commands, options
from hypocentre.cli.shared.options.declaring import flag
from hypocentre.errors import InputError, amount, counted, printable


class Cache(options.Quiet):
    clear = flag("--clear", "Delete all of it. What is needed will be made again.")


@commands.command("cache", Cache)
def command(settings: Cache) -> None:
    """Show or clear the cache of compiled code and time tables.

    HYPOCENTRE_CACHE names its folder, and HYPOCENTRE_CACHE_GB sets its limit. Beyond the limit,
    whatever has gone unused for longest is dropped.

    \b
    Examples:
      hypocentre cache
      hypocentre cache --clear
    """
    held = {kind: contents.items(kind) for kind in contents.KINDS}
    if settings.clear:
        _clear([item for items in held.values() for item in items], settings.quiet)
        return
    limit_bytes = contents.limit_bytes()
    is_trusted(cache_folder())
    click.echo(f"{printable(cache_folder())}\n")
    click.echo(f"{'Folder':<8}{'Items':>7}{'Size':>10}{'Limit':>10}  Holds")
    for name, kind in contents.KINDS.items():
        size, limit = amount(_bytes(held[name])), amount(kind.share * limit_bytes)
        click.echo(f"{name:<8}{len(held[name]):>7,}{size:>10}{limit:>10}  {kind.holds}")


def _clear(items: list[contents.Item], quiet: bool) -> None:
    if left := [item for item in items if not contents.drop(item)]:
        raise InputError(
            f"{counted(len(left), 'item')} of {len(items):,} could not be deleted; "
            "they are read-only or in use",
            str(cache_folder()),
        )
    if not quiet:
        deleted = f"{counted(len(items), 'item')} ({amount(_bytes(items))})"
        click.echo(f"Deleted {deleted} from {printable(cache_folder())}.")


def _bytes(items: list[contents.Item]) -> int:
    return sum(item.n_bytes for item in items)
