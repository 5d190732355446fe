"""The ways in which sizes can be changed: each is a line through them, measured in steps."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tiestore.formats.case import Case
from tiestore.model.assets import make_stores
from tiestore.results.investments import CandidateOffer, Investment, Kind, Size, candidate_offers
from tiestore.results.sizes import Sizes
from tiestore.verify.custom import broken_size_rules

STEP_SHARE = 0.25
"""Of what is built. Wide, so that the difference between two replays is more than chance."""
_STANDING_SHARE = 0.05
"""The least step of wind, PV or link MW, as a share of what exists."""
_HALVINGS = 8
_NONE = 0.01
"""Of a module."""


@dataclass(frozen=True)
class Move:
    name: str
    at: Callable[[float], Sizes]


def within_size_rules(case: Case, move: Move) -> Move:
    """A step that would break a custom constraint on sizes goes only as far as that allows."""

    def at(steps: float) -> Sizes:
        if not broken_size_rules(case, sizes := move.at(steps)):
            return sizes
        kept, broken = 0.0, steps
        for _ in range(_HALVINGS):
            middle = (kept + broken) / 2
            is_broken = broken_size_rules(case, move.at(middle))
            kept, broken = (kept, middle) if is_broken else (middle, broken)
        return move.at(kept)

    return replace(move, at=at)


def same_sizes(one: Sizes, other: Sizes) -> bool:
    return all(one.amount(key) == other.amount(key) for key in {*one, *other}) and all(
        np.isclose(size.power_mw, other.storage[key].power_mw, atol=0)
        for key, size in one.storage.items()
    )


class Moves:
    def __init__(self, case: Case, origin: Sizes, needed_mwh: float = 0.0) -> None:
        """A step is a share of the storage at the origin, or of ``needed_mwh`` if that is more."""
        self.system, self.origin = case.system, origin
        stores = make_stores(case.system)
        self.keys = [Investment(Kind.STORAGE, store.region, store.offer.name) for store in stores]
        self.offers = [store.offer for store in stores]
        self.module_mwh = np.array([offer.module_mwh for offer in self.offers])
        self.most = np.array([offer.max_modules for offer in self.offers])
        self.fewest = np.array([offer.min_modules for offer in self.offers])
        self.energy_mwh = np.array([origin[key].energy_mwh for key in self.keys])
        self.is_free = self.most > self.fewest
        smallest_mwh = min(self.module_mwh[self.is_free], default=0.0)
        usual_mwh = max(self.energy_mwh.sum(), needed_mwh)
        self.step_mwh = float(max(STEP_SHARE * usual_mwh, smallest_mwh))

    @property
    def total(self) -> Move:
        return Move(
            "total", lambda steps: self.with_total(self.energy_mwh.sum() + steps * self.step_mwh)
        )

    def to_meet_rules(self) -> list[Move]:
        """Besides the total, and the likeliest first."""
        offers = candidate_offers(self.system).values()
        return [*map(self._more_of, offers), *self._of_storage(adds=True)]

    def to_save(self, shortfall_cost: float) -> list[Move]:
        """Wind, PV and links gain nothing from forecast errors. A unit does by what it serves."""
        units = [
            self._more_of(offer)
            for key, offer in candidate_offers(self.system).items()
            if key.is_counted
            and self.system.economics.yearly_per_mw(offer.terms) * offer.mw_each < shortfall_cost
        ]
        return units + self._of_storage(adds=False)

    def _more_of(self, offer: CandidateOffer) -> Move:
        key = offer.investment
        step = STEP_SHARE * self.origin.amount(key)
        if key.is_counted:
            step = max(1, round(step))
        else:
            links_mw = {link.name: link.max_mw for link in self.system.links}
            regions = self.system.regions
            existing_mw = (
                links_mw[key.place]
                if key.kind == Kind.LINK
                else regions[key.place].candidates.offered[key.kind].installed_mw
            )
            step = max(step, _STANDING_SHARE * (existing_mw or offer.most))
        return Move(f"more {key.label}", partial(self._added, offer, step))

    def _of_storage(self, adds: bool) -> list[Move]:
        moves = []
        if any(offer.has_free_duration for offer in self.offers):
            moves.append(Move("more power", self._with_power))
        # The largest store has had its turn as the total grew.
        by_size = np.argsort(self.energy_mwh, kind="stable")
        for index in by_size[self.is_free[by_size]][:-1]:
            name = self.keys[index].label
            shift = partial(self._towards, index, not adds)
            moves.append(Move(f"{'more' if adds else 'shift to'} {name}", shift))
        return moves

    def with_total(self, mwh: float) -> Sizes:
        """Split as at the origin; what that cannot place goes to each region's cheapest MWh."""
        weights = self.energy_mwh * self.is_free
        return self._with_energy(
            self._spread(mwh, weights / (weights.sum() or 1) + 1e-6 * self._cheapest())
        )

    def _cheapest(self) -> np.ndarray:
        economics = self.system.economics
        prices = [
            economics.annuity_over(each.life_years)
            * (each.energy_cost_per_mwh + each.power_cost_per_mw / each.durations_h[1])
            if free
            else np.inf
            for each, free in zip(self.offers, self.is_free, strict=True)
        ]
        regions = np.array([key.place for key in self.keys])
        lowest = [np.array(prices)[regions == region].min() for region in regions]
        return np.where(np.equal(prices, lowest), 1.0, 1e-6)

    def _spread(self, mwh: float, weights: np.ndarray) -> np.ndarray:
        """MWh in proportion to ``weights``, as far as each technology's limits allow."""
        low, high = self.fewest * self.module_mwh, self.most * self.module_mwh
        if not len(weights):
            return low
        scales = np.sort(np.r_[low / weights, high / weights])
        totals = np.clip(scales[:, None] * weights, low, high).sum(axis=1)
        return np.clip(np.interp(min(mwh, totals[-1]), totals, scales) * weights, low, high)

    def _with_energy(self, energy_mwh: np.ndarray, power_factor: float = 1.0) -> Sizes:
        """In whole modules, the largest first; each passes on what rounding left over.

        That brings in a technology that was to have none only if nothing else has moved.
        """
        storage, carried_mwh, has_moved = {}, 0.0, False
        for index in np.lexsort((energy_mwh, -self.module_mwh)):
            key, offer, before = (
                self.keys[index],
                self.offers[index],
                self.origin[self.keys[index]],
            )
            is_left_out = has_moved and energy_mwh[index] < _NONE * offer.module_mwh
            wanted_mwh = energy_mwh[index] + carried_mwh * (not is_left_out)
            modules = int(
                np.clip(
                    np.floor(wanted_mwh / offer.module_mwh + 0.5),
                    self.fewest[index],
                    self.most[index],
                )
            )
            carried_mwh += energy_mwh[index] - modules * offer.module_mwh
            has_moved |= modules != before.count
            duration_h = float(np.sqrt(np.prod(offer.durations_h)))
            if before.power_mw:
                duration_h = before.energy_mwh / before.power_mw
            power_mw = modules * offer.module_mwh / duration_h * power_factor
            storage[key] = Size.of_storage(
                offer, modules, modules * offer.module_mwh / (power_mw or 1)
            )
        return self.origin.changed(storage)

    def _with_power(self, steps: float) -> Sizes:
        return self._with_energy(self.energy_mwh, (1 + STEP_SHARE) ** steps)

    def _towards(self, index: int, takes_from_others: bool, steps: float) -> Sizes:
        energy_mwh, is_other = self.energy_mwh.copy(), np.arange(len(self.keys)) != index
        step_mwh = max(self.step_mwh, self.module_mwh[index])
        moved_mwh = min(
            max(steps, 0) * step_mwh, self.most[index] * self.module_mwh[index] - energy_mwh[index]
        )
        spare_mwh = (energy_mwh - self.fewest * self.module_mwh) * is_other
        if takes_from_others:
            moved_mwh = min(moved_mwh, spare_mwh.sum())
            energy_mwh -= moved_mwh * spare_mwh / (spare_mwh.sum() or 1)
        energy_mwh[index] += moved_mwh
        return self._with_energy(energy_mwh)

    def _added(self, offer: CandidateOffer, step: float, steps: float) -> Sizes:
        amount = min(self.origin.amount(offer.investment) + max(steps, 0) * step, offer.most)
        return self.origin.changed({offer.investment: offer.size(amount)})
