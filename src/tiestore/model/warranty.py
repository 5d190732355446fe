"""A limit on a store's cycles."""

from tiestore.model.builder import Builder
from tiestore.model.storage import efficiency, installed_mwh
from tiestore.model.yearly import require_yearly


def add_cycle_limit(model: Builder) -> None:
    """Σ weight·discharge/η ≤ max_cycles_per_year·installed"""
    limits = [store.offer.max_cycles_per_year for store in model.stores]
    if all(each is None for each in limits):
        return
    places = [
        (
            f"regions.{each.region}.{model.system.regions[each.region].storage_key(each.offer)}",
            {"region": each.region, "technology": each.offer.name},
        )
        for each in model.stores
    ]
    per_hour = model.by("store", (each or 0 for each in limits)) / model.hours_a_year
    drawn, allowed = model["discharge"] * (1 / efficiency(model)), installed_mwh(model) * -per_hour
    key = "max_cycles_per_year"
    require_yearly(model, "cycles", "store", key, places, limits, drawn, "<=", 0.0, allowed)
