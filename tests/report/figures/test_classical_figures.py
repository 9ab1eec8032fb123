import numpy as np
import pandas as pd
import pytest

from hypocentre import (
    InputError,
    caloi_pair_depth,
    emergence_depth,
    plot_caloi,
    plot_emergence,
    plot_wadati,
    wadati,
)


def drawn(axes, label):
    (line,) = (line for line in axes.lines if line.get_label().startswith(label))
    return line.get_xydata()


def test_calois_circles_touch():
    (axes,) = plot_caloi(caloi_pair_depth((16, 72), 8.8, vp_km_s=5)).axes
    far, focus = axes.patches
    assert (*far.center, far.radius) == pytest.approx((72, 0, 44))
    assert (*focus.center, focus.radius) == pytest.approx((0, 30, 34))
    assert axes.get_aspect() == 1


def test_the_reading_lies_on_its_curve():
    (axes,) = plot_emergence(emergence_depth(100, angle_deg=12.89)).axes
    assert axes.containers[0].lines[0].get_xydata().tolist() == [[100, 12.89]]
    assert np.interp(100, *drawn(axes, "10 km").T) == pytest.approx(12.89, abs=0.03)


def test_wadati_diagram_marks_the_blunder():
    times = [4, 7, 8, 14, 12, 21, 16, 28, 10, 27]
    picks = pd.DataFrame({"station": [*"AABBCCDDEE"], "phase": [*"PS"] * 5, "time": times})
    diagram, _ = plot_wadati(wadati(picks)).axes
    assert drawn(diagram, "Set aside") == pytest.approx(np.array([[10, 17]]))
    assert drawn(diagram, "Vp/Vs") == pytest.approx(np.array([[0, 0], [16, 12]]))


def test_wrong_result_or_event():
    result = caloi_pair_depth((16, 72), 8.8, vp_km_s=5)
    with pytest.raises(InputError, match="emergence_depth"):
        plot_emergence(result)
    with pytest.raises(InputError, match="no event x"):
        plot_caloi(result, "x")
