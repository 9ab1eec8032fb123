"""How to read a file, where its content does not say."""

import codecs
import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypedDict, get_args

from hypocentre.errors import InputError, listed

# The kinds of table that a file may hold.
Kind = Literal["picks", "stations", "model", "origins", "station_terms", "differential"]


class ReadKeywords(TypedDict, total=False):
    """The fields of `ReadOptions`, as every `read_*` function takes them."""

    input_format: str | Sequence[str] | None
    skip_bad_rows: bool
    encoding: str | None
    date_order: str | None
    date: datetime.date | None
    whole_minutes: bool
    elevation_unit: str | None
    sampling_rate_hz: float | None
    columns: str | Sequence[str] | None
    weights: str | None
    score_error_s: float | None
    crs: str | None
    coordinate_unit: str | None
    z_direction: str | None
    keep_origins: bool


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options of one reading; `read_picks` describes them."""

    input_format: str | Sequence[str] | None = None
    skip_bad_rows: bool = False
    encoding: str | None = None
    date_order: str | None = None
    date: datetime.date | None = None
    whole_minutes: bool = False
    elevation_unit: str | None = None
    sampling_rate_hz: float | None = None
    columns: str | Sequence[str] | None = None
    weights: str | None = None
    score_error_s: float | None = None
    crs: str | None = None
    coordinate_unit: str | None = None
    z_direction: str | None = None
    keep_origins: bool = False

    def format_for(self, kind: Kind | None) -> str:
        """The format asked for as KIND=NAME, else as a bare NAME; empty if there is neither."""
        given = self.input_format or ()
        names = dict(map(_of_kind, [given] if isinstance(given, str) else given))
        return (names.get(kind) or names.get(None, "")).lower()

    def column_lists(self) -> list[tuple[Kind | None, list[str]]]:
        """The names of `columns` for each table, with the kind of table if KIND= states it."""
        given = [self.columns] if isinstance(self.columns, str) else [*map(str, self.columns or ())]
        if any("," in each for each in given):
            return [(kind, names.split(",")) for kind, names in map(_of_kind, given)]
        return [(None, given)] if given else []

    def __post_init__(self) -> None:
        self.format_for(None)
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise InputError(f"the date order must be dmy, mdy or ymd, not {self.date_order!r}")
        if self.elevation_unit not in (None, "m", "km"):
            raise InputError(f"the elevation unit must be m or km, not {self.elevation_unit!r}")
        if self.coordinate_unit not in (None, "m", "km", "mm", "ft"):
            raise InputError(f"x and y are in m, km, mm or ft, not {self.coordinate_unit!r}")
        if self.z_direction not in (None, "up", "down"):
            raise InputError(f"z points up or down, not {self.z_direction!r}")
        if self.weights not in (None, "codes", "factors"):
            raise InputError(f"the weights must be codes or factors, not {self.weights!r}")
        if self.score_error_s is not None and not 1e-9 <= self.score_error_s <= 100:
            raise InputError("the error of a pick of score 1 must be above 0 and at most 100 s")
        if not isinstance(self.date, datetime.date | None):
            raise InputError(f"the date must be a datetime.date, not {self.date!r}")
        if self.sampling_rate_hz is not None and not 1e-3 <= self.sampling_rate_hz <= 1e7:
            raise InputError("the sampling rate must be from 0.001 Hz to 10 MHz")
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except LookupError:
            raise InputError(
                f"unknown encoding {self.encoding!r}; usual ones are utf-8, cp1252 and cp1251"
            ) from None


def _of_kind(text: str) -> tuple[Kind | None, str]:
    """Split "stations=hypodd" into the kind of table and the rest; the kind may be absent."""
    given, sign, rest = text.rpartition("=")
    kinds: dict[str, Kind] = {kind: kind for kind in get_args(Kind)} | {"origin": "origins"}
    kind = kinds.get(given.strip().lower().replace("-", "_"))
    if sign and kind is None:
        raise InputError(f"{given!r} is no kind of input; choose from {listed(get_args(Kind))}")
    return kind, rest
