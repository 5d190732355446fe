"""A case: a system, with its typical days or with every hour of its history."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from os.path import relpath
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd
import xarray as xr
import yaml

from tiestore.errors import InputError
from tiestore.formats.days_table import read_days, write_days
from tiestore.formats.files import FORMAT_VERSION, check_format_version, write_text
from tiestore.formats.frames import days_of_frame, hours_of_frame
from tiestore.formats.grid import Grid
from tiestore.formats.grid_buses import read_grids
from tiestore.formats.hours_table import read_hours, write_hours
from tiestore.formats.profiles import clock_hours, hourly_profile
from tiestore.formats.scales import scaled, unscaled
from tiestore.schema.case_file import CaseFile
from tiestore.schema.changes import with_changes
from tiestore.schema.reading import read_yaml, validate
from tiestore.schema.system import System

if TYPE_CHECKING:
    from tiestore.formats.additions import Additions

Functionality = Callable[..., Any] | str | Path | None
"""``f(model)`` or ``f(model, case)``, or a file that defines ``extra_functionality``."""
_KEYS_OF_THE_FILE = ("format_version", "days", "hours")


@dataclass(frozen=True)
class Case:
    system: System
    days: xr.Dataset
    """``load_mw``, ``renewable_mw``, ``reserve_up_mw``, ``reserve_down_mw`` and any series that
    keys name, by (day, hour, region); and ``weight`` by day. A history is one long day, and is
    scaled as its regions say."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "days", scaled(self.system, self.days))

    @classmethod
    def load(cls, path: Path) -> Case:
        content = read_yaml(path)
        check_format_version(path, content.get("format_version", FORMAT_VERSION))
        described = validate(CaseFile, content, path)
        system = described.system().with_file_paths(lambda file: str(path.parent.resolve() / file))
        read = read_days if described.days else read_hours
        table = path.parent / (described.days or described.hours or "")
        _check_grids(system, path)
        return cls(system, read(table, list(system.regions), system.series_needed))._checked(path)

    @classmethod
    def from_frames(
        cls,
        system: Mapping[str, Any],
        *,
        hours: pd.DataFrame | None = None,
        days: pd.DataFrame | None = None,
    ) -> Case:
        """``system`` has a case file's keys, and one DataFrame stands for its table."""
        if (hours is None) == (days is None):
            raise InputError("a case has one table. Give either hours= or days=.")
        if isinstance(system, Mapping):
            system = {key: system[key] for key in system if key not in _KEYS_OF_THE_FILE}
        described = _with_full_paths(validate(System, system, "system"))
        _check_grids(described, "system")
        table = (
            days_of_frame(days, described) if hours is None else hours_of_frame(hours, described)
        )
        return cls(described, table)._checked("system")

    def with_changes(self, changes: Mapping[str, Any]) -> Case:
        """A copy with a scenario's keys changed, such as ``{"links.hvdc.max_mw": 3000}``."""
        system = _with_full_paths(with_changes(self.system.system(), changes))
        _check_grids(system, "changes")
        if system.regions.keys() != self.system.regions.keys():
            raise InputError("changes: regions must be those of the case's table. Make a new case.")
        for series, users in system.series_needed.items():
            if not set(users) <= set(self.system.series_needed.get(series, ())):
                raise InputError(
                    f"changes: the case's table has no series '{series}' for {', '.join(users)}. "
                    "Make a new case with that column."
                )
        return replace(self, system=system)._checked("changes")

    def with_threads(self, threads: int) -> Case:
        return self.with_same_additions(self.system.changed(solver={"threads": threads}))

    def _checked(self, source: Path | str) -> Case:
        if problem := self.system.size_problem(self.days.sizes["day"]) or self.series_problem():
            raise InputError(f"{source}: {problem}")
        for year, stage in self.stage_cases().items() if self.is_history else ():
            _check_grids(stage.system, f"{source}: horizon.stages.{year}")
            stage._checked(f"{source}: horizon.stages.{year}")
        return self

    def stage_cases(self) -> dict[int, Case]:
        """By first year. Each runs the whole history, as its own system scales it."""
        return {year: Case(own, self.days) for year, own in self.system.stage_systems().items()}

    def __repr__(self) -> str:
        sizes = self.days.sizes
        table = f"{sizes['hour']:,} hours" if self.is_history else f"{sizes['day']} typical day(s)"
        return f"<Case of {', '.join(self.system.regions)}, with {table}>"

    def to_linopy(self, extra_functionality: Functionality = None) -> Any:
        """The whole ``linopy.Model`` in MW, MWh and currency a year, with any custom rules."""
        # The model lies in a later layer, which reading a case must not load.
        module = import_module("tiestore.model.linopy_model")
        return module.to_linopy(self._with_function(extra_functionality))

    def with_functionality(self, extra_functionality: Functionality) -> Case:
        """A copy that also has the constraints and costs which this adds to its linopy model.

        The function runs now, and again for any changed copy of the result.
        """
        case = self._with_function(extra_functionality)
        if case is not self:
            _ = case.additions
        return case

    def without_functionality(self) -> Case:
        return Case(self.system.with_functions(), self.days)

    def with_same_additions(self, system: System) -> Case:
        """For a change that the user's function need not see. It does not run again."""
        case = Case(system, self.days)
        vars(case)["additions"] = self.additions
        return case

    @cached_property
    def additions(self) -> Additions | None:
        """What ``extra_functionality`` adds, if there is any."""
        if not self.system.functions:
            return None
        return cast("Additions", import_module("tiestore.model.extraction").extract(self))

    def _with_function(self, function: Functionality) -> Case:
        added = str(Path(function).resolve()) if isinstance(function, str | Path) else function
        if added is None or added in self.system.functions:
            return self
        if not (callable(added) or str(added).endswith(".py")):
            raise InputError(
                f"extra_functionality: give a function of the model or a .py file, not {added!r}."
            )
        return Case(self.system.with_functions(*self.system.functions, added), self.days)

    @cached_property
    def grids(self) -> dict[str, Grid]:
        return read_grids(self.system)

    @property
    def is_history(self) -> bool:
        return "time" in self.days.coords

    @property
    def clock(self) -> np.ndarray:
        return clock_hours(self.days)

    @cached_property
    def peak_mw(self) -> float:
        """The largest power that the case asks for or is given, which sets its scale."""
        days, system = self.days, self.system
        given = [
            float(np.abs(days[name].values).max())
            for name in ("load_mw", "renewable_mw", "reserve_up_mw", "reserve_down_mw")
        ]
        for name, region in system.regions.items():
            given += [kind.lowest_mw * kind.count for kind in region.thermal if kind.must_run]
            given += [
                hourly_profile(days, name, each.limits_mw[0]).max() for each in region.supplies
            ]
        given += [max(link.min_mw, -link.max_mw) for link in system.links]
        return float(max(*given, self._most_sold_mw())) or 1.0

    def _most_sold_mw(self) -> float:
        """A buyer's limit may be 1e9 for none, so it counts only as far as it could be supplied."""
        wanted, offered = [0.0], float(self.days["renewable_mw"].values.max())
        for name, region in self.system.regions.items():
            wanted += [hourly_profile(self.days, name, each.max_mw).max() for each in region.sales]
            offered += sum(kind.max_mw * kind.count for kind in region.thermal)
            offered += sum(each.max_mw for each in region.candidates.offered.values())
            offered += sum(each.existing_power_mw for each in region.technologies)
            offered += sum(
                hourly_profile(self.days, name, each.limits_mw[1]).max() for each in region.supplies
            )
        return min(max(wanted), offered)

    def series_problem(self) -> str | None:
        for name, region in self.system.regions.items():
            for key, series in self.system.series_of(name).items():
                lowest = hourly_profile(self.days, name, series).min()
                if key.endswith("mw") and not key.endswith("hourly_min_mw") and lowest < 0:
                    return f"{key}: the series '{series}' falls to {lowest:g} MW. Give 0 or more."
            for index, kind in enumerate(region.thermal):
                counts = hourly_profile(self.days, name, kind.available or 0)
                if problem := kind.availability_problem(counts):
                    return f"regions.{name}.thermal[{index}].available: {problem}"
            offers = region.candidates.offered.values()
            is_resized = self.is_history and any(each.existing_mw is not None for each in offers)
            if is_resized and (problem := self.candidates_problem()):
                return problem
        return None

    def candidates_problem(self) -> str | None:
        """Why wind or PV that is on offer cannot be scaled from this case's table."""
        for name, region in self.system.regions.items():
            for series, offer in region.candidates.offered.items():
                key = f"regions.{name}.candidates.{series}"
                if f"{series}_mw" not in self.days:
                    return f"{key}: the case's table has no column {series}_mw to scale. Add it."
                if offer.installed_mw is None:
                    return f"{key}.installed_mw is missing. Give the capacity behind {series}_mw."
        return None

    def save(self, path: Path) -> None:
        """Write the YAML file, and its table beside it as ``<stem>-days.csv`` or ``-hours.csv``."""
        if self.system.functions and not isinstance(self.system.extra_functionality, str):
            raise InputError(
                f"{path}: a case file can name one Python file, but cannot hold a function. Put "
                "it in a file as `extra_functionality`, and pass that file's path instead."
            )
        key, write = ("hours", write_hours) if self.is_history else ("days", write_days)
        table_path = path.with_name(f"{path.stem}-{key}.csv")
        write(table_path, unscaled(self.days), self.system.series_needed)
        folder = path.parent.resolve()
        system = self.system.with_file_paths(lambda file: relpath(Path(file).resolve(), folder))
        content = {
            "format_version": FORMAT_VERSION,
            key: table_path.name,
            **system.system().model_dump(mode="json"),
        }
        write_text(path, yaml.safe_dump(content, sort_keys=False, allow_unicode=True))


def _with_full_paths(system: System) -> System:
    return system.with_file_paths(lambda file: str(Path(file).absolute()))


def _check_grids(system: System, source: Path | str) -> None:
    try:
        read_grids(system)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
