"""Units and links whose limits change by the hour."""

import numpy as np

from tiestore.formats.availability import link_limits, units_available
from tiestore.model.builder import Builder
from tiestore.model.link import flow_envelope, of_links


def add_unit_availability(model: Builder) -> None:
    """online ≤ available[t] + added units, with equality for a kind that must run"""
    pools = model.pools
    varies = model.by("pool", (each.kind.is_sometimes_out for each in pools))
    if not (model.formulation.sizing and varies.values.any()):
        return
    counts = model.by_hour("pool", (units_available(model.days, p.region, p.kind) for p in pools))
    existing = model["online"] - model["added_units"]
    must_run = model.by("pool", (each.kind.must_run for each in pools))
    model.require("available_most", existing, "<=", counts, varies)
    model.require("available_least", existing, ">=", counts, varies * must_run)


def add_link_availability(model: Builder) -> None:
    """With a[t] the share of the poles in service, and the room that reserve needs:

    flow ≤ a·(max_mw + added)        flow ≥ a·(min_mw − added), where min_mw < 0
    least[t] ≤ flow ≤ hourly_max_mw[t]
    """
    varies = of_links(model, lambda link: link.has_hourly_limits) > 0
    if not varies.values.any():
        return
    limits = zip(*(link_limits(model.days, link) for link in model.links), strict=True)
    share, least_mw, most_mw = (model.by_hour("link", each) for each in limits)
    min_mw = of_links(model, lambda link: link.min_mw)
    max_mw = of_links(model, lambda link: link.max_mw)
    (high, low), added, is_cut = flow_envelope(model), model["added_link"] * share, share < 1
    model.require("poles_max", high - added, "<=", share * max_mw, is_cut)
    model.require("poles_min", low + added, ">=", share * min_mw, is_cut & (min_mw < 0))
    model.require("hourly_max", high, "<=", most_mw, varies & np.isfinite(most_mw))
    model.require("hourly_min", low, ">=", least_mw, varies & np.isfinite(least_mw))
