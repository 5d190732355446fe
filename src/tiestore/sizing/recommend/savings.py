"""What one replay saves over another, and whether that is more than chance.

Only differences and the cost of what is built count here, so a cost that no decision touches
changes nothing, and neither does the sign of the total.
"""

from dataclasses import dataclass

import numpy as np

from tiestore.results.investments import Size, candidate_offers, storage_offers
from tiestore.results.sizes import Sizes
from tiestore.schema.storage import Storage
from tiestore.schema.system import System
from tiestore.sizing.recommend.trials import Trial

_WEEK, _FEWEST_WEEKS = 7, 4
# A saving that one week holds has an error as large as itself, however much it is worth. It is
# taken if it is this share of all that could be saved.
_DECISIVE_SHARE = 0.5


@dataclass(frozen=True)
class SavingRule:
    system: System
    least_share: float
    """Of the yearly cost of what is built. With 0, any saving counts."""
    bound: float | None

    def least(self, origin: Trial) -> float:
        """A smaller saving is not worth a change of sizes, however sure it is."""
        return self.least_share * yearly_cost_built(self.system, origin.sizes)

    def needed(self, trial: Trial, origin: Trial) -> float:
        """What ``trial`` must save over ``origin``."""
        if not self.least_share:
            return 0.0
        noise = saving_error(trial, origin) or 0.0
        if self.bound is not None:
            noise = min(noise, _DECISIVE_SHARE * (origin.cost - self.bound))
        return max(noise, self.least(origin))

    def pays(self, trial: Trial, origin: Trial) -> bool:
        return origin.cost - trial.cost > self.needed(trial, origin)


def saving_error(trial: Trial, origin: Trial) -> float | None:
    """The standard error of a year's saving: √n times the deviation of n weeks' savings.

    A history of under four weeks is paired by the day, and one day has no error.
    """
    daily = np.zeros(len(origin.short_mwh))
    ours, theirs = trial.verdict.costs_by_day, origin.verdict.costs_by_day
    for kind in sorted({*ours, *theirs}):
        daily += theirs.get(kind, 0.0) - ours.get(kind, 0.0)
    count = len(daily) // _WEEK if len(daily) >= _FEWEST_WEEKS * _WEEK else len(daily)
    if count < 2:
        return None
    # Days that are left over make some weeks longer, which is no noise.
    weeks = np.array_split(daily - daily.mean(), count)
    return float(np.std([week.sum() for week in weeks], ddof=1) * np.sqrt(count))


def yearly_cost_built(system: System, sizes: Sizes) -> float:
    """Capital and fixed O&M; with nothing built, of the cheapest module or unit on offer."""

    def storage_cost(offer: Storage, size: Size) -> float:
        annuity = system.economics.annuity_over(offer.life_years)
        return annuity * size.price_at(offer) + size.upkeep_at(offer)

    stores = storage_offers(system)
    built = sizes.candidates_cost(system) + sum(
        storage_cost(offer, sizes[key]) for key, offer in stores.items()
    )
    smallest = [
        storage_cost(offer, Size.of_storage(offer, 1, offer.durations_h[1]))
        for offer in stores.values()
        if offer.max_modules
    ] + [
        system.economics.yearly_per_mw(offer.terms) * offer.mw_each
        for offer in candidate_offers(system).values()
    ]
    return built or min(filter(None, smallest), default=0.0)
