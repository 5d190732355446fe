"""Checks of a config that need its files or its solver, run before any job starts."""

from dataclasses import replace
from pathlib import Path

from tiestore.errors import InputError
from tiestore.history.sources import source_files
from tiestore.schema.config import Config
from tiestore.schema.scenarios import Scenario, expand_scenarios
from tiestore.schema.studies import Scalability
from tiestore.schema.system import BUILT_IN_GRID


def resolve_paths(config: Config, base: Path) -> Config:
    """Make the paths of grid files absolute."""
    config = config.with_file_paths(lambda file: str(base / file))
    large = config.studies.scalability
    if large.network == BUILT_IN_GRID:
        return config
    resolved = large.model_copy(update={"network": str(base / large.network)})
    return config.changed(studies={"scalability": resolved})


def checked_scenarios(
    study: Config, base: Path, source: str, has_files: bool = True
) -> list[Scenario]:
    scenarios = []
    for scenario in expand_scenarios(study, source):
        config = resolve_paths(scenario.config, base)
        try:
            if _checked_parts(config) != _checked_parts(study):
                check_config(config, base, has_large_case=False, has_files=has_files)
        except InputError as error:
            raise InputError(f"{source}: scenarios.{scenario.name}: {error}") from None
        scenarios.append(replace(scenario, config=config))
    return scenarios


def check_designs(config: Config, source: str) -> None:
    for name, design in config.designs.items():
        from tiestore.results.designs import design_sizes

        design_sizes(design, config, f"{source}: designs.{name}")


def _checked_parts(config: Config) -> list[object]:
    has_grid = any(region.network for region in config.regions.values())
    return [
        config.history,
        config.solver,
        config.functions,
        has_grid and (config.regions, config.links, config.horizon),
    ]


def check_config(config: Config, base: Path, has_large_case: bool, has_files: bool = True) -> None:
    """Heavy imports wait until there is something to check, since every dry run comes here."""
    if has_files:
        source_files(config.history, base)
    for file in config.functions:
        if isinstance(file, str) and not Path(file).is_file():
            raise InputError(f"extra_functionality: {file} is not a file. Check the path.")
    if config.solver.name != "highs" or config.solver.options:
        from tiestore.solve.backends.engine import check_solver

        check_solver(config.solver)
    if any(region.network for region in config.regions.values()):
        from tiestore.formats.grid_buses import read_grids

        read_grids(config)
        for year, stage in config.stage_systems().items():
            try:
                read_grids(stage)
            except InputError as error:
                raise InputError(f"horizon.stages.{year}: {error}") from None
    if has_large_case and config.studies.scalability != Scalability():
        from tiestore.studies.large_system import enlarge_system

        enlarge_system(config, config.studies.scalability, line_limits=True)
