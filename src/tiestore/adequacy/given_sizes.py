"""The sizes to assess: those that a case fixes, or those of a plan or sizing."""

from dataclasses import astuple, replace

import numpy as np

from tiestore.adequacy.system import OutageSystem
from tiestore.errors import InputError
from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.results.answer import Answer, sizing_proof
from tiestore.results.investments import Investment, Kind, Size
from tiestore.results.project import Project
from tiestore.results.sizes import Sizes
from tiestore.schema.storage import Storage
from tiestore.schema.system import System

_REMEDY = "or name a plan or sizing with --plan DIR."


def fixed_sizes(system: System) -> Sizes:
    storage = {}
    for name, region in system.regions.items():
        for offer in region.technologies:
            key = f"regions.{name}.{region.storage_key(offer)}"
            if offer.min_modules < offer.max_modules:
                raise InputError(
                    f"{key}: its size is open, from {offer.min_modules} to {offer.max_modules} "
                    f"modules. Set min_modules and max_modules alike, {_REMEDY}"
                )
            if offer.min_modules and offer.has_free_duration:
                raise InputError(
                    f"{key}.duration_h: a range leaves its MW open. Give one number, {_REMEDY}"
                )
            left = _left_if_kept_full(offer, system.economics.years)
            store = Investment(Kind.STORAGE, name, offer.name)
            storage[store] = size = Size.of_storage(offer, offer.min_modules, left=left)
            if offer.retention:
                left_mwh = system.economics.left_by_table(offer, size.energy_mwh)
                storage[store] = replace(size, capacity_left_mwh=left_mwh)
    return Sizes.of(system, storage)


def _left_if_kept_full(offer: Storage, years: int) -> float:
    """With no schedule there are no cycles to count, so only calendar fade applies:

    left = 1 − (8760·y/720)^0.8 · (β₁·left + β₂)
    """
    if (ageing := offer.ageing) is None:
        return 1.0
    year = (offer.life_years or years) if ageing.year is None else ageing.year
    periods = (year * HOURS_A_YEAR / 720) ** 0.8
    return max(1 - periods * ageing.calendar_installed, 0) / (1 + periods * ageing.calendar_stored)


def in_stage(case: Case, answer: Answer, source: str, year: int | None) -> tuple[Case, Answer]:
    stages, staging = answer.stages, answer.staging
    project = Project.of_result(case, staging, source)
    if year is not None and year not in stages:
        raise InputError(
            f"stage {year}: none starts then. Give one of {', '.join(map(str, stages))}."
        )
    year = project.first if year is None else year
    return project.settled(year, staging.schedule)[0], stages[year]


def planned_sizes(system: OutageSystem, answer: Answer, source: str) -> Sizes:
    """``source`` names the answer in messages."""
    if not answer.solved:
        raise InputError(
            f"{source}: its status is {sizing_proof(answer).status}, so it has no sizes. Name a "
            "solved plan or sizing."
        )
    case = system.case
    given = [each for size in answer.sizes.values() for each in astuple(size)]
    if np.nanmin([0, *given]) < -1e-6 * case.peak_mw:
        raise InputError(
            f"{source}: `storage` and `added` must hold sizes of 0 or more. Build the plan again."
        )
    sizes = answer.sizes.for_system(case.system, source)
    try:
        system.point(sizes)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if answer.sizes.storage_mwh > sizes.storage_mwh * (1 + 1e-6):
        raise InputError(
            f"{source}: it builds storage that this case does not describe. Name a plan of this "
            "system."
        )
    return sizes
