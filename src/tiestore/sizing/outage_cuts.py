"""The cuts from sampled outages, in the columns that all blocks share."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from tiestore.adequacy.system import Measure
from tiestore.model import storage
from tiestore.model.investments import AMOUNTS, slots
from tiestore.model.terms import Terms
from tiestore.results.investments import storage_offers
from tiestore.sizing.benders.timeline import Timeline
from tiestore.sizing.outages import Outages
from tiestore.solve.stacked import Stage

_CAP_TOLERANCE, _FINAL_CAP_TOLERANCE = 5e-3, 1e-7
# The cost counts whatever the cuts miss, so they only have to keep the search on its way.
_PRICED_TOLERANCE = 0.03
_WHOLE = 1e-6


class OutageCuts:
    """Of every stage that counts outages; the others have None."""

    def __init__(self, outages: Sequence[Outages | None], timeline: Timeline) -> None:
        pairs = zip(outages, timeline.stages, strict=True)
        self._stages = [_StageCuts(own, timeline, stage) for own, stage in pairs if own]
        self._rows: list[tuple[np.ndarray, float]] = []
        self._counts = [0] * len(self._stages)

    def points(self, shared: np.ndarray) -> list[np.ndarray]:
        return [each.point(shared) for each in self._stages]

    def rows(self, first: int) -> list[tuple[np.ndarray, float]]:
        for number, each in enumerate(self._stages):
            self._rows += (new := each.rows(self._counts[number]))
            self._counts[number] += len(new)
        return self._rows[first:]

    def limit(self, upper: np.ndarray) -> None:
        for each in self._stages:
            each.limit(upper)

    def accepts(self, shared: np.ndarray, is_final: bool) -> bool:
        return not [each for each in self._stages if not each.accepts(shared, is_final)]

    def mend(self, solution: np.ndarray) -> None:
        for each in self._stages:
            each.mend(solution)

    def tighten(self, shared: np.ndarray, slack: float) -> bool:
        return bool([each for each in self._stages if each.tighten(shared, slack)])


class _StageCuts:
    def __init__(self, outages: Outages, timeline: Timeline, stage: Stage) -> None:
        self.outages, self.timeline, self.stage = outages, timeline, stage
        layout, self._of = stage.layout, partial(timeline.of_stage, stage)
        self.to_point = np.array([self._row(self._size(key)) for key in outages.intact.keys])
        self.loss = int(np.searchsorted(timeline.shared, self._of("outage_loss"))[0])
        self.per_unit_mwh = layout.unit_mw * layout.model.hours_a_year

    def point(self, shared: np.ndarray) -> np.ndarray:
        return self.to_point @ shared

    def rows(self, first: int) -> list[tuple[np.ndarray, float]]:
        rows = []
        for cut in self.outages.cuts[first:]:
            coefficients = -cut.slope @ self.to_point
            coefficients[self.loss] = self.per_unit_mwh
            # A standard's loss is tiny beside the load, and must not drown in the tolerances.
            scale = max(min(cut.value, self.outages.cap_mwh) / 1000, 1e-9 * self.per_unit_mwh)
            rows.append((coefficients / scale, (cut.value - cut.slope @ cut.point) / scale))
        return rows

    def limit(self, upper: np.ndarray) -> None:
        upper[self.loss] = self.outages.cap_mwh / self.per_unit_mwh

    def accepts(self, shared: np.ndarray, is_final: bool) -> bool:
        outages, known = self.outages, len(self.outages.cuts)
        loss_mwh = outages.cut_at(self.point(shared)).value
        if len(outages.cuts) == known:
            return True
        tolerance = _FINAL_CAP_TOLERANCE if is_final else _CAP_TOLERANCE
        missed_mwh = loss_mwh - shared[self.loss] * self.per_unit_mwh
        return loss_mwh <= outages.cap_mwh * (1 + tolerance) and (
            not outages.price
            or missed_mwh <= _PRICED_TOLERANCE * (loss_mwh - outages.unavoidable_mwh)
        )

    def mend(self, solution: np.ndarray) -> None:
        timeline, outages = self.timeline, self.outages
        if not outages.price:
            return
        loss = outages.least_loss(self.point(solution[timeline.shared])) / self.per_unit_mwh
        lost = solution[self._of("lost")].sum() / timeline.stage_hours
        solution[self._of("outage_loss")] = loss
        solution[self._of("outage_beyond")] = max(loss - lost * outages.may_overlap, 0)

    def tighten(self, shared: np.ndarray, slack: float) -> bool:
        point, one_more = self._rounded_up(shared)
        return self.outages.tighten(point, slack, [point + step for step in one_more])

    def _rounded_up(self, shared: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
        """The point with whole units and modules, and what one more of each kind would add to it.

        Part of a unit saves energy, but no hour or day.
        """
        point, keys, one_more = self.point(shared), self.outages.intact.keys, []
        each = np.eye(len(keys))
        for kind in dict.fromkeys(key.of for key in keys if key.what == "unit"):
            own = [place for place, key in enumerate(keys) if key.of == kind]
            point[own] = np.arange(len(own)) < point[own].sum() - _WHOLE
            one_more += [each[place] for place in own if not point[place]][:1]
        model = self.stage.layout.model
        for store, offer in storage_offers(model.system).items():
            modules = self._row(slots(model)[store].of(model, model["modules"])) @ shared
            module = offer.module_mwh * (
                each[keys.index(Measure("usable_mwh", store))] * (1 - offer.min_level)
                + each[keys.index(Measure("power_mw", store))] / offer.durations_h[1]
            )
            whole = np.ceil(modules - _WHOLE)
            point += max(whole - modules, 0) * module
            one_more += [module] if whole < offer.max_modules else []
        return point, one_more

    def _row(self, terms: Terms) -> np.ndarray:
        return self.timeline.on_shared(self.stage, terms)

    def _size(self, measure: Measure) -> Terms:
        model, key = self.stage.layout.model, measure.of
        if isinstance(key, str):
            return Terms()
        size = model[AMOUNTS[key.kind]]
        if measure.what == "usable_mwh":
            floor = storage.installed_mwh(model) * storage.of_stores(model, lambda o: o.min_level)
            size = model["capacity"] - floor
        elif measure.what == "power_mw":
            size = storage.installed_mw(model)
        elif measure.what == "unit":
            is_unit = model.by("unit", np.arange(model.sizes["unit"]) == measure.number)
            size = model["unit_built"] * is_unit
        elif measure.what == "growth":
            installed_mw = model.system.regions[key.place].candidates.offered[key.kind].installed_mw
            assert installed_mw is not None
            size = size * (1 / installed_mw)
        return slots(model)[key].of(model, size)
