"""The namespaces and vocabulary of QuakeML 1.2 (quakeml.ethz.ch)."""

BED_URI = "http://quakeml.org/xmlns/bed/1.2"
ROOT_URI = "http://quakeml.org/xmlns/quakeml/1.2"
# Attributes of ours, for what QuakeML has no place for; the schema allows them anywhere.
OWN_URI = "urn:hypocentre:1"
BED, OWN = f"{{{BED_URI}}}", f"{{{OWN_URI}}}"
OWN_ORIGIN = "smi:hypocentre/origin/"
OWN_AMPLITUDE = "smi:hypocentre/amplitude/"

POLARITIES = {"positive": "up", "negative": "down"}
UNITS = ("m", "s", "m/s", "m/(s*s)", "m*s", "dimensionless", "other")
_EVENT_TYPES = (
    "not existing,not reported,earthquake,anthropogenic event,collapse,cavity collapse,"
    "mine collapse,building collapse,explosion,accidental explosion,chemical explosion,"
    "controlled explosion,experimental explosion,industrial explosion,mining explosion,"
    "quarry blast,road cut,blasting levee,nuclear explosion,induced or triggered event,rock burst,"
    "reservoir loading,fluid injection,fluid extraction,crash,plane crash,train crash,boat crash,"
    "other event,atmospheric event,sonic boom,sonic blast,acoustic noise,thunder,avalanche,"
    "snow avalanche,debris avalanche,hydroacoustic event,ice quake,slide,landslide,rockslide,"
    "meteorite,volcanic eruption"
)
_STANDARD_TYPES = {name: name for name in _EVENT_TYPES.split(",")} | {
    **{"eq": "earthquake", "ex": "explosion", "qb": "quarry blast", "quarry": "quarry blast"},
    **{"induced earthquake": "induced or triggered event", "meteor impact": "meteorite"},
}


def standard_type(event_type: str) -> str:
    """The nearest of the event types that QuakeML allows."""
    return _STANDARD_TYPES.get(event_type.lower().replace("_", " "), "other event")
