"""A region's trained models, and their file: safetensors, which holds no code."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import safetensors.numpy
import xarray as xr

from tiestore.errors import InputError
from tiestore.forecast.given import given_forecast_mw, given_series
from tiestore.forecast.inputs import forecast_inputs, region_covariates
from tiestore.formats.files import FORMAT_VERSION, atomic_path, check_format_version

if TYPE_CHECKING:
    from tiestore.forecast.training.network import DayAheadGru

# One key, because safetensors writes several in a random order and the bytes would then vary.
METADATA_KEY = "tiestore"


@dataclass(frozen=True)
class RegionModel:
    region: str
    covariates: list[str]
    by_season: dict[str, DayAheadGru]
    """Empty if there was nothing to train."""
    given: list[str]
    """The series whose forecasts come with the history."""

    def predict_mw(
        self, history: xr.Dataset, wanted: np.ndarray, visible: np.ndarray | None = None
    ) -> np.ndarray:
        """Forecasts by (wanted day, hour, series), with lags from ``visible`` days (or all)."""
        seasons = history["season"].to_numpy()[wanted]
        self._check_fits(history, seasons)
        given_mw = given_forecast_mw(history, self.region)[wanted]
        if not self.by_season:
            return np.nan_to_num(given_mw)
        if visible is None:
            visible = np.ones_like(wanted)
        inputs = forecast_inputs(history, self.region, visible)[wanted]
        forecast_mw = np.empty(given_mw.shape)
        for season in np.unique(seasons):
            own = seasons == season
            forecast_mw[own] = self.by_season[season].predict_mw(inputs[own])
        return np.where(np.isnan(given_mw), forecast_mw, given_mw)

    def _check_fits(self, history: xr.Dataset, seasons: np.ndarray) -> None:
        if missing := sorted(set(self.given) - set(given_series(history, self.region))):
            raise InputError(
                f"history: the model of region '{self.region}' has no GRU for {missing}, which "
                "named their own forecasts. Name them again, or train it on this history."
            )
        has_same_covariates = region_covariates(history, self.region) == self.covariates
        if self.by_season and not (has_same_covariates and set(seasons) <= set(self.by_season)):
            raise InputError(
                f"history: the model of region '{self.region}' was trained on covariates "
                f"{self.covariates} and seasons {list(self.by_season)}, and this history has "
                "others. Train it again on this history."
            )

    def save(self, path: Path) -> None:
        described: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "region": self.region,
            "covariates": self.covariates,
            "seasons": list(self.by_season),
            "given": self.given,
        }
        tensors = {}
        for index, model in enumerate(self.by_season.values()):
            described.update(inputs=model.gru.input_size, hidden_units=model.gru.hidden_size)
            for name, tensor in model.state_dict().items():
                tensors[f"{index}.{name}"] = tensor.contiguous().numpy()
        content = safetensors.numpy.save(tensors, {METADATA_KEY: json.dumps(described)})
        with atomic_path(path) as partial:
            partial.write_bytes(content)

    @classmethod
    def load(cls, path: Path) -> RegionModel:
        try:
            with safetensors.safe_open(path, framework="numpy") as opened:
                described = json.loads((opened.metadata() or {})[METADATA_KEY])
            check_format_version(path, described["format_version"])
            by_season = _load_networks(path, described) if described["seasons"] else {}
            given = described.get("given", [])
            return cls(described["region"], described["covariates"], by_season, given)
        except (OSError, KeyError, ValueError, RuntimeError, safetensors.SafetensorError) as error:
            raise InputError(
                f"{path}: cannot be read as a forecast model ({error}). Check the path, or "
                "train it again."
            ) from None


def _load_networks(path: Path, described: dict[str, Any]) -> dict[str, DayAheadGru]:
    from safetensors.torch import load_file
    from torch import nn

    from tiestore.forecast.training.network import DayAheadGru

    by_season = {
        season: DayAheadGru(described["inputs"], described["hidden_units"])
        for season in described["seasons"]
    }
    nn.ModuleList(by_season.values()).load_state_dict(load_file(path))
    return by_season
