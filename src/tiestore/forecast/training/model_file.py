"""A region's trained models, and their file: safetensors, which holds no code."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import safetensors.torch
import xarray as xr
from torch import nn

from tiestore.errors import InputError
from tiestore.forecast.inputs import forecast_inputs, region_covariates
from tiestore.forecast.training.network import SERIES, DayAheadGru
from tiestore.formats.files import FORMAT_VERSION, atomic_path, check_format_version

# One key, because safetensors writes several in a random order and the bytes would then vary.
METADATA_KEY = "tiestore"


@dataclass(frozen=True)
class RegionModel:
    region: str
    covariates: list[str]
    by_season: dict[str, DayAheadGru]

    def predict_mw(
        self, history: xr.Dataset, wanted: np.ndarray, visible: np.ndarray | None = None
    ) -> np.ndarray:
        """Forecasts by (wanted day, hour, series), with lags from ``visible`` days (or all)."""
        seasons = history["season"].to_numpy()[wanted]
        self._check_fits(history, seasons)
        if visible is None:
            visible = np.ones_like(wanted)
        inputs = forecast_inputs(history, self.region, visible)[wanted]
        forecast_mw = np.empty((*inputs.shape[:2], SERIES))
        for season in np.unique(seasons):
            own = seasons == season
            forecast_mw[own] = self.by_season[season].predict_mw(inputs[own])
        return forecast_mw

    def _check_fits(self, history: xr.Dataset, seasons: np.ndarray) -> None:
        covariates = region_covariates(history, self.region)
        if covariates != self.covariates or not set(seasons) <= set(self.by_season):
            raise InputError(
                f"history: the model of region '{self.region}' was trained on covariates "
                f"{self.covariates} and seasons {list(self.by_season)}, and this history has "
                "others. Train it again on this history."
            )

    def save(self, path: Path) -> None:
        gru = next(iter(self.by_season.values())).gru
        described = {
            "format_version": FORMAT_VERSION,
            "region": self.region,
            "covariates": self.covariates,
            "seasons": list(self.by_season),
            "inputs": gru.input_size,
            "hidden_units": gru.hidden_size,
        }
        tensors = nn.ModuleList(self.by_season.values()).state_dict()
        content = safetensors.torch.save(tensors, {METADATA_KEY: json.dumps(described)})
        with atomic_path(path) as partial:
            partial.write_bytes(content)

    @classmethod
    def load(cls, path: Path) -> RegionModel:
        try:
            with safetensors.safe_open(path, framework="pt") as opened:
                described = json.loads((opened.metadata() or {})[METADATA_KEY])
            check_format_version(path, described["format_version"])
            by_season = {
                season: DayAheadGru(described["inputs"], described["hidden_units"])
                for season in described["seasons"]
            }
            nn.ModuleList(by_season.values()).load_state_dict(safetensors.torch.load_file(path))
            return cls(described["region"], described["covariates"], by_season)
        except (OSError, KeyError, ValueError, RuntimeError, safetensors.SafetensorError) as error:
            raise InputError(
                f"{path}: cannot be read as a forecast model ({error}). Check the path, or "
                "train it again."
            ) from None
