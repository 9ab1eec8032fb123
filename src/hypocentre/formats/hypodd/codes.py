"""Station codes of at most seven letters, which is all that hypoDD reads."""

import base64
import hashlib
import re

import numpy as np
import pandas as pd
import pyarrow as pa

from hypocentre.errors import listed, warn
from hypocentre.formats.parsing.identifiers import code_parts
from hypocentre.formats.saving.text_columns import Texts

_LETTERS = 7
# Fortran's list input ends a word at a comma or a slash, and # starts an event.
_PLAIN = re.compile(rf"[\w.:+-]{{1,{_LETTERS}}}", re.ASCII)


class ShortCodes:
    """Gives each site a code of its own.

    The short code follows from the long one alone, so that files written apart agree. Only where
    two sites would share it does the later get another.
    """

    def __init__(self) -> None:
        self._places: dict[str, tuple[float, ...]] = {}
        self._renamed: dict[str, None] = {}
        self._clashing: dict[str, None] = {}

    def of(self, sites: pd.DataFrame) -> Texts:
        """The codes of rows of station, latitude, longitude and the sensor's elevation."""
        known = sites.fillna(0.0)
        index = known.groupby(list(known.columns), sort=False).ngroup().to_numpy()
        distinct = known.iloc[np.unique(index, return_index=True)[1]]
        codes = [self._code(code, (*place,)) for code, *place in distinct.to_numpy().tolist()]
        return pa.array(codes, pa.string()).take(index)

    def _code(self, code: str, place: tuple[float, ...]) -> str:
        short, attempt = _shortened(code), 0
        while self._places.setdefault(short, place) != place:
            self._clashing[code] = None
            short = _digest(code, attempt := attempt + 1)
        if short != code:
            self._renamed[f"{code} as {short}"] = None
        return short

    def warn(self) -> None:
        """Say which codes were changed."""
        if self._renamed:
            advice = "`hypocentre convert PICKS -s STATIONS -f hypodd`"
            clash = f", as {listed(self._clashing, 3)} needs" if self._clashing else ""
            warn(
                f"hypoDD's codes have at most {_LETTERS} letters; wrote {listed(self._renamed, 3)}"
                f". {advice} lists the stations under the codes of their picks{clash}"
            )


def _shortened(code: str) -> str:
    """The code, else network and station joined as in NCCSP, else a digest of it."""
    network, station, location, _ = code_parts(code)
    for short in (code, network + station + ("" if location == "00" else location)):
        if _PLAIN.fullmatch(short):
            return short
    return _digest(".".join((network, station, location)) if network else code, 0)


def _digest(code: str, attempt: int) -> str:
    start = re.sub(r"[^A-Za-z0-9]", "", code_parts(code)[1])[:2]
    digest = hashlib.sha256(f"{code} {attempt}".encode(errors="replace")).digest()
    return (start + base64.b32encode(digest).decode())[:_LETTERS]
