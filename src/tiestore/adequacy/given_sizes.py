"""The sizes to assess: those that a case fixes, or those of a plan or sizing."""

from pathlib import Path
from typing import Any

import numpy as np

from tiestore.adequacy.system import OutageSystem
from tiestore.errors import InputError
from tiestore.formats.files import read_json
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.results.plan import SOLVED
from tiestore.results.sizes import Sizes, StoreSize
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
            storage[name, offer.name] = StoreSize.of(offer, offer.min_modules, left=left)
    return Sizes(storage)


def _left_if_kept_full(offer: Storage, years: int) -> float:
    """With no schedule there are no cycles to count, so only calendar fade applies:

    left = 1 − (8760·y/720)^0.8 · (β₁·left + β₂)
    """
    if (ageing := offer.ageing) is None:
        return 1.0
    year = (offer.life_years or years) if ageing.year is None else ageing.year
    periods = (year * HOURS_A_YEAR / 720) ** 0.8
    return max(1 - periods * ageing.calendar_installed, 0) / (1 + periods * ageing.calendar_stored)


def read_summary(path: Path) -> tuple[dict[str, Any], str]:
    """Of a plan's folder or its summary.json; and the file's name, for messages."""
    file = path if path.suffix == ".json" and not path.is_dir() else path / "summary.json"
    return read_json(file), str(file)


def planned_sizes(system: OutageSystem, summary: dict[str, Any], source: str) -> Sizes:
    if summary.get("status") not in SOLVED:
        raise InputError(
            f"{source}: its status is {summary.get('status')}, so it has no sizes. Name a solved "
            "plan or sizing."
        )
    sizes = Sizes.of_summary(system.case.system, summary, source)
    try:
        built_mwh = sum(size["energy_mwh"] for size in summary["storage"].values())
        known_mwh = sum(
            sizes.storage[at, it.name].modules * it.module_mwh for at, it in system.stores
        )
        point = system.point(sizes)
        given = [*point, *(each for size in sizes.storage.values() for each in vars(size).values())]
        is_sound = np.isfinite(given).all() and min(given) >= -1e-6 * system.scale_mw
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        is_sound = False
    if not is_sound:
        raise InputError(
            f"{source}: `storage` and `added` must hold sizes of 0 or more. Build the plan again."
        )
    if not built_mwh <= known_mwh * (1 + 1e-6):
        raise InputError(
            f"{source}: it builds storage that this case does not describe. Name a plan of this "
            "system."
        )
    return sizes
