"""Yearly rules, steered by prices that follow how far behind its pro-rata share each one is."""

from collections.abc import Iterable, Mapping

import numpy as np

from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.model.builder import Builder
from tiestore.schema.supply import Hydro
from tiestore.simulate.custom import STEERED, Owed
from tiestore.simulate.priorities import Priorities

# Being this many days' room behind raises a price by one dear MWh. A small change of price can
# turn a whole day round, so it takes patience, but less while the price is first being found.
_PATIENT_DAYS = 30.0
_SETTLING = 3.0
# A link may be off its pro-rata energy by what this share of its range makes up in the time left.
_CORRIDOR_SHARE = 0.06
_MOST_TIMES_DEAR = 10.0
# The share of a region's output by which prices can be expected to move a rule on shares.
_SHARE_ROOM = 0.25
_MARGIN_DAYS = 1.5
_CLOSING_H, _CLOSING_EVERY_H = 48, 4


class Accounts:
    """Each rule owes, in each hour, a weighted sum of what was done, plus a constant."""

    def __init__(self, model: Builder, hours: int, custom: Iterable[Owed] = ()) -> None:
        self.hours, self._regions = hours, model.regions
        self._sizes = {name: model.sizes[dim] for name, dim in STEERED.items()}
        self._sizes["renewable"] = len(model.regions)
        self._rules: list[tuple[dict[str, np.ndarray], float, float, bool]] = []
        self._add_contracts(model)
        contracts = len(self._rules)
        self._add_water(model)
        self._add_shares(model)
        self._rules += [(weights, mw, 0, is_exact) for weights, mw, is_exact in custom]
        count = len(self._rules)
        self._has_corridor = np.arange(count) < contracts
        self._weights = {
            name: np.reshape(
                [rule[0].get(name, np.zeros(size)) for rule in self._rules], (count, size)
            )
            for name, size in self._sizes.items()
        }
        self._constant_mw, self._room_mw, self._is_exact = (
            np.array([rule[part] for rule in self._rules]) for part in (1, 2, 3)
        )
        self._settled = np.zeros(count)

    def is_due(self, now: int) -> bool:
        """Prices are set once a day, and more often as the accounts close."""
        is_closing = bool(self._rules) and self.hours - now <= _CLOSING_H
        return now % (_CLOSING_EVERY_H if is_closing else 24) == 0

    def prices(
        self, now: int, done_mwh: Mapping[str, np.ndarray], priorities: Priorities
    ) -> dict[str, np.ndarray]:
        """``done_mwh`` sums each steered variable and ``renewable`` over past hours."""
        if not self._rules or not now:
            return {}
        owed_mwh = sum(each @ done_mwh[name] for name, each in self._weights.items())
        turnover_mwh = sum(
            (each != 0) @ abs(done_mwh[name]) for name, each in self._weights.items()
        )
        room_mw = np.where(self._room_mw > 0, self._room_mw, _SHARE_ROOM * turnover_mwh / now)
        behind_days = (owed_mwh + self._constant_mw * now) / (24 * np.maximum(room_mw, 1e-12))
        # A rule that may be beaten is aimed a little beyond, since the last days may go badly.
        behind_days += ~self._is_exact * _MARGIN_DAYS * min(1, self.hours / HOURS_A_YEAR) ** 0.5
        days_left = (self.hours - now) / 24
        patience = min(_PATIENT_DAYS, 3 + now / 48, max(self.hours / 24 / 10, 1))
        # A link's corridor closes its account. Other rules have only their price.
        closing = min(patience, max(days_left / 5, 1), days_left / 2)
        patience_days = np.where(self._has_corridor, patience, closing)
        most = min(_MOST_TIMES_DEAR * priorities.dear, priorities.lost / 4)
        prices = self._settled + priorities.dear * behind_days / patience_days
        prices = prices.clip(-most * self._is_exact, most)
        if now % 24 == 0:
            self._settled += (prices - self._settled) / (_SETTLING * patience_days)
        return {name: prices @ self._weights[name] for name in STEERED}

    def corridor_mwh(self, hours: int) -> tuple[np.ndarray, np.ndarray]:
        """By link: the least and the most that it should have carried after so many hours."""
        room_mwh = _CORRIDOR_SHARE * self._range_mw * (self.hours - hours)
        return self._least_mw * hours - room_mwh, self._most_mw * hours + room_mwh

    def _add_contracts(self, model: Builder) -> None:
        count = len(model.links)
        self._least_mw, self._most_mw = np.full(count, -np.inf), np.full(count, np.inf)
        self._range_mw = np.array([link.max_mw - link.min_mw for link in model.links])
        for index, link in enumerate(model.links):
            is_exact = link.annual_energy_mwh is not None
            mwh = link.annual_energy_mwh if is_exact else link.min_annual_energy_mwh
            if mwh is not None and link.max_mw > link.min_mw:
                mean_mw, own = mwh / HOURS_A_YEAR, np.eye(count)[index]
                self._rules.append(({"flow": -own}, mean_mw, self._range_mw[index] / 4, is_exact))
                # A least energy is aimed two hours' range beyond, for the last hours' errors.
                self._least_mw[index] = (
                    mean_mw + (not is_exact) * 2 * self._range_mw[index] / self.hours
                )
                self._most_mw[index] = mean_mw if is_exact else np.inf
        self.has_contract = bool(np.isfinite(self._least_mw).any())

    def _add_water(self, model: Builder) -> None:
        self.water_mwh = np.full(len(model.supplies), np.inf)
        """The most that each supply may give over all the hours."""
        for index, (_, plant) in enumerate(model.supplies):
            if isinstance(plant, Hydro) and plant.max_mw > plant.min_mw:
                own, mean_mw = (
                    np.eye(len(model.supplies))[index],
                    plant.annual_energy_mwh / HOURS_A_YEAR,
                )
                self._rules.append(
                    ({"supplied": own}, -mean_mw, (plant.max_mw - plant.min_mw) / 4, False)
                )
                self.water_mwh[index] = mean_mw * self.hours

    def _add_shares(self, model: Builder) -> None:
        is_green = np.array([supply.renewable for _, supply in model.supplies])
        for name, own in zip(model.regions, np.eye(len(model.regions)), strict=True):
            rules = model.system.regions[name].rules
            if (most := rules.max_curtailed_share) is not None:
                self._rules.append(
                    ({"curtailed": own, "renewable": -max(most, 1e-12) * own}, 0, 0, False)
                )
            if (least := rules.min_renewable_share) is not None:
                supplies = np.array([region == name for region, _ in model.supplies])
                weights = {
                    "curtailed": (1 - least) * own,
                    "renewable": (least - 1) * own,
                    "supplied": supplies * (least - is_green),
                    "output": least * np.array([pool.region == name for pool in model.pools]),
                }
                self._rules.append((weights, 0, 0, False))
