"""Writing the phase and station files that hypoDD's ph2dt reads."""

from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa

from hypocentre.errors import counted, warn
from hypocentre.formats.hypodd.codes import ShortCodes
from hypocentre.formats.parsing.pick_lists import BEST_UNCERTAINTY_S
from hypocentre.formats.saving.column_writer import ColumnWriter
from hypocentre.formats.saving.event_numbers import EventNumbers
from hypocentre.formats.saving.event_writer import sensor_elevations_m
from hypocentre.formats.saving.text_columns import (
    Texts,
    clock,
    decimals,
    filled,
    interleaved,
    texts,
)
from hypocentre.phases import standard_name
from hypocentre.tables import microseconds

_WAVES = {wave + branch: wave for wave in "PS" for branch in ("", "g", "b", "n")}
_SITE = ["station", "station_latitude", "station_longitude", "station_elevation_m"]


class HypoDDWriter(ColumnWriter):
    """An origin line, then the first P and S that the location used at each station."""

    holds = ("magnitude", "given_magnitude")

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(stream)
        self._codes = ShortCodes()
        self._numbers = EventNumbers("hypoDD")
        self._n_dropped = 0

    def write(self, origins: pd.DataFrame, residuals: pd.DataFrame) -> None:
        # Every placed pick gets its code, used or not, as when the stations are written.
        sites = residuals.reindex(columns=_SITE)
        placed = sites[_SITE[1:]].notna().any(axis=1).to_numpy()
        codes = np.full(len(sites), "", object)
        codes[placed] = self._codes.of(sites[placed]).to_numpy(zero_copy_only=False)
        super().write(origins, residuals.assign(code=codes))

    def events(self, origins: pd.DataFrame, picks: pd.DataFrame) -> memoryview:
        origin_us = (microseconds(origins["time"]) + 50) // 100 * 100
        first = _first_arrivals(picks)
        self._n_dropped += len(picks) - len(first)
        owner = first["owner"].to_numpy()
        # The weight multiplies the residual: the inverse of the rule for reading.
        ranked = (BEST_UNCERTAINTY_S / first["stated_uncertainty_s"]).fillna(1.0)
        weight = (ranked * np.sqrt(first["stated_weight"])).clip(1e-4, 1.0)
        readings = filled(
            "{code:7} {time} {weight} {wave}\n",
            code=texts(first["code"]),
            time=decimals((microseconds(first["time"]) - origin_us[owner]) / 1e6, 4, 9),
            weight=decimals(weight, 4),
            wave=texts(first["wave"]),
        )
        headers = self._headers(origins, origin_us), np.arange(len(origins))
        return interleaved(headers, (readings, owner))

    def _headers(self, origins: pd.DataFrame, origin_us: np.ndarray) -> Texts:
        time = clock(origin_us)
        return filled(
            "# {year} {month} {day} {hour} {minute} {second} {latitude} {longitude} {depth} "
            "{magnitude} {across} {down} {rms} {number}\n",
            **{part: time(part) for part in ("year", "month", "day", "hour", "minute")},
            second=decimals(origin_us % 60_000_000 / 1e6, 4, 7),
            latitude=decimals(origins["latitude"], 6, 10),
            longitude=decimals(origins["longitude"], 6, 11),
            depth=decimals(origins["depth_km"], 4, 8),
            magnitude=decimals(self.one_magnitude(origins), 2, missing="0.0"),
            across=decimals(np.sqrt((origins["cov_ee"] + origins["cov_nn"]).abs()), 4, 0, "0.0"),
            down=decimals(np.sqrt(origins["cov_zz"].abs()), 4, 0, "0.0"),
            rms=decimals(origins["rms_s"], 4, 0, "0.0"),
            number=decimals(self._numbers.of(origins["event"]), 0, 9),
        )

    def write_stations(self, stations: pd.DataFrame) -> None:
        """Write station.dat: code, latitude, longitude and the sensor's elevation in metres."""
        self.note_station_losses(stations, holds=())
        sites = stations[["station", "latitude", "longitude"]].assign(
            elevation_m=sensor_elevations_m(stations)
        )
        rows = filled(
            "{code:7} {latitude} {longitude} {elevation}\n",
            code=self._codes.of(sites),
            latitude=decimals(sites["latitude"], 6, 10),
            longitude=decimals((sites["longitude"] + 180) % 360 - 180, 6, 11),
            elevation=decimals(sites["elevation_m"], 1, 7),
        )
        self.put("".join(pa.array(rows).unique().to_pylist()))

    def finish(self) -> None:
        super().finish()
        self._codes.warn()
        self._numbers.warn()
        if self._n_dropped:
            warn(
                f"the output lacks {counted(self._n_dropped, 'pick')}: hypoDD takes the first P "
                "and S at a station, and would use outliers, unused picks and untrusted clocks too"
            )


def _first_arrivals(picks: pd.DataFrame) -> pd.DataFrame:
    names = picks["phase_used"].where(picks["phase_used"] != "", picks["phase"])
    waves = texts(names, lambda name: _WAVES.get(standard_name(name) or "", ""))
    picks = picks.assign(wave=waves.to_pandas().array)
    trusted = ~picks["sp_only"] & ~picks["reason"].isin(["used as S-P", "used only through S-P"])
    used = picks[(picks["status"] == "used") & (picks["wave"] != "") & trusted]
    if not used.duplicated(["owner", "code", "wave"]).any():
        return used
    return used.sort_values("time").drop_duplicates(["owner", "code", "wave"]).sort_index()
