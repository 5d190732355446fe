"""Energy that enters a store by itself."""

import xarray as xr

from tiestore.formats.profiles import hourly_profile
from tiestore.model.assets import make_stores
from tiestore.model.builder import Builder, stacked
from tiestore.model.storage import of_stores
from tiestore.schema.system import System


def inflow_mw(system: System, days: xr.Dataset) -> xr.Variable:
    stores = make_stores(system)
    each = (hourly_profile(days, store.region, store.offer.inflow_mw) for store in stores)
    return stacked(days, "store", each)


def add_inflow(model: Builder) -> None:
    """0 ≤ inflow ≤ inflow_mw; the rest is spilled."""
    has_inflow = of_stores(model, lambda offer: offer.has_inflow)
    model.hourly("inflow", "store", upper=inflow_mw(model.system, model.days), where=has_inflow)
