"""The densities against scipy and against sums written out in full."""

import numpy as np
import pytest
from forecast.synthetic import make_forecasts
from scipy.optimize import brentq
from scipy.special import softmax
from scipy.stats import gaussian_kde, norm
from sklearn.linear_model import GammaRegressor

from tiestore.forecast.intervals.conditional_kde import ConditionalKde, kernel_weights
from tiestore.forecast.intervals.conditions import hourly_conditions
from tiestore.forecast.intervals.density import KernelDensity, silverman_bandwidth
from tiestore.forecast.intervals.location_scale import SCALE_PRIOR_ERRORS, LocationScale, Regressors
from tiestore.forecast.intervals.unconditional import fit_bootstrap
from tiestore.schema.forecast import Intervals

PROBABILITIES = np.array([0.005, 0.05, 0.5, 0.95, 0.995])


def scipy_quantiles(values, weights):
    kde = gaussian_kde(values, bw_method=1.0, weights=weights)
    kde.set_bandwidth(silverman_bandwidth(values) / np.sqrt(kde.covariance[0, 0]))
    return [
        brentq(lambda x, p=p: kde.integrate_box_1d(-np.inf, x) - p, -1e4, 1e4)
        for p in PROBABILITIES
    ]


def test_silverman_by_hand():
    # The quartiles of 1..5 are 2 and 4, and 2/1.34 is below the deviation of 1.58.
    assert silverman_bandwidth(np.arange(1.0, 6)) == pytest.approx(0.9 * 2 / 1.34 / 5**0.2)


def test_weighted_density_matches_scipy_on_heavy_tails():
    random = np.random.default_rng(0)
    values, weights = np.sort(random.standard_t(3, 2000)), random.uniform(size=2000)
    density = KernelDensity(values)
    cdf = density.cdf(weights[None])
    expected = scipy_quantiles(values, weights)
    np.testing.assert_allclose(density.quantiles(cdf, PROBABILITIES)[0], expected, 0.005, 0.005)
    found = density.probabilities(cdf.repeat(5, axis=0), np.array(expected))
    np.testing.assert_allclose(found, PROBABILITIES, atol=5e-4)


@pytest.mark.parametrize("rule", ["cross_validated", "paper"])
def test_conditional_kde_matches_a_product_of_kernels(rule):
    region = make_forecasts().isel(region=0)
    hours = hourly_conditions(region, 2, np.ones(60, dtype=bool))
    error_mw = region["error_mw"].values.ravel()
    sample, queries = hours[2:1200], hours[1300:1303]
    kde = ConditionalKde(sample, error_mw[2:1200], Intervals(bandwidth=rule), 0)
    assert rule != "paper" or kde.bandwidth == 5
    kde.bandwidth = 1.0
    found_mw = kde.uncalibrated_mw(queries, PROBABILITIES)
    terms = kde.basis(queries)
    mean_mw, scale_mw = kde.trend.mean_mw(terms), kde.trend.scale_mw(terms)
    for row, point in enumerate(kde.points(queries)):
        weights = norm.pdf(kde.points(sample) - point).prod(axis=1)
        expected = np.array(scipy_quantiles(kde.residuals, weights))
        # The grid costs under 0.5% of the 45 MW between the outer quantiles.
        np.testing.assert_allclose(found_mw[row], mean_mw[row] + scale_mw[row] * expected, atol=0.2)


def test_mean_recovers_its_law_and_scale_matches_scikit_learn():
    random, rows = np.random.default_rng(0), 6000
    hour, x = np.arange(rows) % 24, random.standard_normal((rows, 2))
    error_mw = 5 + 30 * x[:, 0] + 10 * np.exp(0.5 * x[:, 1]) * random.standard_normal(rows)
    design = np.column_stack([np.eye(24)[hour], x])
    terms = Regressors(hour, np.column_stack([np.ones(rows), x]), design)
    trend = LocationScale(terms, error_mw, lags=0)
    assert np.abs(trend.mean_mw(terms) - 5 - 30 * x[:, 0]).mean() < 1
    gamma = GammaRegressor(alpha=SCALE_PRIOR_ERRORS / rows)
    gamma.fit(design, np.abs(error_mw - trend.mean_mw(terms)))
    np.testing.assert_allclose(trend.scale_mw(terms), gamma.predict(design), rtol=0.05)


def test_weights_survive_far_from_the_sample():
    log_weights = np.array([[-5000.0, -5001.0, -9000.0]], dtype=np.float32)
    weights = kernel_weights(log_weights.copy())
    np.testing.assert_allclose(weights / weights.sum(), softmax(log_weights), atol=1e-7)


def test_bootstrap_is_near_the_quantiles_of_a_uniform_sample():
    quantiles = fit_bootstrap(None, np.linspace(0, 100, 2001), Intervals(), 0)
    np.testing.assert_allclose(quantiles([0], PROBABILITIES)[0], 100 * PROBABILITIES, atol=0.3)
