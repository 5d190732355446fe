"""From sums over samples to yearly indices and tables, each figure with its standard error."""

from typing import Any

import numpy as np
import pandas as pd

from tiestore.adequacy import tally as at
from tiestore.adequacy.arrays import SystemArrays
from tiestore.adequacy.system import OutageSystem
from tiestore.adequacy.tally import COUNT, DEPTH, HOURS, INDICES, MWH, Tally, mean_and_error

WORST_SHARE = 0.05
CONFIDENCE = 0.95
_BINS_A_ROW = 8


class Indices:
    def __init__(self, system: OutageSystem, fleet: SystemArrays, tally: Tally) -> None:
        self.system, self.fleet = system, fleet
        self.counts, self.samples = tally.counts(), tally.samples
        self.unit = np.ones(4)
        self.unit[[MWH, DEPTH]] = system.scale_mw
        figures = mean_and_error(self.counts.sums, self.counts.squares, self.samples)
        self.mean, self.error = (each * self.unit * system.weight for each in figures)
        self.years = self.samples * len(fleet.hours.year_weight)

    def summary(self) -> dict[str, Any]:
        names, alone_mw = self.system.regions, self._short_at_worst_mw()
        regions = {
            name: self._of_row(at.REGIONS + index, alone_mw[index], self.system.load_mwh[index])
            for index, name in enumerate(names)
        }
        return self._of_row(at.ALL, alone_mw.sum(axis=0), self.system.load_mwh.sum()) | {
            "regions": regions,
            "events": self._events(),
            "worst_years": self._worst_years(),
            "pole_out": self._pole_out(),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        months, clock = np.arange(1, 13), np.arange(24)
        hours, stamps = self.fleet.hours, self.system.case.days["stamp"].values
        starts = np.flatnonzero(np.diff(hours.year, prepend=-1))
        years = self._table(at.REGIONS + self.fleet.regions, first_hour=stamps[starts])
        years.iloc[:, 1:] = years.iloc[:, 1:].mul(hours.year_weight / self.system.weight, axis=0)
        is_seen = np.zeros((12, 24), bool)
        is_seen[hours.month, hours.clock] = True
        cells = self._table(at.CELLS, None, month=months.repeat(24), hour=np.tile(clock, 12))
        return {
            "months": _where_seen(self._table(at.MONTHS, month=months), is_seen.any(axis=1)),
            "hours_of_day": _where_seen(
                self._table(at.CLOCK, None, hour=clock), is_seen.any(axis=0)
            ),
            "months_by_hour": _where_seen(cells, is_seen.ravel()),
            "weather_years": years,
            "events": self._event_table(),
            "years": self._year_table(),
        }

    def _short_at_worst_mw(self) -> np.ndarray:
        """By (region, hour): with every unit out that can be, and no link, hydro or storage."""
        fleet = self.fleet
        if not len(fleet.parts.row):
            return np.zeros_like(self.system.load_mw)
        failing_mw = np.bincount(fleet.parts.row, fleet.parts.amount, len(fleet.all_working))
        short_mw = (failing_mw[:, None] - fleet.all_working)[: fleet.regions]
        return short_mw * (short_mw > fleet.tiny_mw)

    def _of_row(self, row: int, at_worst_mw: np.ndarray, load_mwh: float) -> dict[str, float]:
        figures: dict[str, Any] = {}
        for name, column in INDICES.items():
            figures |= {name: self.mean[row, column], f"{name}_se": self.error[row, column]}
        if not figures["lolh"] and at_worst_mw.any():
            # The chance of a sample with a loss is below this, and none loses more than the worst.
            chance = -np.expm1(np.log(1 - CONFIDENCE) / self.samples)
            is_short = at_worst_mw > 0
            days = len(np.unique(self.fleet.hours.day[is_short]))
            for name, most in zip(INDICES, (is_short.sum(), days, at_worst_mw.sum()), strict=True):
                figures[f"{name}_upper"] = chance * most * self.system.weight
                figures[f"{name}_se"] = most * self.system.weight / self.samples
        shares = {
            name.replace("_mwh", "_share"): value / load_mwh if load_mwh else 0.0
            for name, value in figures.items()
            if "_mwh" in name
        }
        return {name: float(value) for name, value in (figures | shares).items()}

    def _ratio(self, name: str, top: tuple[int, int], bottom: tuple[int, int]) -> dict[str, Any]:
        """Of two sums, each named by row and column. Its error is by the delta method."""
        sums, products = self.counts.sums, self.counts.products
        if not sums[bottom]:
            return {name: None, f"{name}_se": None}
        ratio, places = (
            sums[top] / sums[bottom],
            [4 * row + column for row, column in (top, bottom)],
        )
        weights, among = np.array([1, -ratio]), products[np.ix_(places, places)]
        spread = weights @ among @ weights
        spread *= (spread > 1e-12 * among[0, 0]) * self.samples / max(self.samples - 1, 1)
        unit = self.unit[top[1]] / self.unit[bottom[1]]
        error = np.sqrt(abs(spread)) / sums[bottom]
        return {name: float(ratio * unit), f"{name}_se": float(error * unit)}

    def _events(self) -> dict[str, Any]:
        count = at.EVENTS, COUNT
        found = {"per_year": float(self.mean[count]), "per_year_se": float(self.error[count])}
        for name, column in (("length_h", HOURS), ("depth_mw", DEPTH), ("energy_mwh", MWH)):
            found |= self._ratio(f"mean_{name}", (at.EVENTS, column), count)
            found[f"most_{name}"] = float(self.counts.extremes[column] * self.unit[column])
        return found

    def _pole_out(self) -> dict[str, Any]:
        working = [(1 - it.outage.rate) ** it.poles for it in self.system.links if it.outage]
        return (
            {"share_of_time": float(1 - np.prod(working))}
            | self._ratio("share_of_eue", (at.POLE_OUT, MWH), (at.ALL, MWH))
            | self._ratio("share_of_lolh", (at.POLE_OUT, HOURS), (at.ALL, HOURS))
        )

    def _worst_years(self) -> dict[str, Any]:
        """The mean of the years that lose most energy.

        With y a year's figure and m its mean where the worst years begin, the error is that of the
        mean of (y − m)/share over the worst years and 0 over the rest.
        """
        sums, squares = self.counts.years[::-1].transpose(1, 0, 2)
        count, wanted = sums[:, DEPTH], WORST_SHARE * self.years

        def taken(years: float) -> np.ndarray:
            """The share of each bin that is among that many of the worst years."""
            return ((years - np.cumsum(count) + count) / count.clip(min=1)).clip(0, 1)

        worst = taken(wanted)
        edge = (taken(1.1 * wanted) - taken(0.9 * wanted)) @ sums / (0.2 * wanted)
        beyond = worst @ sums - edge * (worst @ count)
        squared = worst @ squares - 2 * edge * (worst @ sums) + edge**2 * (worst @ count)
        errors = mean_and_error(beyond, squared, self.years)[1] / WORST_SHARE
        found = {"share": WORST_SHARE}
        for name, column in INDICES.items():
            found[name] = float(worst @ sums[:, column] / wanted * self.unit[column])
            is_sampled = len(self.fleet.parts.row) > 0
            found[f"{name}_se"] = float(errors[column] * self.unit[column] * is_sampled)
        return found

    def _table(self, first: int, count: str | None = "lole_days", **keys: Any) -> pd.DataFrame:
        table = pd.DataFrame(keys)
        rows = first + np.arange(len(table))
        for name, column in (("lolh", HOURS), (count, COUNT), ("eue_mwh", MWH)):
            if name:
                table[name], table[f"{name}_se"] = self.mean[rows, column], self.error[rows, column]
        return table

    def _event_table(self) -> pd.DataFrame:
        depths_mw = np.array(at.DEPTH_SHARES) * self.system.scale_mw
        kinds = ((at.LENGTHS, "length_h", at.LENGTHS_H), (at.DEPTHS, "depth_mw", depths_mw))
        parts = [
            self._table(first, "events", by=by, above=np.r_[0, edges], up_to=np.r_[edges, np.nan])
            for first, by, edges in kinds
        ]
        return pd.concat(parts, ignore_index=True)

    def _year_table(self) -> pd.DataFrame:
        """The share of years that lose at least each amount."""
        count = self.counts.years[:, 0, DEPTH].reshape(-1, _BINS_A_ROW).sum(axis=1)
        share = np.cumsum(count[::-1])[::-1] / self.years
        octaves = at.LOWEST_OCTAVE + np.arange(len(count)) * _BINS_A_ROW / at.BINS_AN_OCTAVE
        error = np.sqrt(share * (1 - share) / self.years) * (len(self.fleet.parts.row) > 0)
        columns = {"lost_mwh": 2.0**octaves * self.system.scale_mw, "share_of_years": share}
        table = pd.DataFrame(columns | {"share_of_years_se": error})
        return table[(np.cumsum(count) > 0) & (share > 0)].reset_index(drop=True)


def _where_seen(table: pd.DataFrame, is_seen: np.ndarray | np.bool_) -> pd.DataFrame:
    """A time that history lacks has an unknown risk, not none."""
    table.loc[~is_seen, table.columns.difference(["month", "hour"])] = np.nan
    return table
