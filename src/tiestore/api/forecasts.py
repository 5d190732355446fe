"""A study's history and forecasts in memory, shared with the studies that are made from it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import xarray as xr
from threadpoolctl import threadpool_limits

from tiestore.forecast.errors import join_regions
from tiestore.forecast.training import train_region
from tiestore.history.build import build_history, clean_history
from tiestore.history.frames import FrameHistory
from tiestore.schema.config import Config
from tiestore.simulate.inputs import operator_inputs
from tiestore.studies.shared_stages import (
    FORECAST_KEYS,
    HISTORY_KEYS,
    OPERATOR_KEYS,
    as_trained,
    key_values,
)

Made = TypeVar("Made")


@dataclass(frozen=True)
class ForecastStages:
    """Each is made once for all configs that agree on the keys that shape it."""

    first: Config
    origin: Path | FrameHistory
    """The folder that the history's paths start from, or the history itself."""
    _made: dict[tuple[str, str], Any] = field(default_factory=dict)

    def history(self, config: Config) -> tuple[xr.Dataset, pd.DataFrame]:
        """With the table of its quality."""

        def build() -> tuple[xr.Dataset, pd.DataFrame]:
            if isinstance(self.origin, Path):
                return build_history(config.history, self.origin)
            return clean_history(config.history, self.origin.measured(config.history))

        return self._once("history", config, HISTORY_KEYS, build)

    def forecasts(self, config: Config) -> xr.Dataset:
        def train(region: str) -> xr.Dataset:
            return train_region(self.history(config)[0], region, config.forecast, config.seed)

        def join() -> xr.Dataset:
            regions = []
            for name in sorted(config.regions):
                trained = as_trained(self.first, config, name)
                regions.append(
                    self._once(f"train {name}", trained, FORECAST_KEYS, partial(train, name))
                )
            return join_regions(regions)

        return self._once("forecasts", config, FORECAST_KEYS, join)

    def operator_inputs(self, config: Config) -> xr.Dataset:
        def make() -> xr.Dataset:
            levels = config.sizing.confidence
            return operator_inputs(self.forecasts(config), config.intervals, levels, config.seed)

        return self._once("operator", config, (*FORECAST_KEYS, *OPERATOR_KEYS), make)

    def _once(
        self, stage: str, config: Config, keys: tuple[str, ...], make: Callable[[], Made]
    ) -> Made:
        if (key := (stage, key_values(config, keys))) not in self._made:
            # Sums must be taken in the same order as in the workflow's jobs.
            with threadpool_limits(1):
                self._made[key] = make()
        return self._made[key]
