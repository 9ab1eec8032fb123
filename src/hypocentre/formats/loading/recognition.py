"""Which format a file is in, judged by what each format makes of it.

Fixed columns and rows of numbers look alike, so the first lines of a file often fit several
formats. Each of them that can hold the wanted kind of table then reads the file on trial, through
the usual checks, and the one that leaves the fewest lines unread is taken.
"""

import math
from types import ModuleType
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd

from hypocentre.errors import InputError, muted, warn
from hypocentre.formats import readers
from hypocentre.formats.loading.checking import checked_parts
from hypocentre.formats.readers import Kind, reader_named
from hypocentre.formats.sources.source import NoRowsError, Source
from hypocentre.formats.tabular import reader as table

_TABLE, _OBSPY = "csv", "obspy"
# What two readings of a file must agree on to be the same.
_ESSENTIAL = (
    *("station", "phase", "time", "latitude", "longitude", "elevation_m"),
    *("depth_km", "vp_km_s", "dt_s"),
)


class _Trial(NamedTuple):
    """What a format made of a file: the table, its bad rows, and the lines taken for headings."""

    table: pd.DataFrame
    n_bad: float
    n_passed_over: int = 0

    @property
    def n_unread(self) -> float:
        return self.n_bad + self.n_passed_over

    @property
    def is_whole(self) -> bool:
        """A list may have headings, but not more of them than rows."""
        return not self.n_bad and self.n_passed_over <= len(self.table)


def reader_for(source: Source, kind: Kind) -> ModuleType:
    """The module that reads a kind of table from a source, or that best says why there is none."""
    if asked := source.options.format_for(kind):
        return _asked_for(source, asked, kind)
    if _is_stated(source, kind):
        return table
    claimants, is_certain = _claims(source)
    named = {name: kind for name in claimants if readers.reads(reader_named(name), kind)}
    is_bare = (
        not is_certain
        and table.is_bare(source, kind)
        and not _is_another_kind(source, claimants, kind)
    )
    if not named and not is_bare:
        return reader_named(claimants[0] if claimants else _unclaimed(source))
    best = _best(source, named, kind if is_bare else None)
    if best in named and len(claimants) > 1 and not _trial(source, best, kind).is_whole:
        # The message about the wrong kind of file is clearer than one about its first line.
        held = {name: readers.kinds_held(reader_named(name), source)[:1] for name in claimants}
        others = (n for n, main in held.items() if main and _trial(source, n, main[0]).is_whole)
        return reader_named(next(others, best))
    if best in named and len(named) > 1:
        _warn_of_rivals(source, kind, best, list(named))
    return reader_named(best)


def kinds_held(source: Source) -> list[Kind]:
    """What a source may hold, the main thing first."""
    if asked := source.options.format_for(None):
        return readers.kinds_held(_asked_for(source, asked, None), source)
    if stated := [kind for kind in get_args(Kind) if _is_stated(source, kind)]:
        return stated
    claimants, is_certain = _claims(source)
    names = claimants or [_unclaimed(source)]
    held = {name: readers.kinds_held(reader_named(name), source) for name in names}
    guessed = get_args(Kind) if claimants and not is_certain else ()
    bare = [kind for kind in guessed if table.is_bare(source, kind)]
    if not (named := {name: kinds[0] for name, kinds in held.items() if kinds}):
        return bare
    return held.get(_best(source, named, next(iter(bare), None)), bare)


def doubt_about(source: Source, kind: Kind) -> str:
    """What to add to a message about a file whose format was only judged from its looks."""
    claimants, is_certain = source.memo.get("claims", ((), True))
    if is_certain or not claimants or source.options.format_for(kind):
        return ""
    return f"; it looks like {claimants[0]}, and if it is not, give --input-format or --columns"


def _is_another_kind(source: Source, claimants: list[str], wanted: Kind) -> bool:
    """Whether a file reads whole as another kind of table, so that no columns need be guessed.

    A list of stations does not count: any rows of three numbers, such as a model's, read as one.
    """
    for name in claimants:
        for main in readers.kinds_held(reader_named(name), source)[:1]:
            if main not in (wanted, "stations") and _trial(source, name, main).is_whole:
                return True
    return False


def _asked_for(source: Source, asked: str, kind: Kind | None) -> ModuleType:
    """Of the formats of a program, the one that claims the file, or else the likeliest."""
    modules = [reader_named(name) for name in readers.formats_named(asked, kind)]
    if len(modules) == 1:
        return modules[0]
    claiming = (each for each in modules if each.recognise(source.head))
    return next(claiming, table if table in modules and kind != "origins" else modules[0])


def _best(source: Source, named: dict[str, Kind], bare: Kind | None) -> str:
    """The format that leaves the least unread, each reading the kind of table beside its name.

    `bare` is the kind that the file makes as a table without a header. Its columns are a guess,
    so it is taken only if it reads all of the file and no named format does.
    """
    if not named or (len(named) == 1 and not bare):
        return next(iter(named), _TABLE)
    best = min(named, key=lambda name: _trial(source, name, named[name]).n_unread)
    if bare and not _trial(source, best, named[best]).is_whole:
        return _TABLE if _trial(source, _TABLE, bare).is_whole else best
    return best


def _is_stated(source: Source, kind: Kind) -> bool:
    """Whether the user has named the columns of this source."""
    if not source.options.columns:
        return False
    while source.live and source.extend_head():
        pass
    return table.is_stated(source, kind)


def _claims(source: Source) -> tuple[list[str], bool]:
    if "claims" not in source.memo:
        # Of a pipe that is still open, a table's header is enough; other formats get the full head.
        while source.live and not table.recognise(source.head.rpartition("\n")[0]):
            if not source.extend_head():
                break
        if not source.head.strip():
            raise NoRowsError("the file is empty", source.name)
        source.memo["claims"] = readers.claims(source)
    found: tuple[list[str], bool] = source.memo["claims"]
    return found


def _unclaimed(source: Source) -> str:
    """ObsPy, if it reads all of a file that we do not know. Else the table reader says why not."""
    # A table without a header is far commoner than ObsPy's rarities, and quicker to tell.
    if table.holds(source) or not reader_named(_OBSPY).format_of(source):
        return _TABLE
    kind = readers.kinds_held(reader_named(_OBSPY), source)[-1]
    # Its tests for formats of bare numbers pass most tables of numbers.
    is_loose = reader_named(_OBSPY).is_loose(source)
    return _TABLE if is_loose and _trial(source, _OBSPY, kind).n_unread else _OBSPY


def _trial(source: Source, name: str, kind: Kind) -> _Trial:
    """Read a file as a format. Of picks and pairs, the first few megabytes are evidence enough."""
    trials: dict[tuple[str, str], _Trial] = source.memo.setdefault("trials", {})
    if (name, kind) not in trials:
        copy, found = source.on_trial(), _Trial(pd.DataFrame(), math.inf)
        try:
            with muted():
                first = next(checked_parts(reader_named(name), copy, kind), None)
            if first is not None:
                found = _Trial(first, len(copy.faults or ()), copy.n_passed_over)
        except InputError:
            pass
        trials[name, kind] = found
    return trials[name, kind]


def _warn_of_rivals(source: Source, kind: Kind, best: str, names: list[str]) -> None:
    ours = _trial(source, best, kind)
    for name in names:
        other = _trial(source, name, kind)
        if other.n_unread == ours.n_unread < math.inf and not _agree(ours.table, other.table):
            warn(
                f"the file is read as {best}, but could be {name} too, which gives other "
                f"{readers.in_words(kind)}; to choose, give --input-format {kind}={best} or "
                f"{kind}={name}",
                source.name,
            )


def _agree(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    def same(a: pd.Series, b: pd.Series) -> bool:
        if a.dtype.kind == "f":
            return np.allclose(a, b, rtol=0, atol=1e-6, equal_nan=True)
        return a.astype("str").tolist() == b.astype("str").tolist()

    shared = [name for name in _ESSENTIAL if name in first and name in second]
    return len(first) == len(second) and all(same(first[name], second[name]) for name in shared)
