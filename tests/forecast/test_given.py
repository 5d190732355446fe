"""Series that name their own forecast."""

import subprocess
import sys

import numpy as np
import pytest
from forecast.synthetic import make_history

from tiestore.errors import InputError
from tiestore.forecast.baselines import forecast_scores
from tiestore.forecast.errors import join_regions
from tiestore.forecast.training import train_region
from tiestore.forecast.training.model_file import RegionModel
from tiestore.formats.files import write_csv, write_dataset
from tiestore.report.figures.forecasts import draw
from tiestore.report.sources import Sources
from tiestore.schema.forecast import Forecast

TINY = Forecast(hidden_units=4, max_iterations=5, folds=2)
PLAIN = make_history()
IS_TEST = PLAIN["is_test"].values
# The load of both regions is forecast 7 MW too low; the wind and PV of `west` are not given.
HISTORY = PLAIN.assign(given_forecast_mw=(PLAIN["power_mw"] - 7).where(PLAIN["series"] == "load"))


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    parts = [train_region(HISTORY, name, TINY, 0, folder / name) for name in ("west", "east")]
    return join_regions(parts), folder


def test_given_series_keep_their_forecasts_and_the_rest_get_a_gru(trained):
    forecasts, folder = trained
    error_mw = forecasts["actual_mw"] - forecasts["forecast_mw"]
    np.testing.assert_allclose(error_mw.sel(series="load"), 7)
    np.testing.assert_allclose(forecasts["error_mw"].sel(region="east"), 7)
    assert forecasts["forecast_mw"].sel(region="west", series="wind").min() > 0
    for network in RegionModel.load(folder / "west").by_season.values():
        assert network.is_active.any(dim=0).tolist() == [False, True, True]


@pytest.mark.parametrize("region", ["west", "east"])
def test_models_load_again_and_need_their_given_forecasts(trained, region):
    forecasts, folder = trained
    model = RegionModel.load(folder / region)
    expected = forecasts["forecast_mw"].sel(region=region, day=IS_TEST).transpose(..., "series")
    np.testing.assert_array_equal(model.predict_mw(HISTORY, IS_TEST), expected)
    with pytest.raises(InputError, match=r"has no GRU for \['load'\]"):
        model.predict_mw(PLAIN, IS_TEST)


def test_table_and_figure_say_whose_forecast_it_is(trained, tmp_path):
    table = forecast_scores(HISTORY, trained[0], 0)
    mae_mw = table.query("season == 'all'").set_index(["region", "method"])["mae_mw"]
    assert mae_mw["east"].index.tolist() == ["given", "yesterday", "gradient_boosting"]
    assert mae_mw["west"].index.tolist() == ["given_and_gru", "yesterday", "gradient_boosting"]
    assert mae_mw["east", "given"] == pytest.approx(7)
    write_csv(tmp_path / "table.csv", table)
    east = draw(Sources({"table": [tmp_path / "table.csv"]}, "")).axes[0].containers[0]
    assert east.get_label() == "given forecast"
    assert [bar.get_height() for bar in east] == pytest.approx([7] * 3)


def test_a_region_with_nothing_to_train_needs_no_torch_and_no_folds(tmp_path):
    write_dataset(tmp_path / "history.nc", HISTORY.isel(day=slice(20, None)))
    code = """
import sys
from pathlib import Path
from tiestore.forecast.training import RegionModel, train_region
from tiestore.formats.files import read_dataset
from tiestore.schema.forecast import Forecast
folder = Path(sys.argv[1])
train_region(read_dataset(folder / "history.nc"), "east", Forecast(), 0, folder / "model")
assert RegionModel.load(folder / "model").given == ["load"]
assert "torch" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code, tmp_path], check=True)
