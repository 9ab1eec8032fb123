"""Phase names: the ones the models predict, and how bulletins spell them.

Names follow the IASPEI standard list (Storchak, Schweitzer and Bormann 2003). Kernels use a
phase's position in `NAMES` as its code.
"""

import re

NAMES = (
    *("P", "Pg", "Pb", "Pn", "S", "Sg", "Sb", "Sn", "Lg"),
    *("pP", "sP", "sS", "PcP", "ScP", "PcS", "ScS", "PP", "SS", "Pdiff"),
    *("PKP", "PKPdf", "PKPbc", "PKPab", "PKiKP", "pPKPdf", "SKS", "Sdiff"),
    *("PmP", "SmS", "Rg", "pwP", "PPP", "SSS"),
    *("pPKPbc", "pPKPab", "sPKPdf", "sPKPbc", "sPKPab", "SKP", "SKPdf", "SKPbc", "SKPab"),
    *("PKKP", "PKKPdf", "PKKPbc", "PKKPab", "P'P'", "P'P'df", "P'P'bc", "P'P'ab"),
)
CODES = {name: code for code, name in enumerate(NAMES)}
UNKNOWN = -1

P, PG, PB, PN, S, SG, SB, SN, LG = range(9)
PMP, SMS, RG = CODES["PmP"], CODES["SmS"], CODES["Rg"]

DEPTH_PHASES = tuple(name for name in NAMES if name[0].islower())

# The guided waves follow no ray, and are timed by their usual group velocities.
LG_KM_S = 3.5
RG_KM_S = 3.0
# No model knows the sea floor, so pwP is timed under an ocean of the mean depth.
OCEAN_KM = 3.7

# Names that stand for the first to arrive of several branches.
_FIRST_OF = {
    "P": ("Pg", "Pb", "Pn", "P", "Pdiff", "PKPdf"),
    "S": ("Sg", "Sb", "Sn", "S", "Sdiff"),
    "PKP": ("PKPdf", "PKPbc", "PKPab"),
    "P'P'": ("P'P'df", "P'P'bc", "P'P'ab"),
    # Their df branches may be earlier, but are too weak to be the ones that are read.
    "SKP": ("SKPbc", "SKPab"),
    "PKKP": ("PKKPbc", "PKKPab"),
}

# Other spellings: the list's alternative and old names, then those of the ISS, ISC and HYPOSAT.
_ALSO_SPELT = {
    "P": "P1 P/PKP",
    "S": "S1 S/SKS",
    "Pb": "P*",
    "Sb": "S*",
    "Pdiff": "Pdif",
    "Sdiff": "Sdif",
    "pP": "pPn AP *PP",
    "sP": "sPn XP *SP",
    "sS": "sSn XS *SS",
    "PP": "PnPn PR1",
    "SS": "SnSn SR1",
    "PKP": "P'",
    "PKPdf": "PKIKP P'df",
    "PKPbc": "PKP1 P'bc",
    "PKPab": "PKP2 P'ab",
    "pPKPdf": "pPKP pPKIKP pP' APKP *PPKP",
    "sPKPdf": "sPKP sPKIKP sP' XPKP *SPKP",
    "pPKPbc": "pPKP1",
    "pPKPab": "pPKP2",
    "sPKPbc": "sPKP1",
    "sPKPab": "sPKP2",
    "SKS": "SKSac S'",
    "PPP": "PR2",
    "SSS": "SR2",
    "SKPdf": "SKIKP",
    "PKKP": "P2KP",
    "PKKPdf": "PKIKKIKP",
    "P'P'": "PKPPKP",
    "P'P'df": "PKPPKPdf PKIKPPKIKP",
    "P'P'bc": "PKPPKPbc PKP2bc",
    "P'P'ab": "PKPPKPab PKP2ab",
}
_EXACT = {each: name for name in NAMES for each in (name, *_ALSO_SPELT.get(name, "").split())}
# Case matters where a first leg may go up or down: `pP` is not `PP`, nor is `sPn` `SPn`.
_ANY_CASE = {
    spelling.upper(): name
    for spelling, name in _EXACT.items()
    if not re.match("[PSps][PS]", spelling) and spelling != "PKiKP"
}

_DOUBT = str.maketrans("", "", "()[]?")
_INFRASOUND = "Is"  # the stratospheric arrival, not an impulsive S

# IASPEI's A, AM…, IA…, IV… and END; SEISAN's amplitudes for mechanisms and spectra; old maxima.
_AMPLITUDE = re.compile(
    r"A|(I?[AV]M|IA|IV)\w*|A[TS][PS][GNB]?|SPEC[PS]?|END|CODA|[PSL]?MAX|[PS]M[ZNEH]|M|ML[RQ]?",
    re.IGNORECASE,
)


def standard_name(label: str) -> str | None:
    """The standard name of a reported phase, or None if no model predicts it.

    A leading onset letter (`iP`, `ePn`) is ignored, as are the brackets or question mark of a
    doubtful name. Case matters where it tells two phases apart: `pP` from `PP`, `sS` from `SS`,
    `PKiKP` from `PKIKP`.
    """
    label = label.translate(_DOUBT).strip()
    has_onset = label[:1] in "eiEI" and label != _INFRASOUND
    for text in (label, label[1:] if has_onset else ""):
        if name := _EXACT.get(text) or _ANY_CASE.get(text.upper()):
            return name
    return None


def is_amplitude(label: str) -> bool:
    """Whether a label marks a reading for a magnitude (`IAML`, `AMB`, `END`), not an onset."""
    return _AMPLITUDE.fullmatch(label.translate(_DOUBT).strip()) is not None


def phase_code(label: str) -> int:
    """The kernel code of a reported phase, or `UNKNOWN`."""
    return CODES.get(standard_name(label) or "", UNKNOWN)


def arriving_wave(name: str) -> str:
    """'P' or 'S': the type of a standard phase's last leg, which the station records."""
    return "S" if name in ("Lg", "Rg") else next(c for c in reversed(name) if c in "PS")


def branches_of(name: str) -> tuple[str, ...]:
    """The branches that a standard phase may turn out to be: several for P, S, PKP..."""
    return _FIRST_OF.get(name, (name,))
