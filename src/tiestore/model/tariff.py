"""What a link charges for carrying power."""

from tiestore.model.builder import Builder
from tiestore.model.link import flow_range_mw, of_links


def add_tariff(model: Builder) -> None:
    """cost = tariff·(1 − loss)·|flow|, where |flow| = flow + 2·back and back ≥ max(0, −flow)"""
    price = of_links(model, lambda link: link.tariff_per_mwh * (1 - link.loss))
    lowest_mw, _ = flow_range_mw(model)
    turns = (price > 0) & (lowest_mw < 0)
    back = model.hourly("back_charged", "link", upper=-lowest_mw, where=turns)
    model.require("tariff_back", back + model["flow"], ">=", where=turns)
    model.costs["tariff"] = (model["flow"] + back * 2) * price * model.given("weight")
