"""The figures that an approval asks for."""

from tiestore.report.pages.facts import range_fact, scaled_fact, share_fact
from tiestore.report.pages.parts import Part, Strip
from tiestore.results.answer import Answer

_ENERGY = ("MWh", "GWh", "TWh")


def approval_strip(answer: Answer) -> list[Part]:
    """Shares are of the regions that export, since those are what an approval judges."""
    if not (approval := answer.evaluation.approval):
        return []
    bases, facts = [approval.regions[name] for name in approval.bases], []
    if links := approval.links.values():
        reverse = scaled_fact("Reverse flow", approval.reverse_mwh, _ENERGY)
        facts += [
            scaled_fact("Delivered", approval.delivered_mwh, _ENERGY),
            *[reverse] * bool(round(approval.reverse_mwh)),
            range_fact("Link hours", [link.link_hours or 0 for link in links], "h"),
            scaled_fact("Link losses", approval.loss_mwh, _ENERGY),
        ]
    if offered_mwh := sum(year.wind_and_pv_mwh for year in bases):
        curtailed_mwh = sum(year.curtailed_mwh for year in bases)
        facts.append(share_fact("Curtailed", curtailed_mwh / offered_mwh))
    if generated_mwh := sum(year.generated_mwh for year in bases):
        renewable_mwh = sum(year.renewable_mwh for year in bases)
        facts.append(share_fact("Renewable", renewable_mwh / generated_mwh))
    if co2_t := sum(year.co2_t for year in bases):
        facts.append(scaled_fact("CO2", co2_t, ("t", "kt", "Mt")))
    cycles = [each for year in bases for each in year.storage_cycles.values() if each is not None]
    if cycles:
        facts.append(range_fact("Storage cycles", cycles))
    return [Strip(f"For approval: a year at {place_name(approval.bases)}", facts)]


def place_name(regions: list[str]) -> str:
    return " and ".join(regions) if len(regions) < 3 else f"{len(regions)} regions"
