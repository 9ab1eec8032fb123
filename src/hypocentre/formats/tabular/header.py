"""Which column is which, and which tables a set of columns can make."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hypocentre.formats.tabular.roles import ROLES, ROW_PHASES, UNIT_SPELLINGS, meanings, plain

# What pandas calls an index that has no name.
_UNNAMED = ("", "unnamed0", "index", "indexlevel0")
_UNITS = {spelling for spellings in UNIT_SPELLINGS.values() for spelling in spellings.split()}
_NO_UNIT = ("", "na", "none", "float", "number", "datetime", "time", "date")
_NORTH_OR_EAST = (*UNIT_SPELLINGS["n"].split(), *UNIT_SPELLINGS["e"].split())
_NOT_OF_STATIONS = ("origin_time", "date", "event", "given_magnitude", "vp_km_s")
_NUMBER = re.compile(r"[-+.]*\d(?!/s)")
_TIME_PATTERN = re.compile(r"(y{2,}|d{2}|m{2}[dsy]|h{2})[ymdhsft]*(z|utc)?")


class Column(NamedTuple):
    """A column in a role: where it is, its name and unit as given, and the factor to ours."""

    position: int
    label: str
    unit: str | None
    factor: float


class Header:
    """The labels of a table's columns, and the best column for each role.

    Attributes
    ----------
    given
        Whether the labels are the file's own.
    twins
        For a role, another column that has the same claim to it.
    odd_units
        For a role, a unit under its label that it cannot have.
    unnamed
        A column of row labels, as pandas writes it.
    """

    def __init__(self, labels: Sequence[str], given: bool = True) -> None:
        self.given = given
        self.labels = [label.strip() for label in labels]
        self.roles: dict[str, Column] = {}
        self.twins: dict[str, Column] = {}
        self.odd_units: dict[str, str] = {}
        best: dict[str, tuple[int, bool, bool]] = {}
        for position, label in enumerate(self.labels):
            for role, rank, unit in meanings(label):
                column = Column(position, label, unit, ROLES[role][1].get(unit or "", 1.0))
                claim = (rank, label.lower() != role, unit is None)
                if claim == best.get(role):
                    self.twins[role] = column
                elif role not in best or claim < best[role]:
                    best[role], self.roles[role] = claim, column
                    self.twins.pop(role, None)
        ends = dict.fromkeys([0, len(labels) - 1] if labels else [])
        ends = {p: None for p in ends if plain(self.labels[p]) in _UNNAMED[bool(p) :]}
        self.unnamed = next((Column(p, "the row label", None, 1.0) for p in ends), None)
        self._follow_programs()
        self._find_station()

    def _follow_programs(self) -> None:
        if {"channel", "distance", "arrivaltime", "status"} <= set(map(plain, self.labels)):
            # ComCat's distances are QuakeML's, in degrees, though its comments say km.
            self.roles["distance_deg"] = self.roles["distance_deg"]._replace(unit="deg")
        if "p_term_s" not in self.roles and "station_term_s" in self.labels:
            # Without a station_term_p beside it, the s is for seconds.
            self.roles.pop("s_term_s", None)
        if "detection_probability" in self.labels:
            # EQTransformer knows a station by its code alone, and its uncertainties are not times.
            for role in ("network", "P uncertainty_s", "S uncertainty_s"):
                self.roles.pop(role, None)

    def _find_station(self) -> None:
        """Without a column for the station, its code may be that of a channel, file or row."""
        has = self.roles.__contains__
        is_list = (has("latitude") or self.has("x_km", "y_km")) and not any(
            map(has, _NOT_OF_STATIONS)
        )
        is_picks = any(map(has, ("phase", "P time")))
        stand_ins = [
            self.roles.get("channel") if is_list or is_picks else None,
            self.roles.get("file_name") if is_picks else None,
            self.unnamed if is_list else None,
        ]
        if column := next(filter(None, stand_ins), None):
            self.roles.setdefault("station", column)

    def measured(self) -> set[int]:
        """The positions of the columns that can have a unit."""
        return {column.position for role, column in self.roles.items() if ROLES[role][1]}

    def with_units(self, row: Sequence[str]) -> "Header | None":
        """The header with the units of the row below it; None if that row is not of units."""
        cells = [cell.strip("()[] ") for cell in [*row, *[""] * len(self.labels)]]
        units = {position: plain(cells[position]) for position in self.measured()}
        named = any(unit in _UNITS or _TIME_PATTERN.fullmatch(unit) for unit in units.values())
        has_numbers = any(_NUMBER.match(cells[position]) for position in units)
        if has_numbers or not (named or (any(cells) and not any(map(plain, cells)))):
            return None
        labels = list(self.labels)
        odd: dict[str, str] = {}
        for position, unit in units.items():
            own = {role: each for role, each in self.roles.items() if each.position == position}
            if any(_says_nothing_new(column, unit) for column in own.values()):
                continue
            longer = f"{labels[position]} ({cells[position]})"
            if any(m.unit and m.role in own for m in meanings(longer)) or _is_nm(longer):
                labels[position] = longer
            else:
                odd |= dict.fromkeys(own, cells[position])
        header = Header(labels)
        header.odd_units = odd
        return header

    def has(self, *roles: str) -> bool:
        return all(role in self.roles for role in roles)

    def n_known(self) -> int:
        """How many columns have a role."""
        return len({column.position for column in self.roles.values()})

    def row_phases(self) -> list[str]:
        """The phases that have a time column of their own."""
        if self.has("phase"):
            return []
        phases = [phase for phase in ROW_PHASES if self.has(f"{phase} time")]
        # Without a P beside it, time_s is a time in seconds.
        return phases if phases != ["S"] else []

    def has_intervals(self) -> bool:
        """Whether S−P has a column of its own."""
        return self.has("s_minus_p") and not self.has("phase")

    def missing(self, kind: str) -> list[str]:
        """The columns that a table of some kind needs and this one lacks."""
        if kind == "picks":
            timed = self.has("date") or self.has("hour", "minute", "second")
            wide = self.row_phases() or self.has_intervals()
            needed = ["station", *(() if wide else ("phase", "time")[: 2 - timed])]
        elif kind == "model":
            curves = self.has("c0") or self.has("min_deg")
            needed = ["phase", "min_deg", "max_deg", "c0", "c1"] if curves else _NEEDED[kind]
            # S speeds alone make a model, and so do heights, but not in a list of stations.
            is_listed = self.has("station") and self.roles["station"] != self.unnamed
            others = {"vp_km_s": "vs_km_s", "depth_km": "elevation_m"}
            needed = [role for role in needed if is_listed or not self.has(others.get(role, role))]
        else:
            needed = _NEEDED[kind]
            # The nodes of station terms have an east and a north too.
            if self.has("x_km", "y_km") and not self.has("phase"):
                needed = [role for role in needed if role not in ("latitude", "longitude")]
        return [role for role in needed if role not in self.roles]

    def kinds(self) -> list[str]:
        """The tables that these columns can make, the likeliest first."""
        kinds = [kind for kind in ("picks", *_NEEDED) if not self.missing(kind)]
        if "model" in kinds and "picks" not in kinds:
            return sorted(kinds, key=lambda kind: kind != "model")
        if self.has("origin_time") and self.has("depth_km") and "origins" in kinds:
            return sorted(kinds, key=lambda kind: kind == "stations")
        return kinds


def _is_nm(label: str) -> bool:
    return any(meaning.role == "amplitude_nm" for meaning in meanings(label))


def _says_nothing_new(column: Column, unit: str) -> bool:
    """Whether a unit is none, or is the one that a column's label has already."""
    spellings = UNIT_SPELLINGS.get(column.unit or "", "").split()
    if column.unit == "deg":
        spellings += _NORTH_OR_EAST
    repeated = column.unit is not None and column.label.lower().endswith(f"_{unit}")
    return repeated or unit in (*_NO_UNIT, *spellings) or bool(_TIME_PATTERN.fullmatch(unit))


_NEEDED = {
    "station_terms": ["station", "phase", "term_s"],
    "stations": ["station", "latitude", "longitude"],
    "model": ["depth_km", "vp_km_s"],
    "origins": ["latitude", "longitude"],
    "differential": ["event1", "event2", "station", "phase", "dt_s"],
}
