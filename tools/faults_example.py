"""Write the tables of examples/faults, and its figure in the manual.

Run: python tools/faults_example.py
"""

import io
import sys
from pathlib import Path

from PIL import Image

import hypocentre as hc

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "benchmarks"))

from relocation_cases import MODEL, faults, write_case  # noqa: E402

case = faults(200, n_stations=10, partners=3, seed=1)
write_case(case, ROOT / "examples/faults")
pairs = {"differential": case.differential, "origins": case.origins}
picture = io.BytesIO()
hc.plot_relocation(hc.relocate(case.picks, case.stations, MODEL, **pairs)).savefig(picture, dpi=85)
image = Image.open(picture).convert("RGB").quantize(64, Image.Quantize.MAXCOVERAGE)
image.save(ROOT / "docs/images/relocation.png", optimize=True)
