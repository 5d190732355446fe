"""Calendar and cycle fade, written in MWh so that no two variables multiply."""

import xarray as xr

from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.model.assets import most_mwh
from tiestore.model.builder import Builder
from tiestore.model.storage import (
    annuities,
    built_mwh,
    efficiency,
    gain_mw,
    installed_mwh,
    of_stores,
    salvage_prices,
)
from tiestore.model.terms import Terms
from tiestore.schema.storage import Ageing, Storage

_CALENDAR_PERIOD_H = 720
_CALENDAR_EXPONENT = 0.8
_AGELESS = Ageing(calendar_stored=0, calendar_installed=0, life_per_full_cycle=0)


def add_ageing(model: Builder) -> None:
    """After y years:

    fade(y) = (8760·y/720)^0.8 · (β₁·mean energy + β₂·installed) + y·cycle fade a year
    capacity = installed − fade(ageing.year), and the fade over its life earns no salvage

    With a table of retention, fade = (1 − retention(life))·built. A stage's capacity is that of its
    vintages; see ``vintages``.
    """
    offers = [store.offer for store in model.stores]
    rules = [each.wear or _AGELESS for each in offers]
    ages = model.by("store", (each.wear is not None for each in offers))
    weight = model.given("weight")
    mean_stored = (model["energy"] * (weight / model.hours_a_year)).sum("hour")
    cycle_fade = (_add_cycle_fade(model, rules, ages) * weight).sum("hour")

    lives = [each.life_years or model.system.economics.years for each in offers]
    by_table = 1 - model.by("store", map(Storage.retention_at, offers, lives))

    def fade(years: xr.Variable) -> tuple[Terms, Terms]:
        """The part that each day causes, and the part that the size alone causes."""
        periods = (years * HOURS_A_YEAR / _CALENDAR_PERIOD_H) ** _CALENDAR_EXPONENT
        per_stored = periods * model.by("store", (rule.calendar_stored for rule in rules))
        per_installed = periods * model.by("store", (rule.calendar_installed for rule in rules))
        by_size = installed_mwh(model) * per_installed + built_mwh(model) * by_table
        return mean_stored * per_stored + cycle_fade * years, by_size

    years = (
        life if rule.year is None else rule.year for life, rule in zip(lives, rules, strict=True)
    )
    by_day, by_size = fade(model.by("store", years))
    day_fade = model.variable("day_fade", "day", "store", where=ages)
    model.require("ageing_day_fade", day_fade - by_day, "=", where=ages)
    by_size -= model.slack("fade_over", "store", where=ages)
    lost = day_fade.sum("day") + by_size
    unaccounted = model["capacity"] + lost - installed_mwh(model)
    model.require("ageing_capacity", unaccounted, "=", where=not model.formulation.by_vintage)

    # Implied by the rows above, but it is all that a day solved on its own knows of its capacity.
    own_loss = day_fade + by_size
    model.require(
        "ageing_day_capacity", model["capacity"] + own_loss - installed_mwh(model), "<=", where=ages
    )

    by_day, by_size = fade(model.by("store", lives))
    salvage = salvage_prices(model) * annuities(model)
    model.costs["ageing"] = (by_day + by_size) * salvage


def _add_cycle_fade(model: Builder, rules: list[Ageing], ages: xr.Variable) -> Terms:
    """Capacity lost each hour. The curve of fade against depth is J straight pieces."""
    model.sizes["layer"] = max((rule.segments for rule in rules), default=1)
    layers = model.by("store", (rule.segments for rule in rules))
    layer = model.by("layer", range(model.sizes["layer"]))
    exponent = model.by("store", (rule.depth_exponent for rule in rules))
    full_cycle = model.by("store", (r.life_per_full_cycle * r.fade_per_life for r in rules))

    def slope(piece: xr.Variable | float) -> xr.Variable:
        return (
            full_cycle
            * layers
            * (((piece + 1) / layers) ** exponent - (piece / layers) ** exponent)
        )

    # Counting by depth is never dearer, so an LP may use it in place of the binaries.
    in_order = model.by("store", (rule.form == "soc_segments" for rule in rules)) * (
        not model.formulation.convex
    )
    exists = (ages > 0) & (layer < layers)
    layer_mwh, drawn = (
        installed_mwh(model) * (1 / layers),
        model["discharge"] * (1 / efficiency(model)),
    )
    by_state = _add_layers(model, layer_mwh, drawn, exists & (in_order > 0), layers, layer) * slope(
        layer
    )
    # Where discharge is not all that lowers the energy, a follower counts the first piece too.
    by_discharge = of_stores(model, lambda offer: not offer.moves_by_itself)
    steeper = slope(layer) - slope((layer - 1).clip(min=0)) * ((layer > 0) | (by_discharge > 0))
    by_depth = (
        _add_depths(model, layer_mwh * layer, exists & (in_order == 0) & (steeper > 0)) * steeper
    )
    return (by_state + by_depth).sum("layer") + drawn * slope(0.0) * (1 - in_order) * by_discharge


def _add_depths(model: Builder, depth_mwh: Terms, where: xr.Variable) -> Terms:
    """``cycle_depth``: how far cycles go beyond each depth, which is the rainflow count.

    A follower trails the stored energy by up to that depth, and only its falls are counted:

    0 ≤ lead ≤ depth        beyond[t] ≥ (energy − lead)[t−1] − (energy − lead)[t]
    """
    lead = model.hourly("depth_lead", "store", "layer", where=where)
    beyond = model.hourly(
        "depth_beyond", "store", "layer", upper=2 * of_stores(model, most_mwh), where=where
    )
    follower = model["energy"] - lead
    model.require("ageing_lead", lead - depth_mwh, "<=", where=where)
    model.require("ageing_beyond", follower.earlier() - follower - beyond, "<=", where=where)
    if "gap_h" in model.days:
        # After a gap the lead is not known, and the whole depth is the most that it can have been.
        fall = gain_mw(model) * -1
        after_gap = where & (model.given("gap_h") > 0)
        model.require("ageing_beyond_gap", fall + lead - depth_mwh - beyond, "<=", where=after_gap)
    return beyond


def _add_layers(
    model: Builder,
    layer_mwh: Terms,
    discharged: Terms,
    exists: xr.Variable,
    layers: xr.Variable,
    layer: xr.Variable,
) -> Terms:
    """``soc_segments``: the energy drawn from each of J layers, which must empty in order:

    Σ held[j] = energy                held[j] ≤ installed/J
    Σ drawn[j] = discharge/η          drawn[j,t] ≥ held[j,t−1] − held[j,t]
    """
    layered = exists.any("layer")
    held = model.hourly("layer_energy", "store", "layer", where=exists)
    drawn = model.hourly("layer_drawn", "store", "layer", where=exists)
    model.require("ageing_layer_sum", held.sum("layer") - model["energy"], "=", where=layered)
    model.require("ageing_layer_size", held - layer_mwh, "<=", where=exists)
    model.require("ageing_drawn_sum", drawn.sum("layer") - discharged, "=", where=layered)
    model.require("ageing_drawn", held.earlier() - held - drawn, "<=", where=exists)

    has_next, top_mwh = exists & (layer < layers - 1), of_stores(model, most_mwh) / layers
    in_use = model.hourly("layer_in_use", "store", "layer", upper=1, integer=True, where=has_next)
    next_held = Terms(((xr.Variable((), 1.0), model.columns["layer_energy"].roll(layer=-1)),))
    model.require("ageing_order_empty", held - in_use * top_mwh, "<=", where=has_next)
    model.require(
        "ageing_order_full", layer_mwh - next_held + in_use * top_mwh, "<=", top_mwh, has_next
    )
    return drawn
