"""What an assessment leaves out or assumes, said with the result."""

from tiestore.adequacy.calendar import REFILLING_GAP_H
from tiestore.adequacy.system import OutageSystem

_LINK_TERMS = ("blocks", "annual_energy_mwh", "min_annual_energy_mwh")


def assessment_notes(sampled: OutageSystem, is_planned: bool) -> list[str]:
    system, hours = sampled.case.system, sampled.hours
    regions = system.regions.values()
    kinds = [kind for region in regions for kind in region.thermal]
    ignored = ["ramps", "commitment", "lowest outputs", "reserves", "prices"]
    ignored += ["line limits inside a region (network)"] * any(each.network for each in regions)
    rules = {key for each in regions for key in each.rules.model_dump(exclude_none=True)}
    ignored += [f"rules.{key}" for key in sorted(rules)]
    ignored += [
        f"links' {key}" for key in _LINK_TERMS if any(getattr(it, key) for it in system.links)
    ]
    ignored += ["links' least flow"] * any(
        it.min_mw > 0 or it.max_mw < 0 or it.hourly_min_mw for it in system.links
    )
    ignored += ["sales, which give way to load"] * any(each.sales for each in regions)
    has_warranty = any(offer.max_cycles_per_year is not None for _, offer in sampled.stores)
    ignored += ["max_cycles_per_year"] * has_warranty
    ignored += ["extra_functionality"] * bool(system.functions)
    notes = [
        f"Left out: {', '.join(ignored)}. Storage is kept full for shortfalls. A real operator "
        "can lose more."
    ]
    reliable = [
        *(
            f"{name} {kind.name}"
            for name, region in system.regions.items()
            for kind in region.thermal
            if not kind.outage
        ),
        *(f"{name} {offer.name}" for name, offer in sampled.stores if not offer.outage),
        *(
            f"{name} {each.name}"
            for name, it in system.regions.items()
            for each in it.supplies
            if not getattr(each, "outage", None)
        ),
        *(f"link {link.name}" for link in system.links if not link.outage),
    ]
    if not system.has_outages:
        notes.append(
            "Nothing has an `outage`, so nothing fails: these are the exact losses of one pass "
            "over the history."
        )
    elif reliable:
        more = f" and {len(reliable) - 8} more" * (len(reliable) > 8)
        notes.append(f"Taken never to fail: {', '.join(reliable[:8])}{more}.")
    if any(region.hydro for region in regions):
        notes.append("Hydro keeps each year's water for shortfalls and for refilling storage.")
    offered = any(it.candidate for it in kinds) or any(it.candidate for it in system.links)
    if not is_planned and (offered or any(each.candidates.offered for each in regions)):
        notes.append("No candidate is built. Name a sizing to include what it adds.")
    if not is_planned and any(offer.ageing for _, offer in sampled.stores):
        notes.append(
            "Storage has the capacity that calendar fade leaves in `ageing.year`. Fade from cycles "
            "needs a schedule, so name a plan or sizing to count it."
        )
    if gaps := int((~hours.follows).sum()):
        notes.append(
            f"History has {gaps} gap(s). Outages run on through them; storage stands still, or is "
            f"full after {REFILLING_GAP_H} hours or more."
        )
    if len(hours.year_weight) == 1 and system.has_outages:
        notes.append(
            "Standard errors cover the outages alone. One year of weather is thin, and another "
            "may differ by far more."
        )
    return notes
