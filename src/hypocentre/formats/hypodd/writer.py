"""Writing the phase file that hypoDD's ph2dt reads."""

import re
from typing import IO

from hypocentre.errors import counted, listed, warn
from hypocentre.formats.parsing.identifiers import code_parts, word
from hypocentre.formats.parsing.pick_lists import BEST_UNCERTAINTY_S
from hypocentre.formats.saving.event_writer import Row, Writer, or_else, sigma_km
from hypocentre.phases import standard_name

_WAVES = {wave + branch: wave for wave in "PS" for branch in ("", "g", "b", "n")}
_STATION_LETTERS = 7


class HypoDDWriter(Writer):
    """An origin line, then one P and one S travel time per station at most."""

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(stream)
        self._numbers: set[int] = set()
        self._renamed: list[str] = []
        self._n_dropped = 0

    def event_text(self, origin: Row, picks: list[Row]) -> str:
        time = origin.time.round("100us")
        errors = (sigma_km(origin.cov_ee, origin.cov_nn), sigma_km(origin.cov_zz), origin.rms_s)
        lines = [
            f"# {time:%Y %m %d %H %M} {time.second + time.microsecond / 1e6:7.4f} "
            f"{origin.latitude:10.6f} {origin.longitude:11.6f} {origin.depth_km:8.4f} 0.0 "
            + " ".join(f"{or_else(error, 0):.4f}" for error in errors)
            + f" {self._number(str(origin.event)):9d}\n"
        ]
        first = _first_arrivals(picks)
        self._n_dropped += len(picks) - len(first)
        for (station, wave), pick in first.items():
            travel_time_s = (pick.time - time).total_seconds()
            lines.append(f"{station:<7} {travel_time_s:9.4f} {_weight(pick):6.4f} {wave}\n")
        return "".join(lines)

    def _number(self, event: str) -> int:
        """The id if it is a whole number that is still free, else the event's place in the file."""
        is_number = re.fullmatch(r"[0-9]{1,9}", event)
        number = int(event) if is_number else len(self._numbers) + 1
        while number in self._numbers:
            number += 1
        if not is_number or number != int(event):
            self._renamed.append(f"{event} as {number}")
        self._numbers.add(number)
        return number

    def finish(self) -> None:
        super().finish()
        if self._renamed:
            warn(f"hypoDD's event ids are whole numbers; wrote {listed(self._renamed, 3)}")
        if self._n_dropped:
            count = counted(self._n_dropped, "pick")
            warn(f"the output lacks {count}: hypoDD takes only the first P and S at a station")


def _first_arrivals(picks: list[Row]) -> dict[tuple[str, str], Row]:
    first: dict[tuple[str, str], Row] = {}
    for pick in picks:
        if wave := _WAVES.get(standard_name(pick.phase_used or pick.phase) or ""):
            key = _station(pick.station), wave
            rivals: list[Row] = [first.get(key, pick), pick]
            first[key] = min(rivals, key=lambda rival: (rival.status != "used", rival.time))
    return first


def _station(code: str) -> str:
    """A code too long for hypoDD becomes network and station joined, as in NCCSP."""
    return word(code if len(code) <= _STATION_LETTERS else "".join(code_parts(code)[:2]))


def _weight(pick: Row) -> float:
    """The factor of the residual, from 0 to 1: the inverse of the rule for reading."""
    if pick.status != "used":
        return 0.0
    return min(1.0, BEST_UNCERTAINTY_S / or_else(pick.stated_uncertainty_s, BEST_UNCERTAINTY_S))
