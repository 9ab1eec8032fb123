import pandas as pd
import pytest

from hypocentre.phases import (
    NAMES,
    UNKNOWN,
    arriving_wave,
    branches_of,
    is_amplitude,
    phase_code,
    standard_name,
)


@pytest.mark.parametrize(
    ("label", "name"),
    [
        *[("PN", "Pn"), ("P*", "Pb"), ("P1", "P"), ("lg", "Lg"), ("p", "P"), (" SG ", "Sg")],
        *[("Pdif", "Pdiff"), ("Sdif", "Sdiff"), ("PCP", "PcP"), ("PnPn", "PP"), ("sPn", "sP")],
        *[("iP", "P"), ("ePn", "Pn"), ("ipP", "pP"), ("ePP", "PP")],
        *[("PKIKP", "PKPdf"), ("PKiKP", "PKiKP"), ("pPKIKP", "pPKPdf"), ("PKP2", "PKPab")],
        *[("PKP1", "PKPbc"), ("P/PKP", "P"), ("S/(SKS)", "S"), ("*PP", "pP"), ("S'", "SKS")],
        *[("(S)", "S"), ("(SN)", "Sn"), ("e(PP)", "PP"), ("Pn?", "Pn"), ("IS", "S"), ("iS", "S")],
        *[("PMP", "PmP"), ("RG", "Rg"), ("PWP", "pwP"), ("PR2", "PPP"), ("sPKP", "sPKPdf")],
        *[("PKPPKP", "P'P'"), ("SKIKP", "SKPdf"), ("PKKPBC", "PKKPbc"), ("pPKP2", "pPKPab")],
    ],
)
def test_bulletin_spellings(label, name):
    assert standard_name(label) == name


def test_standard_names_stand_for_themselves():
    assert [phase_code(name) for name in NAMES] == list(range(len(NAMES)))


@pytest.mark.shared
def test_real_bulletins_lose_few_picks_to_unknown_names(shared):
    files = shared.glob("data/ground_truth/*/picks.csv")
    counts = pd.concat(pd.read_csv(path)["phase"] for path in files).value_counts()
    assert counts[counts.index.map(phase_code) == UNKNOWN].sum() < 0.005 * counts.sum()


@pytest.mark.parametrize(
    "label", ["", "e", "pp", "SP", "pPP", "ppp", "AML", "LR", "Is", "Px", "()", "SPn"]
)
def test_ambiguous_and_unmodelled_names_are_unknown(label):
    assert phase_code(label) == UNKNOWN


def test_the_last_leg_is_what_arrives():
    waves = [arriving_wave(name) for name in ("sP", "ScP", "PcS", "SKS", "Lg", "PKPdf", "Rg")]
    assert "".join(waves) == "PPSSSPS"


def test_first_arrivals_stand_for_their_branches():
    assert branches_of("PKP") == ("PKPdf", "PKPbc", "PKPab")
    assert branches_of("PKPbc") == ("PKPbc",)
    assert "SKS" not in branches_of("S")


@pytest.mark.parametrize(
    "label", ["IAML", "AML", "IAmb", "IAMs_20", "IVmB_BB", "IAmb_Lg", "A", "AMP", "pmax", "END"]
)
def test_amplitude_readings_are_told_from_onsets(label):
    assert is_amplitude(label)
    assert standard_name(label) is None


def test_no_onset_is_an_amplitude():
    assert not any(map(is_amplitude, [*NAMES, "AP", "APKP", "IP", "Is", "LR", "PMP", "x", ""]))
