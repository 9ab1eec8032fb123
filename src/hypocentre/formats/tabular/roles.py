"""The names that people and programs give to columns, and the units that may follow them."""

import re
from functools import lru_cache
from typing import NamedTuple

from hypocentre.geodesy import KM_PER_DEG

_LENGTH_M = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mm": 1e-3}
_LENGTH_KM = {"km": 1.0, "m": 1e-3, "ft": 0.3048e-3, "mm": 1e-6}
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_SPEED = {"km_s": 1.0, "m_s": 1e-3}
_DEGREES = {"deg": 1.0, "n": 1.0, "e": 1.0}
_SLOWNESS = {"s_deg": 1.0, "s_km": KM_PER_DEG}
_TIME = {"utc": 1.0} | _SECONDS

_NATIVE_ONLY = (
    *("min_deg", "max_deg", "c0", "c1", "c2", "c3"),
    *("ml_correction", "md_correction", "model_kind"),
)
# What a station term may come with; those of a grid's nodes have a depth_km as well.
TERM_NUMBERS = (
    *("error_s", "n_picks"),
    *("spacing_km", "east_km", "north_km", "frame_latitude", "frame_longitude"),
    *("frame_x_km", "frame_y_km", "frame_error_km", "frame_depth_error_km"),
    *("radius_km", "model_time_s", "model_error_pct"),
)

# Each role's names, the likeliest first, and the factor for each unit that a name may end in.
# Names are compared without case, spaces or punctuation.
ROLES: dict[str, tuple[str, dict[str, float]]] = {
    "event": (
        "event eventid eventindex eventidx evid eventno eventnumber eventname ev evt eq eqid "
        "earthquake quake idnum cuspid",
        {},
    ),
    "station": (
        "station stationcode sta stn stat stacode stationid staid traceid seedid stationname "
        "channelindex channelidx channelnumber channelid site code id name",
        {},
    ),
    "station_id": ("stationid", {}),
    "file_name": ("fname filename", {}),
    "row_id": ("id idx", {}),
    "network": ("network net networkcode", {}),
    "location": ("location loc locationcode", {}),
    "channel": ("channel cha chan channelcode nscl", {}),
    "pick_id": ("pickid", {}),
    "phase": ("phase phasetype phasename phasehint phaselabel pha phs ph wave type", {}),
    "time": (
        "time phasetime picktime peaktime arrivaltime arrival arrtime onsettime timestamp "
        "datetime utc timeofday epoch hhmm hrmn hourmin",
        _TIME,
    ),
    "origin_time": (
        "time origintime eventtime datetime timestamp ot otime t0 origindatetime sourceorigintime "
        "utc hhmm hrmn",
        _TIME,
    ),
    "date": ("date pickdate arrivaldate", _TIME),
    "year": ("year yr yyyy", {}),
    "month": ("month mon mo", {}),
    "day": ("day dy dd", {}),
    "day_of_year": ("dayofyear doy jday julday julianday", {}),
    "hour": ("hour hr hh", {}),
    "minute": ("minute min mn mi", {}),
    "second": ("second seconds sec secs ss", _TIME),
    "millisecond": ("millisecond milliseconds msec", {}),
    "microsecond": ("microsecond microseconds usec", {}),
    # A table of residuals has the solver's errors and weights, and beside them the pick's own.
    "uncertainty_s": (
        "stateduncertainty uncertainty timeuncertainty pickuncertainty unc sigma timeerror "
        "pickerror error err",
        _SECONDS,
    ),
    "weight": ("statedweight weight wt", {}),
    "weight_code": ("weightcode wtcode weightclass", {}),
    "used": ("used use evaluationstatus", {}),
    "quality": ("quality pickquality qual", {}),
    "score": ("phasescore score probability prob phaseprob peakvalue confidence", {}),
    "s_minus_p": ("sp sminusp tstp sptime spinterval spdifference spdiff splag", _SECONDS),
    "s_minus_p_error": ("sperror spuncertainty spsigma", _SECONDS),
    "polarity": ("polarity phasepolarity firstmotion pol fm", {}),
    "onset": ("onset onsettype", {}),
    "amplitude_nm": ("amplitudenm ampnm", {}),
    "amplitude": (
        "amplitude phaseamplitude amp phaseamp",
        dict.fromkeys(("um", "mm", "m", "m_s", "nm_s", "um_s", "mm_s", "counts"), 1.0),
    ),
    "amplitude_type": ("amplitudetype amptype", {}),
    "amplitude_unit": ("amplitudeunit ampunit", {}),
    "period_s": ("period per", _SECONDS),
    "duration_s": ("duration codaduration coda dur", _SECONDS),
    "backazimuth_deg": ("backazimuth baz backaz backazi", {"deg": 1.0}),
    "backazimuth_error_deg": ("backazimutherror backazimuthuncertainty bazerror bazerr", _DEGREES),
    "slowness_s_deg": ("slowness horizontalslowness slow", _SLOWNESS),
    "slowness_error_s_deg": ("slownesserror slownessuncertainty slowerr", _SLOWNESS),
    "sp_only": ("sponly", {}),
    "given_magnitude": ("givenmagnitude eventmagnitude sourcemagnitude magnitude mag prefmag", {}),
    "given_magnitude_type": ("givenmagnitudetype sourcemagnitudetype magnitudetype magtype", {}),
    "event_type": ("eventtype evtype", {}),
    "distance_km": ("distance dist epicentraldistance delta", _LENGTH_KM),
    "distance_deg": ("distance dist epicentraldistance delta", {"deg": 1.0}),
    "latitude": ("latitude lat stationlatitude stationlat stalat stla", _DEGREES | {"south": -1.0}),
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
    "burial_m": ("burial sensordepth localdepth burialdepth boreholedepth", _LENGTH_M),
    "station_depth": ("stationdepth depth dep stdp", _LENGTH_M),
    "water_depth": ("waterdepth seafloordepth", _LENGTH_M),
    "x_km": ("x easting east utmx utme utmeasting", _LENGTH_KM),
    "y_km": ("y northing north utmy utmn utmnorthing", _LENGTH_KM),
    "z": ("z", _LENGTH_M),
    "z_direction": ("zdirection", {}),
    "crs": ("crs", {}),
    "start": ("start starttime startdate ondate", _TIME),
    "end": ("end endtime enddate offdate", _TIME),
    "name": ("name sitename stationname", {}),
    "depth_km": ("depth top layertop topdepth depthtop depthtotop dep z", _LENGTH_KM),
    "vp_km_s": ("vp pvelocity velocityp pvel velocity v", _SPEED),
    "vs_km_s": ("vs svelocity velocitys svel", _SPEED),
    "vp_vs": ("vpvs vpvsratio", {}),
    "gradient": ("gradient vpgradient vpgrad", {"per_s": 1.0}),
    "vs_gradient": ("vsgradient vsgrad", {"per_s": 1.0}),
    "density_g_cm3": ("densitygcm3", {}),
    "boundary": ("boundary", {}),
    "event1": ("event1 eventid1 id1 ev1 evid1 eventa", {}),
    "event2": ("event2 eventid2 id2 ev2 evid2 eventb", {}),
    "dt_s": ("dt differentialtime tdif lag", _SECONDS),
    "row_kind": ("kind", {}),
    "otc_s": ("otc", _SECONDS),
    "interpolation": ("interpolation", {}),
    "datum": ("datum", {}),
    "branch": ("branch", {}),
    "term_s": ("term correction delay stationterm", _SECONDS),
    "p_term_s": ("pterm pdelay pcorrection pcorr pcor delayp stationtermp", _SECONDS),
    "s_term_s": ("sterm sdelay scorrection scorr scor stationterms", _SECONDS),
    **{name: (name.replace("_", ""), {}) for name in (*_NATIVE_ONLY, *TERM_NUMBERS)},
}
# A table with P and S on one row has roles such as "Pn time" and "Pn weight".
ROW_PHASES = ("P", "Pg", "Pb", "Pn", "S", "Sg", "Sb", "Sn")
for _phase in ROW_PHASES:
    ROLES |= {
        f"{_phase} {role}": (names.replace("@", _phase.lower()), ROLES[role][1])
        for role, names in {
            "time": "@time @arrivaltime @arrival @picktime @pick @onset time@ arrival@ t@ @",
            "uncertainty_s": "@uncertainty @error @err @sigma uncertainty@ sigma@",
            "weight": "@weight @wt weight@",
            "weight_code": "@weightcode @wtcode",
            "quality": "@quality @qual",
            "score": "@probability @prob @score",
            "polarity": "@polarity @firstmotion",
        }.items()
    }

UNIT_SPELLINGS = {
    "m": "m meter meters metre metres masl",
    "km": "km",
    "mm": "mm",
    "um": "um μm micron microns",
    "nm_s": "nms",
    "um_s": "ums μms",
    "mm_s": "mms",
    "counts": "counts count",
    "s_deg": "sdeg secdeg sperdeg",
    "s_km": "skm seckm sperkm",
    "ft": "ft feet",
    "s": "s sec secs seconds",
    "ms": "ms msec millisecond milliseconds",
    "us": "us usec μs microseconds",
    "ns": "ns nsec nanoseconds",
    "per_s": "s 1s s1 pers",
    "km_s": "kms kmsec kmpers kms1",
    "m_s": "ms msec mpers ms1",
    "deg": "deg degree degrees dd wgs84 decdeg decimaldegrees",
    "n": "n degn north degnorth degreesn degreesnorth",
    "e": "e dege east degeast degreese degreeseast",
    "w": "w degw west degwest degreesw degreeswest",
    "south": "south degsouth degreessouth",
    "utc": "utc gmt ut z iso iso8601 isoutc",
}


class Meaning(NamedTuple):
    """What a label may stand for; the lower the rank, the likelier."""

    role: str
    rank: int
    unit: str | None


def meanings(label: str) -> list[Meaning]:
    """Every role that a label may have."""
    return _vocabulary().get(plain(label), [])


def plain(label: str) -> str:
    """A label without case, spaces or punctuation."""
    label = re.sub(r"(?i)° ?s\b", "degsouth", label.replace("µ", "μ"))
    label = re.sub(r"^([PS]) ?(?=[(\[])", r"\1 time", label)
    return re.sub(r"[\W_]+", "", label.lower().replace("°", "deg").replace("δ", "delta"))


@lru_cache(maxsize=1)
def _vocabulary() -> dict[str, list[Meaning]]:
    words: dict[str, list[Meaning]] = {}
    for role, (names, units) in ROLES.items():
        endings = [(end, unit) for unit in units for end in UNIT_SPELLINGS[unit].split()]
        for rank, name in enumerate(names.split()):
            # A phase's letter takes no unit, or "ps" would mean something.
            for ending, unit in [("", None), *(endings if name not in ("p", "s", "v") else ())]:
                words.setdefault(name + ending, []).append(Meaning(role, rank, unit))
    return words
