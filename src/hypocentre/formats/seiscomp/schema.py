"""What SeisComP's schema 0.13 allows in the elements that describe events."""

from hypocentre.formats.quakeml.names import standard_type

# That of SeisComP 6. It has room for all that the events of 0.14 hold, and more systems read it.
VERSION = "0.13"
NAMESPACE = f"http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/{VERSION}"

_JUDGED = "evaluationMode evaluationStatus creationInfo comment"
_CHILDREN = {
    "event": "preferredOriginID preferredMagnitudeID preferredFocalMechanismID type typeCertainty"
    " creationInfo description comment originReference focalMechanismReference",
    "description": "text type",
    "comment": "text id start end creationInfo",
    "creationInfo": "agencyID agencyURI author authorURI creationTime modificationTime version",
    "waveformID": "resourceURI",
    "pick": "time waveformID filterID methodID horizontalSlowness backazimuth slownessMethodID"
    f" onset phaseHint polarity {_JUDGED}",
    "amplitude": "type amplitude timeWindow period snr unit pickID waveformID filterID methodID"
    " scalingTime magnitudeHint evaluationMode creationInfo comment",
    "timeWindow": "reference begin end",
    "origin": "time latitude longitude depth depthType timeFixed epicenterFixed referenceSystemID"
    f" methodID earthModelID quality uncertainty type {_JUDGED} compositeTime arrival"
    " stationMagnitude magnitude",
    "quality": "associatedPhaseCount usedPhaseCount associatedStationCount usedStationCount"
    " depthPhaseCount standardError azimuthalGap secondaryAzimuthalGap groundTruthLevel"
    " maximumDistance minimumDistance medianDistance",
    "originUncertainty": "horizontalUncertainty minHorizontalUncertainty maxHorizontalUncertainty"
    " azimuthMaxHorizontalUncertainty confidenceEllipsoid preferredDescription confidenceLevel",
    "confidenceEllipsoid": "semiMajorAxisLength semiMinorAxisLength semiIntermediateAxisLength"
    " majorAxisPlunge majorAxisAzimuth majorAxisRotation",
    "compositeTime": "year month day hour minute second",
    "arrival": "pickID phase timeCorrection azimuth distance takeOffAngle timeResidual"
    " horizontalSlownessResidual backazimuthResidual timeUsed horizontalSlownessUsed"
    " backazimuthUsed weight earthModelID creationInfo",
    "stationMagnitude": "originID magnitude type amplitudeID methodID waveformID passedQC"
    " creationInfo comment",
    "magnitude": "magnitude type originID methodID stationCount azimuthalGap evaluationStatus"
    " creationInfo comment stationMagnitudeContribution",
    "stationMagnitudeContribution": "stationMagnitudeID residual weight",
    "focalMechanism": "triggeringOriginID nodalPlanes principalAxes azimuthalGap"
    f" stationPolarityCount misfit stationDistributionRatio methodID {_JUDGED} momentTensor",
    "nodalPlanes": "nodalPlane1 nodalPlane2",
    **dict.fromkeys(("nodalPlane1", "nodalPlane2"), "strike dip rake"),
    "principalAxes": "tAxis pAxis nAxis",
    **dict.fromkeys(("tAxis", "pAxis", "nAxis"), "azimuth plunge length"),
    "momentTensor": "derivedOriginID momentMagnitudeID scalarMoment tensor variance"
    " varianceReduction doubleCouple clvd iso greensFunctionID filterID sourceTimeFunction"
    " methodID method status cmtName cmtVersion creationInfo comment dataUsed phaseSetting"
    " stationMomentTensorContribution",
    "tensor": "Mrr Mtt Mpp Mrt Mrp Mtp",
    "sourceTimeFunction": "type duration riseTime decayTime",
    "dataUsed": "waveType stationCount componentCount shortestPeriod",
}
# By an element's name in QuakeML, its children in SeisComP, in the order that the schema demands.
CHILDREN = {name: children.split() for name, children in _CHILDREN.items()}
# Any other element that has children is a value with its errors.
OF_QUANTITY = [
    *("value", "uncertainty", "lowerUncertainty", "upperUncertainty", "confidenceLevel", "pdf")
]
# The children that SeisComP requires, where QuakeML or its users do without them.
REQUIRED = {
    "comment": ["text"],
    "origin": ["time", "latitude", "longitude"],
    "pick": ["time", "waveformID"],
    "arrival": ["pickID", "phase"],
    "magnitude": ["magnitude"],
    "stationMagnitude": ["magnitude"],
    "momentTensor": ["derivedOriginID"],
    "dataUsed": ["waveType", "stationCount", "componentCount"],
    **{name: CHILDREN[name] for name in ("description", "timeWindow", "confidenceEllipsoid")},
}
RENAMED = {
    "mag": "magnitude",
    "genericAmplitude": "amplitude",
    "originUncertainty": "uncertainty",
    "takeoffAngle": "takeOffAngle",
}
# By the name of an element, QuakeML's words that SeisComP lacks, and the nearest that it has.
REWORDED = {
    "depthType": {"constrained by depth and direct phases": "other"},
    "waveType": {
        "P waves": "P body waves",
        "mantle waves": "long-period mantle waves",
        "combined": "unknown",
    },
}
_MORE_EVENT_TYPES = (
    "not locatable,outside of network interest,induced earthquake,meteor impact,duplicate,calving,"
    "frost quake,tremor pulse,submarine landslide,rocket launch,rocket,rocket impact,"
    "artillery strike,bomb detonation,moving aircraft,atmospheric meteor explosion,"
    "volcano-tectonic,volcanic long-period,volcanic very-long-period,volcanic hybrid,"
    "volcanic rockfall,volcanic tremor,pyroclastic flow,lahar"
)


def event_type(given: str) -> str:
    """The nearest of the event types that SeisComP allows, which include QuakeML's."""
    if given in _MORE_EVENT_TYPES.split(","):
        return given
    return "other" if (standard := standard_type(given)) == "other event" else standard
