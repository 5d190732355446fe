"""What a link loses, whichever way it flows."""

from collections.abc import Mapping
from typing import Any

from tiestore.model.builder import Builder
from tiestore.model.link import flow_range_mw, most_shared_mw, of_links
from tiestore.model.supply import is_sale

STATES = ("scheduled", "up", "down")


def state_flows(values: Mapping[str, Any] | Builder) -> dict[str, Any]:
    """The flow as scheduled, with the upward reserve called, and with the downward."""
    flow = values["flow"]
    return {
        "scheduled": flow,
        "up": flow + values["shared_up"],
        "down": flow - values["shared_down"],
    }


def add_losses(model: Builder) -> None:
    """With f the flow at the end that sends, and back = max(0, −f), in each of the three states:

    ``to`` gains (1 − loss)·f − loss·back        ``from`` gains −f − loss·back

    A larger ``back`` would be a flow both ways, which burns energy. With z = 1 for reverse flow:

    −f ≤ back ≤ most_back·z        back + f ≤ most_forward·(1 − z)
    """
    sharing = model.system.planning.sharing if model.formulation.reserves else "none"
    lossy = of_links(model, lambda link: link.loss > 0) > 0
    for state, flow in state_flows(model).items():
        lowest_mw, highest_mw = flow_range_mw(model)
        if state != "scheduled" and sharing == "unlimited":
            beyond_mw = most_shared_mw(model, state)
            lowest_mw, highest_mw = lowest_mw - beyond_mw, highest_mw + beyond_mw
        turns = lossy & (lowest_mw < 0) & (state == "scheduled" or sharing != "none")
        back_mw, forward_mw = (-lowest_mw).clip(min=0), highest_mw.clip(min=0)
        back = model.hourly(f"back_{state}", "link", where=turns)
        reverse = model.hourly(f"reverse_{state}", "link", upper=1, integer=True, where=turns)
        model.require(f"loss_{state}_back", back + flow, ">=", where=turns)
        model.require(f"loss_{state}_reverse", back - reverse * back_mw, "<=", where=turns)
        model.require(
            f"loss_{state}_forward", back + flow + reverse * forward_mw, "<=", forward_mw, turns
        )


def add_absorption(model: Builder) -> None:
    """What arrives must go somewhere. This holds for a flow one way, and cuts off most of both:

    (1 − loss)·sent ≤ load + sales + charge + surplus + all that the region's other links can take
    """
    lowest_mw, highest_mw = flow_range_mw(model)
    turns = (of_links(model, lambda link: link.loss) > 0) & (lowest_mw < 0)
    if not turns.values.any():
        return
    enters = model.in_region("link", (link.target for link in model.links))
    leaves = model.in_region("link", (link.source for link in model.links))
    can_take_mw = leaves * highest_mw.clip(min=0) - enters * lowest_mw.clip(max=0)
    room_mw = model.given("load_mw").clip(min=0) + can_take_mw.sum("link") - can_take_mw
    stores = model.in_region("store", (store.region for store in model.stores))
    sinks = (model["charge"] * stores).sum("store") + model["energy_surplus"]
    buyers = model.in_region("supply", (name for name, _ in model.supplies)) * is_sale(model.system)
    sinks -= (model["supplied"] * buyers).sum("supply")
    back, arriving = model["back_scheduled"], 1 - of_links(model, lambda link: link.loss)
    for way, sent, end in (("forward", back + model["flow"], enters), ("back", back, leaves)):
        absorbed = sent * arriving - (sinks * end).sum("region")
        model.require(f"loss_{way}_absorbed", absorbed, "<=", (room_mw * end).sum("region"), turns)
