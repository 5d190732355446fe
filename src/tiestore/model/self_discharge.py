"""Energy that leaves a store by itself."""

from tiestore.model.builder import Builder
from tiestore.model.storage import energy_at_start, floor_mwh, of_stores


def add_self_discharge(model: Builder) -> None:
    """With s = self_discharge_per_day:

    leaked[t] = (1 − (1 − s)^(1/24))·(energy[t−1] − floor)
    """
    share = of_stores(model, lambda offer: 1 - offer.kept_an_hour)
    # Written in one hour's terms, it also holds after a gap, and links no blocks.
    above_floor = energy_at_start(model) - floor_mwh(model)
    model.require("storage_leak", model["leaked"] - above_floor * share, "=", where=share > 0)
