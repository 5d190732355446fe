"""The levelised cost of what the bases deliver, with the capital of what exists."""

from typing import NamedTuple

from tiestore.results.answer import Answer
from tiestore.results.evaluation import RegionYear
from tiestore.schema.finance import Financing
from tiestore.schema.region import Region
from tiestore.schema.system import System


class Levelised(NamedTuple):
    cost_per_mwh: float
    bases: list[str]
    unpriced_links: list[str]
    """Those from a base that have neither capital nor a tariff, and so are left out."""


def levelised_cost(answer: Answer, system: System, financing: Financing) -> Levelised | None:
    """None unless ``existing_capital`` has an entry for every base in which plant exists."""
    if answer.staging.stages:
        return _over_horizon(answer, system, financing)
    approval, economics = answer.evaluation.approval, system.economics
    if not approval or approval.cost_per_delivered_mwh is None or not approval.served_by_bases_mwh:
        return None
    bases = approval.bases
    links = [link for link in system.links if {link.source, link.target} & set(bases)]
    names = [link.name for link in links]
    given = [it for it in financing.existing_capital if it.region in bases or it.link in names]
    for name in set(bases) - {each.region for each in given}:
        if _has_plant(system.regions[name], approval.regions[name]):
            return None
    capital = sum(
        each.cost * (economics.annuity_over(each.life_years) + each.fixed_om_share)
        for each in given
    )
    lost_mwh = sum(approval.regions[name].lost_mwh for name in bases)
    more = capital - lost_mwh * (economics.lost_load_cost_per_mwh or 0.0)
    priced = {each.link for each in given}
    return Levelised(
        approval.cost_per_delivered_mwh + more / approval.served_by_bases_mwh,
        bases,
        [
            link.name
            for link in links
            if link.max_mw and not link.tariff_per_mwh and link.name not in priced
        ],
    )


def _over_horizon(answer: Answer, system: System, financing: Financing) -> Levelised | None:
    """The present value of the costs, over that of the energy."""
    systems, stages, cost, mwh = system.stage_systems(), answer.stages, 0.0, 0.0
    for each in reversed(answer.staging.stages):
        own = levelised_cost(stages[each.year], systems[each.year], financing)
        if not (own and (approval := stages[each.year].evaluation.approval)):
            return None
        cost += each.weight * approval.served_by_bases_mwh * own.cost_per_mwh
        mwh += each.weight * approval.served_by_bases_mwh
    return own and own._replace(cost_per_mwh=cost / mwh)


def _has_plant(region: Region, year: RegionYear) -> bool:
    """Whose capital no price covers. A market's and a fixed supply's is in their price."""
    offered = region.candidates.offered.values()
    is_all_new = bool(offered) and not any(each.existing_share for each in offered)
    return bool(
        any(kind.count for kind in region.thermal)
        or any(offer.existing_mwh for offer in region.technologies)
        or region.hydro
        or (year.wind_and_pv_mwh and not is_all_new)
    )
