"""Which column is which: the names that people and programs give them, and their units."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from hypocentre.geodesy import KM_PER_DEG

_LENGTH_M = {"m": 1.0, "km": 1000.0, "ft": 0.3048}
_LENGTH_KM = {"km": 1.0, "m": 1e-3}
_SECONDS = {"s": 1.0, "ms": 1e-3}
_SPEED = {"km_s": 1.0, "m_s": 1e-3}
_DEGREES = {"deg": 1.0, "n": 1.0, "e": 1.0}
_SLOWNESS = {"s_deg": 1.0, "s_km": KM_PER_DEG}
_TIME = {"utc": 1.0, "s": 1.0}

_NATIVE_ONLY = ("min_deg", "max_deg", "c0", "c1", "c2", "c3", "ml_correction", "md_correction")
# What a station term may come with; those of a grid's nodes have a depth_km as well.
TERM_NUMBERS = (
    *("error_s", "n_picks", "term_pct", "mean_s"),
    *("spacing_km", "east_km", "north_km", "frame_latitude", "frame_longitude"),
)

# Each role's names, the likeliest first, and the factor for each unit that a name may end in.
# Names are compared without case, spaces or punctuation.
_ROLES: dict[str, tuple[str, dict[str, float]]] = {
    "event": (
        "event eventid eventindex eventidx evid eventno eventnumber eventname ev evt eq eqid "
        "earthquake quake",
        {},
    ),
    "station": (
        "station stationcode sta stn stat stacode stationid staid traceid seedid stationname "
        "site code id name",
        {},
    ),
    "station_id": ("stationid", {}),
    "row_id": ("id idx", {}),
    "network": ("network net networkcode", {}),
    "location": ("location loc locationcode", {}),
    "channel": ("channel cha chan channelcode", {}),
    "pick_id": ("pickid", {}),
    "phase": ("phase phasetype phasename phasehint phaselabel pha phs ph wave type", {}),
    "time": (
        "time phasetime picktime peaktime arrivaltime arrival arrtime onsettime timestamp "
        "datetime utc timeofday epoch",
        _TIME,
    ),
    "origin_time": ("time origintime eventtime datetime timestamp ot", _TIME),
    "date": ("date pickdate arrivaldate", _TIME),
    "year": ("year yr yyyy", {}),
    "month": ("month mon mo", {}),
    "day": ("day dy dd", {}),
    "hour": ("hour hr hh", {}),
    "minute": ("minute min mn mi", {}),
    "second": ("second seconds sec secs ss", _TIME),
    "uncertainty_s": (
        "uncertainty timeuncertainty pickuncertainty unc sigma timeerror pickerror error err",
        _SECONDS,
    ),
    "weight": ("weight wt", {}),
    "polarity": ("polarity phasepolarity firstmotion pol fm", {}),
    "onset": ("onset onsettype", {}),
    "amplitude_nm": ("amplitudenm ampnm", {}),
    "amplitude": ("amplitude phaseamplitude amp phaseamp", {"mm": 1.0, "m": 1.0, "m_s": 1.0}),
    "amplitude_type": ("amplitudetype amptype", {}),
    "amplitude_unit": ("amplitudeunit ampunit", {}),
    "period_s": ("period per", _SECONDS),
    "duration_s": ("duration codaduration coda dur", _SECONDS),
    "backazimuth_deg": ("backazimuth baz backaz backazi", {"deg": 1.0}),
    "backazimuth_error_deg": ("backazimutherror backazimuthuncertainty bazerror bazerr", _DEGREES),
    "slowness_s_deg": ("slowness horizontalslowness slow", _SLOWNESS),
    "slowness_error_s_deg": ("slownesserror slownessuncertainty slowerr", _SLOWNESS),
    "sp_only": ("sponly", {}),
    "given_magnitude": ("givenmagnitude eventmagnitude sourcemagnitude magnitude mag", {}),
    "given_magnitude_type": ("givenmagnitudetype sourcemagnitudetype magnitudetype magtype", {}),
    "event_type": ("eventtype evtype", {}),
    "distance_km": ("distance dist epicentraldistance delta", _LENGTH_KM),
    "distance_deg": ("distance dist epicentraldistance delta", {"deg": 1.0}),
    "latitude": ("latitude lat stationlatitude stationlat stalat stla", _DEGREES),
    "longitude": (
        "longitude lon long lng stationlongitude stationlon stalon stlo",
        _DEGREES | {"w": -1.0},
    ),
    "latitude_minutes": ("latmin latitudemin latitudeminutes latminutes", {}),
    "longitude_minutes": ("lonmin longmin longitudemin longitudeminutes lonminutes", {}),
    "latitude_seconds": ("latsec latitudesec latitudeseconds", {}),
    "longitude_seconds": ("lonsec longsec longitudesec longitudeseconds", {}),
    "latitude_side": ("ns latns lathem lathemisphere latdir", {}),
    "longitude_side": ("ew lonew lonhem lonhemisphere londir", {}),
    "elevation_m": (
        "elevation elev elv ele altitude alt height stationelevation stationelv stel",
        _LENGTH_M,
    ),
    "burial_m": ("burial sensordepth localdepth", _LENGTH_M),
    "start": ("start starttime startdate ondate", _TIME),
    "end": ("end endtime enddate offdate", _TIME),
    "name": ("name sitename stationname", {}),
    "depth_km": ("depth top layertop topdepth depthtop depthtotop dep z", _LENGTH_KM),
    "vp_km_s": ("vp pvelocity velocityp pvel velocity v", _SPEED),
    "vs_km_s": ("vs svelocity velocitys svel", _SPEED),
    "vp_vs": ("vpvs vpvsratio", {}),
    "gradient": ("gradient vpgradient vpgrad", {}),
    "density_g_cm3": ("densitygcm3", {}),
    "boundary": ("boundary", {}),
    "interpolation": ("interpolation", {}),
    "branch": ("branch", {}),
    "term_s": ("term correction delay stationterm", _SECONDS),
    "p_term_s": ("pterm pdelay pcorrection pcorr pcor delayp stationtermp", _SECONDS),
    "s_term_s": ("sterm sdelay scorrection scorr scor stationterms", _SECONDS),
    **{name: (name.replace("_", ""), {}) for name in (*_NATIVE_ONLY, *TERM_NUMBERS)},
}
# A table with P and S on one row has roles such as "Pn time" and "Pn weight".
ROW_PHASES = ("P", "Pg", "Pb", "Pn", "S", "Sg", "Sb", "Sn")
for _phase in ROW_PHASES:
    _ROLES |= {
        f"{_phase} {role}": (names.replace("@", _phase.lower()), _ROLES[role][1])
        for role, names in {
            "time": "@time @arrivaltime @arrival @picktime @pick @onset time@ arrival@ t@ @",
            "uncertainty_s": "@uncertainty @error @err @sigma uncertainty@ sigma@",
            "weight": "@weight @wt weight@",
            "polarity": "@polarity @firstmotion",
        }.items()
    }

_UNIT_SPELLINGS = {
    "m": "m meter meters metre metres masl",
    "km": "km",
    "mm": "mm",
    "s_deg": "sdeg secdeg sperdeg",
    "s_km": "skm seckm sperkm",
    "ft": "ft feet",
    "s": "s sec secs seconds",
    "ms": "ms msec",
    "km_s": "kms kmsec kmpers kms1",
    "m_s": "ms msec mpers ms1",
    "deg": "deg degree degrees dd wgs84",
    "n": "n degn",
    "e": "e dege",
    "w": "w degw",
    "utc": "utc gmt ut z iso",
}


class Column(NamedTuple):
    """A column in a role: where it is, its name and unit as given, and the factor to ours."""

    position: int
    label: str
    unit: str | None
    factor: float


class _Meaning(NamedTuple):
    role: str
    rank: int
    unit: str | None


def _plain(label: str) -> str:
    label = re.sub(r"^([PS]) ?(?=[(\[])", r"\1 time", label)
    return re.sub(r"[\W_]+", "", label.lower().replace("°", "deg").replace("δ", "delta"))


@lru_cache(maxsize=1)
def _vocabulary() -> dict[str, list[_Meaning]]:
    words: dict[str, list[_Meaning]] = {}
    for role, (names, units) in _ROLES.items():
        endings = [(end, unit) for unit in units for end in _UNIT_SPELLINGS[unit].split()]
        for rank, name in enumerate(names.split()):
            # Short names take no unit, or "ps" and "zm" would mean something.
            for ending, unit in [("", None), *(endings if len(name) > 1 else ())]:
                words.setdefault(name + ending, []).append(_Meaning(role, rank, unit))
    return words


class Header:
    """The labels of a table's columns, and the best column for each role.

    Attributes
    ----------
    twins
        For a role, another column that has the same claim to it.
    """

    def __init__(self, labels: Sequence[str]) -> None:
        self.labels = [label.strip() for label in labels]
        self.roles: dict[str, Column] = {}
        self.twins: dict[str, Column] = {}
        best: dict[str, tuple[int, bool, bool]] = {}
        for position, label in enumerate(self.labels):
            for role, rank, unit in _vocabulary().get(_plain(label), ()):
                column = Column(position, label, unit, _ROLES[role][1].get(unit or "", 1.0))
                claim = (rank, label.lower() != role, unit is None)
                if claim == best.get(role):
                    self.twins[role] = column
                elif role not in best or claim < best[role]:
                    best[role], self.roles[role] = claim, column
                    self.twins.pop(role, None)
        if "detection_probability" in self.labels:
            # EQTransformer knows a station by its code alone, and its uncertainties are not times.
            for role in ("network", "P uncertainty_s", "S uncertainty_s"):
                self.roles.pop(role, None)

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

    def missing(self, kind: str) -> list[str]:
        """The columns that a table of some kind needs and this one lacks."""
        if kind == "picks":
            timed = self.has("date") or self.has("hour", "minute", "second")
            needed = ["station", *(() if self.row_phases() else ("phase", "time")[: 2 - timed])]
        elif kind == "model":
            curves = self.has("c0") or self.has("min_deg")
            needed = ["phase", "min_deg", "max_deg", "c0", "c1"] if curves else _NEEDED[kind]
        else:
            needed = _NEEDED[kind]
        return [role for role in needed if role not in self.roles]

    def kinds(self) -> list[str]:
        """The tables that these columns can make, the likeliest first."""
        kinds = [kind for kind in ("picks", *_NEEDED) if not self.missing(kind)]
        if self.has("origin_time") and self.has("depth_km") and "origins" in kinds:
            return sorted(kinds, key=lambda kind: kind == "stations")
        return kinds


_NEEDED = {
    "station_terms": ["station", "phase", "term_s"],
    "stations": ["station", "latitude", "longitude"],
    "model": ["depth_km", "vp_km_s"],
    "origins": ["latitude", "longitude"],
}
