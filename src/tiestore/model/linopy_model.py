"""A case's whole model in linopy, in MW, MWh and currency a year."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import linopy
import numpy as np
import xarray as xr
from linopy.constants import TERM_DIM
from scipy.sparse import csr_array

from tiestore.errors import InputError
from tiestore.formats.additions import USABLE
from tiestore.formats.case import Case
from tiestore.model import storage
from tiestore.model.build import HISTORY, HISTORY_FORMULATION, build_model
from tiestore.model.builder import Builder, Formulation, Line
from tiestore.model.candidates import RENEWABLES
from tiestore.model.functionality import apply_functionality
from tiestore.model.labels import Labels
from tiestore.model.terms import Terms, total
from tiestore.schema.candidates import Candidate
from tiestore.schema.outages import NO_FREQUENCY_LIMITS
from tiestore.schema.unused import keys_for_history_only

log = logging.getLogger(__name__)

# The share of solver.gap by which a history's cost curves may lie under their convex hull.
_CURVE_SHARE = 0.1


def to_linopy(case: Case) -> linopy.Model:
    if case.system.horizon and case.is_history:
        raise InputError(
            "horizon: a model is written for one year alone. Remove `horizon`, or export the "
            "stages with `tiestore export --pypsa`."
        )
    if left_out := _left_out(case):
        log.warning("warning: the linopy model leaves out %s.", left_out)
    model = Translation.of(case).model
    apply_functionality(model, case)
    return model


@dataclass(frozen=True)
class Translation:
    built: Builder
    model: linopy.Model
    labels: np.ndarray
    """linopy's label for each of the built model's columns."""

    @classmethod
    def of(cls, case: Case, lines: frozenset[Line] | None = None) -> "Translation":
        """Without the case's extra_functionality."""
        built = _build(case.without_functionality(), lines)
        one = built.constant(xr.Variable((), 1.0)).entries({})[1]
        translation = cls(built, linopy.Model(), np.full(built.width, -1))
        names = Labels(built)
        translation._add_variables(names)
        translation._add_constraints(names, int(one[0]))
        translation.model.add_objective(translation._sum(names, total([*built.costs.values()]), ()))
        for name, (terms, dims) in _expressions(built).items():
            translation.model.add_expressions(translation._sum(names, terms, dims), name)
        translation.model.parameters = _parameters(built, names)
        return translation

    def _add_variables(self, names: Labels) -> None:
        built, first = self.built, 0
        for name, block in built.column_blocks.items():
            if not len(block.lower) and name not in USABLE:
                continue
            columns = names.of(built.columns[name])
            present, upper = columns.values >= 0, block.upper
            if name == "lost" and not _limits_lost_load(built.case):
                upper = np.zeros_like(upper)
            at = np.where(present, columns.values - first, -1)
            is_relaxed = built.case.is_history and "time" in columns.dims
            added = self.model.add_variables(
                columns.copy(data=np.append(block.lower, 0.0)[at]),
                columns.copy(data=np.append(upper, 0.0)[at]),
                name=name,
                mask=columns.copy(data=present),
                integer=block.integer and not is_relaxed,
            )
            self.labels[columns.values[present]] = added.labels.values[present]
            first += len(block.lower)

    def _add_constraints(self, names: Labels, one: int) -> None:
        first = 0
        for name, block in self.built.row_blocks.items():
            rows, shape = names.of(self.built.rows[name]), (len(block.right), self.built.width)
            matrix = csr_array((block.coefficients, block.columns, block.starts), shape)
            # linopy skips a row with no variable, even one that cannot hold.
            is_empty = np.diff(block.starts) == 0
            if len(empty := np.flatnonzero(is_empty)):
                matrix = matrix + csr_array((is_empty[empty], (empty, 0 * empty + one)), shape)
            at = rows.copy(data=np.where(rows.values >= 0, rows.values - first, -1))
            right = at.copy(data=np.append(block.right + is_empty, 0.0)[at.values])
            data = self._padded(matrix, at).assign(sign=block.sign, rhs=right)
            self.model.add_constraints(linopy.Constraint(data, self.model), name=name, mask=at >= 0)
            first += len(block.right)

    def _sum(self, names: Labels, terms: Terms, dims: tuple[str, ...]) -> linopy.LinearExpression:
        """Over all but ``dims``."""
        sizes = {dim: self.built.sizes[dim] for dim in dims}
        rows, columns, weights = terms.entries(sizes)
        count = int(np.prod(list(sizes.values())))
        matrix = csr_array((weights, (rows, columns)), (count, self.built.width))
        at = names.of(xr.Variable(dims, np.arange(count).reshape(tuple(sizes.values()))))
        return linopy.LinearExpression(self._padded(matrix, at), self.model)

    def _padded(self, matrix: csr_array, at: xr.DataArray) -> xr.Dataset:
        """The rows ``at`` these places, all made as long as the longest; −1 is an empty row."""
        lengths = np.append(np.diff(matrix.indptr), 0)
        steps = np.arange(max(1, lengths.max()))
        entries = matrix.indptr[at.values][..., None] + steps
        entries[steps >= lengths[at.values][..., None]] = -1
        dims = (*at.dims, TERM_DIM)
        terms = {
            "coeffs": (dims, np.append(matrix.data, 0.0)[entries]),
            "vars": (dims, np.append(self.labels[matrix.indices], -1)[entries]),
        }
        return xr.Dataset(terms, at.coords)


def _build(case: Case, lines: frozenset[Line] | None) -> Builder:
    solver = case.system.solver
    if not case.is_history:
        return build_model(case, Formulation(plain=solver.formulation == "plain", lines=lines))
    if problem := case.candidates_problem():
        raise InputError(problem)
    formulation = replace(
        HISTORY_FORMULATION,
        lines=lines,
        regular_tolerance=_CURVE_SHARE * solver.gap,
        deep_tolerance=_CURVE_SHARE * solver.gap,
        idlers_stay_on=False,
    )
    return build_model(case, formulation, HISTORY)


def _expressions(model: Builder) -> dict[str, tuple[Terms, tuple[str, ...]]]:
    """What rules are often written in, each with its dimensions."""
    kinds = [pool.described for pool in model.pools]
    unit_mw = model["added_units"] * model.by("pool", (kind.max_mw for kind in kinds))
    regions = [model.system.regions[name].candidates.offered for name in model.regions]
    offers: list[tuple[Terms, str, Sequence[Candidate | None]]] = [
        (unit_mw, "pool", [kind.candidate for kind in kinds]),
        (model["added_link"], "link", [link.candidate for link in model.links]),
        *((model[f"added_{n}"], "region", [each.get(n) for each in regions]) for n in RENEWABLES),
    ]
    investment = [
        storage.built_mwh(model) * storage.of_stores(model, lambda o: o.energy_cost_per_mwh),
        storage.built_mw(model) * storage.of_stores(model, lambda o: o.power_cost_per_mw),
        *(
            added_mw * model.by(dim, (each.cost_per_mw if each else 0 for each in own))
            for added_mw, dim, own in offers
        ),
    ]
    of_units = model.by("pool", (kind.co2_t_per_mwh for kind in kinds))
    of_units = of_units * model.in_region("pool", (pool.region for pool in model.pools))
    of_supplies = model.by("supply", (supply.co2_t_per_mwh for _, supply in model.supplies))
    of_supplies = of_supplies * model.in_region("supply", (name for name, _ in model.supplies))
    co2_t = model["output"] * of_units + model["supplied"] * of_supplies
    return {
        "built_mwh": (storage.built_mwh(model), ("store",)),
        "built_mw": (storage.built_mw(model), ("store",)),
        "installed_mwh": (storage.installed_mwh(model), ("store",)),
        "installed_mw": (storage.installed_mw(model), ("store",)),
        "added_unit_mw": (unit_mw, ("pool",)),
        "investment": (total(investment), ()),
        "co2_t": (co2_t, ("day", "hour", "region")),
    }


def _parameters(model: Builder, names: Labels) -> xr.Dataset:
    hourly = {dim: model.sizes[dim] for dim in ("day", "hour")}
    series = {
        name: names.of(model.given(str(name)).transpose(*hourly, ...))
        for name in model.days.data_vars
        if name != "weight"
    }
    kinds = [pool.described for pool in model.pools]
    of_units = {
        "kind": names.of(xr.Variable("pool", np.array([each.name for each in kinds], object)), ""),
        "unit_mw": names.of(model.by("pool", (each.max_mw for each in kinds)), 0.0),
    }
    weight = names.of(model.given("weight").set_dims(hourly))
    return xr.Dataset({"weight": weight, **series, **of_units}).copy(deep=True)


def _limits_lost_load(case: Case) -> bool:
    """A limit on days or hours alone would leave it free, as only sampled outages keep that."""
    return case.system.changed(reliability=NO_FREQUENCY_LIMITS).may_lose_load


def _left_out(case: Case) -> str:
    system, keys = case.system, keys_for_history_only(case.system)
    if not case.is_history:
        return f"{', '.join(keys)}, as every plan on typical days does" if keys else ""
    sampled = [key for key in ("outage", *NO_FREQUENCY_LIMITS) if key in keys]
    if not sampled or not system.reliability.size_with_outages:
        return ""
    return f"sampled outages ({', '.join(sampled)}), so its optimum may differ from a sizing's"
