"""Over a horizon, storage with ``ageing`` fades by a table, which a first pass gives it."""

from collections.abc import Mapping, Sequence

import numpy as np

from tiestore.formats.case import Case
from tiestore.results.investments import storage_offers
from tiestore.results.plan import Plan
from tiestore.results.staging import FadeTable
from tiestore.results.vintages import Vintages
from tiestore.schema.storage import Storage
from tiestore.verify import verify
from tiestore.verify.fade import total_fade_mwh

# Only the use of the storage is wanted, and that hardly moves with its size.
_ROUGH = {"gap": 0.01, "size_gap": 0.1}
_UNUSED = (0.5, 0.0)
_NOTICEABLE = 0.01
"""Of the capacity when new."""


def first_pass_case(case: Case) -> Case | None:
    """The first stage, with at least a module of all that ages. None if nothing does."""
    if not (ageing := _longest_lives(case)):
        return None

    def with_a_module(region: str, offer: Storage) -> Storage:
        least = max(offer.min_modules, (region, offer.name) in ageing)
        limits = {"min_modules": least, "max_modules": max(offer.max_modules, least)}
        return offer.model_copy(update=limits)

    first = next(iter(case.system.stage_systems().values())).with_storage(with_a_module)
    rough = {key: max(value, getattr(first.solver, key)) for key, value in _ROUGH.items()}
    return Case(first.changed(solver=rough), case.days)


def fade_tables(case: Case, first_pass: Plan) -> list[FadeTable]:
    """If the first pass has no plan, they are for storage that stands half full."""
    assert first_pass.case
    use = verify(first_pass.case, first_pass).use
    offers = {(key.place, key.name): it for key, it in storage_offers(case.system).items()}
    tables = []
    for (region, name), life in _longest_lives(case).items():
        offer, ages = offers[region, name], np.arange(1, life + 1)
        level, cycling = use.get((region, name), _UNUSED)
        assert offer.ageing
        left = 1 - total_fade_mwh(offer.ageing, 1.0, level, cycling, ages)
        retention = dict(zip(ages.tolist(), left.clip(min=offer.min_level).tolist(), strict=True))
        tables.append(
            FadeTable(
                region=region,
                technology=name,
                mean_level=level,
                life_a_year=cycling,
                retention=retention,
            )
        )
    return tables


def table_notes(tables: Sequence[FadeTable]) -> list[str]:
    ends = [
        f"{each.region} {each.technology} keeps {each.retention[age]:.1%} after {age} years"
        for each in tables
        for age in [max(each.retention)]
    ]
    note = (
        "Storage with `ageing` fades by a table, from its calendar fade and its cycling in a first "
        f"pass: {', '.join(ends)}. The bound holds for these tables."
    )
    return [note] * bool(ends)


def wear_warnings(tables: Sequence[FadeTable], replays: Mapping[int, Plan]) -> list[str]:
    """Where a stage's use of a store, kept up for its life, would leave less than its table."""
    worst: dict[int, tuple[float, int]] = {}
    for year, plan in replays.items() if tables else ():
        assert plan.case
        use = verify(plan.case, plan).use
        offers = {(key.place, key.name): it for key, it in storage_offers(plan.case.system).items()}
        for number, each in enumerate(tables):
            key, age = (each.region, each.technology), max(each.retention)
            if plan.sizes.storage[key].count and (ageing := offers[key].ageing):
                left = 1 - float(total_fade_mwh(ageing, 1.0, *use[key], np.array(age)))
                worst[number] = min(worst.get(number, (1.0, year)), (left, year))
    return [
        f"Warning: the replay wears {each.region} {each.technology} faster than its table. As it "
        f"is run from {year}, {max(left, 0):.1%} would be left after {age} years, and not "
        f"{each.retention[age]:.1%}. Give it a `retention` that allows for that."
        for number, (left, year) in worst.items()
        for each in [tables[number]]
        if left < each.retention[age := max(each.retention)] - _NOTICEABLE
    ]


def _longest_lives(case: Case) -> dict[tuple[str, str], int]:
    """Of the storage that ages, and that some stage can build."""
    vintages, lives = Vintages.of(case.system), dict[tuple[str, str], int]()
    for key, each in vintages.offers.items():
        if isinstance(each.offer, Storage) and each.offer.ageing and vintages.most(each):
            lives[key.place, key.name] = max(lives.get((key.place, key.name), 0), each.life_years)
    return lives
