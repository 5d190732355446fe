"""What a sizing adds besides storage: its limits and its cost."""

from tiestore.schema.candidates import Candidate
from tiestore.verify.audit import Audit


def check_candidates(audit: Audit) -> None:
    def check(
        region: str, keys: tuple[str, ...], offer: Candidate | None, mw_each: float = 1.0
    ) -> None:
        added, counted = audit.added(*keys), keys[0] == "units"
        limit = getattr(offer, "max_units" if counted else "max_mw", 0)
        if not 0 <= added <= limit + audit.tolerance or (counted and not added.is_integer()):
            audit.violations.append(
                f"summary.json: added.{'.'.join(keys)} is {added:g}, and the case offers "
                f"0 to {limit:g}"
            )
        if offer:
            share = audit.annuity(offer.life_years) + offer.fixed_om_share
            audit.pay(region, "candidates", added * mw_each * offer.cost_per_mw * share)

    for name, region in audit.system.regions.items():
        for kind in region.thermal:
            check(name, ("units", name, kind.name), kind.candidate, kind.max_mw)
        check(name, ("wind_mw", name), region.candidates.wind)
        check(name, ("pv_mw", name), region.candidates.pv)
    for link in audit.system.links:
        check(link.source, ("link_mw", link.name), link.candidate)
