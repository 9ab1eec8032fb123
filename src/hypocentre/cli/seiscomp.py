"""`hypocentre seiscomp`: the locator that SeisComP's LocExt plugin calls."""

import os
import stat
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from tempfile import TemporaryFile
from typing import Any

import click

from hypocentre.cli.shared import commands, inputs, options
from hypocentre.cli.shared.options.declaring import INPUT_FILE, Option, Options, flag, number
from hypocentre.cli.shared.options.reading import Reading
from hypocentre.errors import InputError, printable

# What a pipe is sure to hold before its reader takes any: so on macOS, and more on Linux.
_PIPE_BYTES = 16_384


class FromPlugin(Options, heading="Added by the plugin"):
    max_dist_km = number("--max-dist", "KM", "Leave out farther stations.")
    fixed_depth_km = number("--fixed-depth", "KM", "Hold the depth.")
    # A start could move the answer a little, and relocating twice should give the same origin.
    ignore_start = flag("--ignore-initial-location", "Always so: the search needs no start.")


class SeisComp(
    options.Stations,
    options.StationTerms,
    options.ModelChoice,
    options.PickChoice,
    options.Solution,
    options.ErrorBars,
    FromPlugin,
    Reading,
    options.Quiet,
):
    request = Option[str](metavar="[FILE]", default="-", required=False, type=INPUT_FILE)


@commands.command("seiscomp", SeisComp, terse=True)
def command(settings: SeisComp) -> None:
    """Relocate one origin for SeisComP's LocExt plugin.

    It reads SeisComP XML with an origin and its picks from standard input or FILE, and writes the
    new origin to standard output.

    \b
    Example, in SeisComP's global.cfg:
      plugins = ${plugins}, locext
      ExternalLocator.profiles = hypocentre:"/opt/bin/hypocentre seiscomp -s /data/stations.xml"
    """
    from hypocentre.formats.seiscomp.locext import Request
    from hypocentre.formats.sources.source import Source
    from hypocentre.formats.write import tables_for
    from hypocentre.location.locate import locate

    if settings.request == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("no origin: pipe SeisComP XML in, or name a file of it")
    with _warnings_after_success():
        with Source(settings.request) as source:
            request = Request(source.open().read(), source.name)
        picks = request.picks()
        stations = inputs.load_stations(picks)
        keywords = _keywords(settings)
        located = locate(picks, stations, inputs.load_model(), jobs=1, **keywords)
        if (origin := located.origins.iloc[0])["status"] != "located":
            raise _NotLocatedError(f"not located: {printable(origin['reason'])}")
        _hand_over(request.reply(*tables_for(located, "seiscomp")))


class _NotLocatedError(click.ClickException):
    exit_code = commands.EXIT_UNSOLVED


def _keywords(settings: SeisComp) -> dict[str, Any]:
    """Those of `locate`. What the analyst sets in scolv prevails over the profile."""
    keywords = inputs.in_km(settings.keywords(options.Solution, options.ErrorBars))
    keywords["selection"] = inputs.selection()
    if settings.max_dist_km is not None:
        keywords["selection"] = replace(keywords["selection"], max_distance_km=settings.max_dist_km)
    if settings.fixed_depth_km is not None:
        keywords.update(fix_depth_km=settings.fixed_depth_km, min_depth_km=None, max_depth_km=None)
    if settings.station_terms:
        keywords["station_terms"] = inputs.load_station_terms(settings.station_terms)
    return keywords


@contextmanager
def _warnings_after_success() -> Iterator[None]:
    """So that a failure is one line in SeisComP's log."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    for each in caught:
        warnings.showwarning(each.message, each.category, each.filename, each.lineno)


def _hand_over(reply: bytes) -> None:
    """Write to standard output, without waiting for the reader.

    The plugin reads only once we have ended, so a reply that overfilled the pipe would hang scolv.
    """
    if sys.platform != "win32" and len(reply) > _PIPE_BYTES and not _has_room(len(reply)):
        with TemporaryFile() as file:
            file.write(reply)
            file.seek(0)
            # It outlives us, and ends when the plugin has read all.
            as_stdin = [(os.POSIX_SPAWN_DUP2, file.fileno(), 0)]
            os.posix_spawnp("cat", ["cat"], os.environ, file_actions=as_stdin)
    else:
        sys.stdout.buffer.write(reply)


def _has_room(n_bytes: int) -> bool:
    """Whether standard output is no pipe, or is one that could be made large enough."""
    try:
        if not stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode):
            return True
    except OSError:
        return True
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            # With room to spare, since a pipe is made of pages that need not be full.
            return fcntl.fcntl(sys.stdout.fileno(), fcntl.F_SETPIPE_SZ, 2 * n_bytes) >= n_bytes
    return False
