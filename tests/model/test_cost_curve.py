import numpy as np
import pytest
from scipy.stats import linregress
from systems import unit

from tiestore.model.cost_curve import fit_segments, lower_stretches, regime_cost, segment_cost
from tiestore.schema.thermal import Thermal


def random_kind(seed):
    random = np.random.default_rng(seed)
    return Thermal(
        **unit(
            min_mw=50,
            deep_min_mw=35,
            oil_min_mw=15,
            fuel={"a": random.uniform(-0.02, 0.1), "b": 10, "c": 200},
            fatigue={"unit_cost": random.uniform(0, 1e5), "cycles_polynomial": [0.1, -1, 50]},
            oil={"price_per_t": 100, "t_per_h": random.uniform(0, 3)},
        )
    )


@pytest.mark.parametrize("count", [3, 10, 80])
def test_segments_are_least_squares_lines_that_end_on_the_regime_boundaries(count):
    kind = random_kind(0)
    segments = fit_segments(kind, count)
    assert len(segments) == count
    assert {15, 35, 50} <= {segment.low_mw for segment in segments}
    for segment in segments:
        output = np.linspace(segment.low_mw, segment.high_mw, 100)
        line = linregress(output, regime_cost(kind, segment.regime, output))
        assert (segment.slope, segment.intercept) == pytest.approx((line.slope, line.intercept))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("tolerance", [0, 0.5, 50])
def test_the_coarse_curve_is_convex_in_stretches_and_never_above_the_segments(seed, tolerance):
    segments = fit_segments(random_kind(seed), 10 + 7 * seed)
    covered_mw = 0
    for stretch in lower_stretches(segments, tolerance):
        inside = np.linspace(stretch.knots_mw[0] + 1e-3, stretch.knots_mw[-1] - 1e-3, 997)
        under = segment_cost(segments, inside) - np.interp(inside, stretch.knots_mw, stretch.costs)
        assert -1e-4 <= under.min() <= under.max() <= tolerance + 1e-4
        assert (np.diff(np.diff(stretch.costs) / np.diff(stretch.knots_mw)) >= -1e-9).all()
        covered_mw += np.ptp(stretch.knots_mw)
    assert covered_mw == pytest.approx(85)
