import json
import subprocess
import sys

import numpy as np
import pytest
import safetensors.torch
import torch
import xarray as xr
from forecast.synthetic import make_history

from tiestore.errors import InputError
from tiestore.forecast.baselines import forecast_scores
from tiestore.forecast.errors import join_regions
from tiestore.forecast.inputs import forecast_inputs
from tiestore.forecast.training import train_region
from tiestore.forecast.training.model_file import RegionModel
from tiestore.formats.files import read_dataset, write_dataset
from tiestore.schema.forecast import Forecast

TINY = Forecast(hidden_units=4, max_iterations=5, folds=2)
HISTORY = make_history()
IS_TEST = HISTORY["is_test"].values


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "west.safetensors"
    return train_region(HISTORY, "west", TINY, 1, path), path


def with_changed_days(changed):
    history = HISTORY.copy(deep=True)
    history["power_mw"].values[:, :, changed] += 777
    return history


def test_same_seed_gives_the_same_bits_on_any_thread_count(trained, tmp_path):
    granted = torch.get_num_threads()
    torch.set_num_threads(granted + 1)
    try:
        again = train_region(HISTORY, "west", TINY, 1, tmp_path / "again")
    finally:
        torch.set_num_threads(granted)
    xr.testing.assert_identical(again, trained[0])
    assert (tmp_path / "again").read_bytes() == trained[1].read_bytes()
    assert not train_region(HISTORY, "west", TINY, 2, tmp_path / "other").equals(again)


def test_test_days_change_no_training_forecast_and_no_weight(trained, tmp_path):
    history = with_changed_days(IS_TEST)
    history["covariate_value"].values[:, IS_TEST] -= 50
    changed = train_region(history, "west", TINY, 1, tmp_path / "model")
    xr.testing.assert_identical(changed.isel(day=~IS_TEST), trained[0].isel(day=~IS_TEST))
    assert (tmp_path / "model").read_bytes() == trained[1].read_bytes()


def test_a_training_day_is_forecast_without_its_own_actuals(trained, tmp_path):
    # Day 11 ends the first block, so it is also the lag of a day that its model is fitted on.
    changed = train_region(with_changed_days([11]), "west", TINY, 1, tmp_path / "model")
    differs = (changed["forecast_mw"] != trained[0]["forecast_mw"]).any(["series", "hour"]).values
    assert not differs[0, :12].any()
    assert differs[0, 12:24].all()


def test_lags_stop_at_gaps_and_hidden_days():
    history = HISTORY.drop_isel(day=[3])
    visible = np.arange(59) != 5
    yesterday_load = forecast_inputs(history, "west", visible)[:, :, 0]
    assert np.flatnonzero(np.isnan(yesterday_load).any(axis=1)).tolist() == [0, 3, 6]
    np.testing.assert_allclose(yesterday_load[4], HISTORY["power_mw"][0, 0, 4], rtol=1e-6)


def test_loaded_model_reproduces_the_test_days(trained):
    forecasts, path = trained
    expected = forecasts["forecast_mw"].isel(region=0, day=IS_TEST).transpose(..., "series")
    np.testing.assert_array_equal(RegionModel.load(path).predict_mw(HISTORY, IS_TEST), expected)
    with pytest.raises(InputError, match="trained on covariates"):
        RegionModel.load(path).predict_mw(HISTORY.drop_dims("covariate"), IS_TEST)


def test_truncated_and_newer_model_files_are_refused(trained, tmp_path):
    path = tmp_path / "model"
    path.write_bytes(trained[1].read_bytes()[:-10])
    with pytest.raises(InputError, match="cannot be read"):
        RegionModel.load(path)
    safetensors.torch.save_file({}, path, {"tiestore": json.dumps({"format_version": 99})})
    with pytest.raises(InputError, match="format_version is 99"):
        RegionModel.load(path)


def test_join_sorts_regions_keeps_common_days_and_round_trips(trained, tmp_path):
    history = HISTORY.drop_dims("covariate").drop_isel(day=[7])
    east = train_region(history, "east", TINY, 1, tmp_path / "model")
    assert not east["forecast_mw"].sel(series=["wind", "pv"]).any()
    write_dataset(tmp_path / "east.nc", east)
    joined = join_regions([trained[0], read_dataset(tmp_path / "east.nc")])
    assert joined["region"].values.tolist() == ["east", "west"]
    assert joined.sizes["day"] == 59
    load, wind, pv = (joined["actual_mw"] - joined["forecast_mw"]).values
    np.testing.assert_allclose(joined["error_mw"], load - wind - pv, atol=1e-9)
    write_dataset(tmp_path / "joined.nc", joined)
    back = read_dataset(tmp_path / "joined.nc")
    xr.testing.assert_equal(back, joined)
    assert back["is_test"].dtype == bool


def test_gru_learns_the_covariate_and_scores_match_a_direct_sum(tmp_path):
    settings = Forecast(hidden_units=4, max_iterations=80, folds=2)
    forecasts = join_regions([train_region(HISTORY, "west", settings, 1, tmp_path / "model")])
    assert not forecasts["forecast_mw"].sel(series="pv", hour=0).any()
    table = forecast_scores(HISTORY, forecasts, 1).set_index(["season", "method"])
    load, wind, pv = HISTORY["power_mw"].sel(region="west").values
    change_mw = np.diff(load - wind - pv, axis=0)[IS_TEST[1:]]
    assert table.loc[("all", "yesterday"), "mae_mw"] == pytest.approx(np.abs(change_mw).mean())
    assert table.loc[("wet", "yesterday"), "rmse_mw"] == pytest.approx(
        np.sqrt(np.mean(change_mw[:6] ** 2))
    )
    assert table["days"].tolist() == [6] * 6 + [12] * 3
    for method in ("gru", "gradient_boosting"):
        assert table.loc[("all", method), "mae_mw"] < 0.5 * np.abs(change_mw).mean()


def test_bad_requests_name_the_fix(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'west'"):
        train_region(HISTORY, "wets", TINY, 1, tmp_path / "model")
    with pytest.raises(InputError, match=r"forecast\.folds: season 'wet' has 4 training days"):
        train_region(HISTORY.isel(day=slice(20, None)), "west", TINY, 1, tmp_path / "model")


def test_only_training_imports_torch():
    code = (
        "import sys; from tiestore.forecast import baselines, comparison, errors, typical_days;"
        "sys.exit('torch' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
