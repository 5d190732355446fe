"""Rules on a whole year: contracted energy, water, curtailment, renewable share and lost load."""

from collections.abc import Sequence

from tiestore.model.builder import Builder, Sign, YearlyRule
from tiestore.model.candidates import added_renewable
from tiestore.model.supply import is_sale
from tiestore.model.terms import Numbers, Terms
from tiestore.schema.supply import Hydro

_NOTHING = Terms()


def add_contracts(model: Builder) -> None:
    """Σ weight·flow = annual_energy_mwh, or ≥ min_annual_energy_mwh"""
    places = [
        (f"links[{model.system.links.index(link)}]", {"link": link.name}) for link in model.links
    ]
    terms: list[tuple[str, str, Sign]] = [
        ("contract", "annual_energy_mwh", "="),
        ("least_energy", "min_annual_energy_mwh", ">="),
    ]
    for name, key, sign in terms:
        limits = [getattr(link, key) for link in model.links]
        mean_mw = model.by("link", (each or 0 for each in limits)) / model.hours_a_year
        require_yearly(model, name, "link", key, places, limits, model["flow"], sign, mean_mw)


def add_water(model: Builder) -> None:
    """Σ weight·supplied ≤ annual_energy_mwh, for hydro"""
    limits, places = [], []
    for region, supply in model.supplies:
        plants = [plant.name for plant in model.system.regions[region].hydro]
        index = plants.index(supply.name) if isinstance(supply, Hydro) else None
        limits.append(supply.annual_energy_mwh if isinstance(supply, Hydro) else None)
        places.append(
            (f"regions.{region}.hydro[{index}]", {"region": region, "supply": supply.name})
        )
    mean_mw = model.by("supply", (each or 0 for each in limits)) / model.hours_a_year
    require_yearly(
        model,
        "water",
        "supply",
        "annual_energy_mwh",
        places,
        limits,
        model["supplied"],
        "<=",
        mean_mw,
    )


def add_curtailment_rule(model: Builder) -> None:
    """Σ weight·curtailed ≤ max_curtailed_share·Σ weight·(wind and PV on offer)"""
    key = "max_curtailed_share"
    limits = [getattr(model.system.regions[name].rules, key) for name in model.regions]
    share = model.by("region", (each or 0 for each in limits))
    excess = model["curtailed"] - added_renewable(model) * share
    allowed_mw = model.mean(model.given("renewable_mw")) * share
    require_yearly(
        model, "curtailment", "region", key, _rule_places(model), limits, excess, "<=", allowed_mw
    )


def add_renewable_rule(model: Builder) -> None:
    """With s = min_renewable_share, and G the wind and PV used plus the renewable supplies:

    Σ weight·G ≥ s·Σ weight·(G + units + other supplies)
    """
    key = "min_renewable_share"
    limits = [getattr(model.system.regions[name].rules, key) for name in model.regions]
    share = model.by("region", (each or 0 for each in limits))
    green, other = generation(model)
    given_mw = model.mean(model.given("renewable_mw")) * (1 - share)
    margin = green * (1 - share) - other * share
    require_yearly(
        model, "renewable", "region", key, _rule_places(model), limits, margin, ">=", -given_mw
    )


def add_lost_load_cap(model: Builder) -> None:
    """Σ weight·lost ≤ max_lost_share·Σ weight·load, over all regions"""
    share = model.system.reliability.max_lost_share if model.formulation.sizing else None
    model.sizes["system"] = 1
    allowed_mw = model.mean(model.given("load_mw").clip(min=0)).sum() * (share or 0.0)
    lost = model["lost"].sum("region")
    require_yearly(
        model,
        "lost_load",
        "system",
        "max_lost_share",
        [("reliability", {})],
        [share],
        lost,
        "<=",
        allowed_mw,
    )


def generation(model: Builder) -> tuple[Terms, Terms]:
    """By region: what is renewable, beyond the wind and PV given; and what is not."""
    in_region = model.in_region("supply", (region for region, _ in model.supplies))
    in_region = in_region * ~is_sale(model.system)
    is_green = model.by("supply", (supply.renewable for _, supply in model.supplies))
    units = model["output"] * model.in_region("pool", (pool.region for pool in model.pools))
    green, other = (
        (model["supplied"] * (in_region * part)).sum("supply") for part in (is_green, 1 - is_green)
    )
    return green + added_renewable(model) - model["curtailed"], other + units.sum("pool")


def _rule_places(model: Builder) -> list[tuple[str, dict[str, str]]]:
    return [(f"regions.{name}.rules", {"region": name}) for name in model.regions]


def require_yearly(
    model: Builder,
    name: str,
    dim: str,
    key: str,
    places: Sequence[tuple[str, dict[str, str]]],
    limits: Sequence[float | None],
    hourly: Terms,
    sign: Sign,
    mean_mw: Numbers,
    of_sizes: Terms = _NOTHING,
) -> None:
    """mean(hourly) + of_sizes against ``mean_mw``, for each item of ``dim`` that has a limit."""
    given = model.by(dim, (limit is not None for limit in limits))
    if not given.values.any():
        return
    row, slacks = f"yearly_{name}", (f"{name}_short", f"{name}_over")
    short = model.slack(slacks[0], dim, where=given * (sign != "<="))
    over = model.slack(slacks[1], dim, where=given * (sign != ">="))
    model.require(row, model.mean(hourly) + of_sizes + short - over, sign, mean_mw, given)
    model.yearly_rules += [
        YearlyRule(row, slacks, index, f"{section}.{key}", place, limit, sign)
        for index, ((section, place), limit) in enumerate(zip(places, limits, strict=True))
        if limit is not None
    ]
