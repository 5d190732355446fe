"""The paper's plans and what is made from them, in memory."""

from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any

import pandas as pd
import xarray as xr

from tiestore.forecast.comparison import interval_scores
from tiestore.forecast.typical_bounds import typical_days_at
from tiestore.forecast.typical_case import typical_case
from tiestore.forecast.typical_days import select_days
from tiestore.formats.case import Case
from tiestore.results.plan import Plan
from tiestore.schema.config import Config
from tiestore.studies.held_out.days import test_batch
from tiestore.studies.held_out.record import replay
from tiestore.studies.large_forecasts import enlarge_forecasts
from tiestore.studies.large_system import enlarge_system
from tiestore.studies.real_days import real_day_inputs
from tiestore.studies.rows import Swept
from tiestore.studies.variants import LARGE, POINT, Variants
from tiestore.typical_days.error_sampling import draw_errors
from tiestore.typical_days.monte_carlo import monte_carlo
from tiestore.typical_days.planning import plan_for_study


class PaperPlans:
    """Plans have the names of their folders in ``results/plans``."""

    def __init__(self, config: Config, history: xr.Dataset, forecasts: xr.Dataset) -> None:
        self.config, self.history, self.forecasts = config, history, forecasts
        self.variants = Variants(config)
        self.days, self.case, self.plan = cache(self._days), cache(self._case), cache(self._plan)
        self.failures, self.record = cache(self._failures), cache(self._record)

    def swept(self, names: Mapping[Any, str]) -> dict[Any, Swept]:
        return {point: Swept(name, self.plan(name)) for point, name in names.items()}

    @cached_property
    def errors_mw(self) -> xr.DataArray:
        config = self.config
        count = config.studies.monte_carlo_scenarios
        return draw_errors(self.days(config.confidence), count, config.seed)

    @cached_property
    def intervals(self) -> tuple[pd.DataFrame, xr.Dataset]:
        """The methods' scores, and their bounds on the test days."""
        config, levels = self.config, list(self.variants.confidence)
        return interval_scores(
            self.forecasts, config.intervals, config.confidence, levels, config.seed
        )

    @cached_property
    def real_days(self) -> xr.Dataset:
        config = self.config
        return real_day_inputs(
            self.forecasts, self.history, config.intervals, config.confidence, config.seed
        )

    @cached_property
    def _selection(self) -> xr.Dataset:
        return select_days(self.forecasts, self.config.typical_days, self.config.seed)

    def _days(self, level: float | None) -> xr.Dataset:
        return self._days_of(self.forecasts, level)

    def _days_of(self, forecasts: xr.Dataset, level: float | None) -> xr.Dataset:
        config = self.config
        return typical_days_at(forecasts, self._selection, config.intervals, level, config.seed)

    def _case(self, name: str) -> Case:
        if name in LARGE:
            large, link = self.config.studies.scalability, self.config.links[0]
            system = enlarge_system(self.variants.by_name["base"].system, large, LARGE[name])
            forecasts = enlarge_forecasts(self.forecasts, link.source, link.target, large.peaks_mw)
            case = Case(system, self._days_of(forecasts, self.config.confidence))
        else:
            variant = self.variants.by_name[name]
            days = self.days(variant.confidence)
            case = typical_case(variant.system, days, self._selection, self.history)
        days = case.days.sortby(["day", "region"]).transpose("day", "hour", "region", ...)
        return Case(case.system, days)

    def _plan(self, name: str) -> Plan:
        return plan_for_study(self.case(name))

    def _failures(self, name: str) -> pd.DataFrame:
        return monte_carlo(self.case(name), self.plan(name), self.errors_mw)

    def _record(self, name: str) -> xr.Dataset | None:
        """Of the test days. None if the plan has no sizes."""
        if not (plan := self.plan(name)).solved:
            return None
        return replay(self.case(name).system, plan.sizes, test_batch(self.real_days), name != POINT)
