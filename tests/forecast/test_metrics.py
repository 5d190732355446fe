import math

import numpy as np
import pytest

from tiestore.forecast.metrics import cwc, picp, pinaw, winkler

# Inside, on the end, 2 below and 4 above; the widths are 4, 2, 2 and 4.
BAND = np.array([0.0, 5, 8, 20]), np.array([-2.0, 3, 10, 12]), np.array([2.0, 5, 12, 16])


def test_scores_match_hand_computation():
    assert picp(*BAND) == 0.5
    assert pinaw(*BAND) == pytest.approx(3 / 20)
    assert winkler(*BAND, 0.8) == pytest.approx(3 + 10 * (2 + 4) / 4)


def test_cwc_penalises_only_a_shortfall():
    assert cwc(*BAND, 0.52) == pytest.approx(0.15 * (1 + math.e))
    assert cwc(*BAND, 0.5) == cwc(*BAND, 0.3) == pytest.approx(0.15)


def test_width_of_a_constant_series_is_undefined():
    assert math.isnan(pinaw(np.zeros(3), np.zeros(3), np.zeros(3)))
