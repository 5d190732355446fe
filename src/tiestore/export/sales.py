"""Sales in PyPSA: generators whose output is negative."""

from tiestore.export.draft import Draft


def add_sales(draft: Draft, region: str) -> None:
    for number, sale in enumerate(draft.system.regions[region].sales):
        name, most_mw = f"{region} sale {sale.name}", draft.series(region, sale.max_mw)
        draft.add(
            "Generator",
            name,
            "sale",
            bus=draft.bus(region, sale.bus),
            marginal_cost=draft.hourly(region, sale.price_per_mwh),
            p_nom=most_mw.max(),
            p_min_pu=-most_mw / (most_mw.max() or 1),
            p_max_pu=0.0,
        )
        key = f"regions.{region}.sales[{number}]"
        may_lose = draft.system.may_lose_load and draft.series(region, "load_mw").any()
        draft.leave_out("the rule against selling while load is lost", key, may_lose)
        draft.leave_to_rules("obligations", key, sale.obligations)
        draft.obligations += [{"sale": name, **each.model_dump()} for each in sale.obligations]
