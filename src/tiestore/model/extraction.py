"""Call a user's function once on the linopy model, and take out what it added."""

import zlib
from collections.abc import Iterator
from typing import Any, NoReturn

import linopy
import numpy as np
import xarray as xr
from linopy.constants import TERM_DIM
from scipy.sparse import csr_array, vstack

from tiestore.errors import FunctionalityError
from tiestore.formats.additions import USABLE, Additions, ItemTerms, NamedCells
from tiestore.formats.case import Case
from tiestore.model.conditioning import implied_bounds, row_places, scales, variable_sizes
from tiestore.model.functionality import apply_functionality, describe
from tiestore.model.labels import item_labels
from tiestore.model.linopy_model import Translation
from tiestore.model.terms import as_array

_INSTEAD = "To solve such a model, use case.to_linopy() and its solve()."
_SAME_COST = 1e-12


def extract(case: Case) -> Additions:
    # A grid's rows could dwarf the rest, and a function may not change any row anyway.
    return _Extraction(case, Translation.of(case, lines=frozenset())).run()


class _Extraction:
    def __init__(self, case: Case, translation: Translation) -> None:
        self.case, self.translation, self.model = case, translation, translation.model
        self.notes: list[str] = []

    def run(self) -> Additions:
        model, before = self.model, _contents(self.model)
        old_cost = _objective(model)
        apply_functionality(model, self.case)
        self._check_only_added(before)
        own = [each for name, each in model.variables.items() if ("variable", name) not in before]
        added = [c for name, c in model.constraints.items() if ("constraint", name) not in before]
        cost = self._added_cost(old_cost)
        constraints, matrix, row_lower, row_upper = self._rows(added, len(cost))
        if not (added or cost.any()):
            self.notes.append("extra_functionality added no constraint and no cost.")

        is_used = cost != 0
        is_used[matrix.indices] = True
        series, parts = self._series(is_used)
        variables, own_parts = self._variables(own, sum(len(each[0]) for each in parts))
        labels, day, hour, lower, upper, column_mw = (
            np.concatenate([np.empty(0, kind), *(each[index] for each in parts + own_parts)])
            for index, kind in enumerate((int, int, int, float, float, float))
        )
        self._check_usable(np.setdiff1d(np.flatnonzero(is_used), labels), constraints, matrix)
        matrix, cost, is_own = matrix[:, labels], cost[labels], np.isnan(column_mw)
        lower, upper = implied_bounds(matrix, row_lower, row_upper, cost, lower, upper, is_own)
        for variable in variables:
            self._check_bounded(variable, lower, upper)
        row_day, row_hour, total_hours = row_places(self.case, matrix, day, hour)
        spare_mw = self.case.peak_mw / np.maximum(np.maximum(-lower, upper), 1e-9)
        column_mw, row_per_mw = scales(matrix, hour >= 0, total_hours, column_mw, spare_mw)
        return Additions(
            series=tuple(series),
            variables=tuple(variables),
            constraints=tuple(constraints),
            day=day,
            hour=hour,
            lower=lower,
            upper=upper,
            cost=cost,
            column_mw=column_mw,
            matrix=matrix,
            row_lower=row_lower,
            row_upper=row_upper,
            row_per_mw=row_per_mw,
            row_day=row_day,
            row_hour=row_hour,
            is_total=total_hours > 0,
            notes=tuple(self.notes),
        )

    def _refuse(self, what: str, remedy: str = _INSTEAD) -> NoReturn:
        raise FunctionalityError(f"{describe(self.case)} {what}. {remedy}")

    def _check_only_added(self, before: dict[tuple[str, str], Any]) -> None:
        model, after = self.model, _contents(self.model)
        for (kind, name), content in before.items():
            if after.get((kind, name)) != content:
                verb = "changes" if (kind, name) in after else "removes"
                self._refuse(
                    f"{verb} the {kind} '{name}', but may only add to the model",
                    f"Add a constraint, or change the case. {_INSTEAD}",
                )
        if model.sense != "min":
            self._refuse("changes the objective's sense", "Subtract a gain from the cost instead.")
        if model.is_quadratic:
            self._refuse("makes the objective quadratic, and only linear costs can be added")
        for name in model.indicator_constraints:
            self._refuse(f"adds the indicator constraint '{name}', which needs integers")
        for name in model.variables:
            if ("variable", name) not in before and (kinds := _kinds(model.variables[name])):
                self._refuse(f"adds '{name}' as {kinds[0]}, and added variables must be continuous")

    def _added_cost(self, old: csr_array) -> np.ndarray:
        """By linopy's label."""
        new = _objective(self.model)
        cost, was = new.toarray()[0], np.zeros(new.shape[1])
        was[old.indices] = old.data
        if not np.isin(np.flatnonzero(was), new.indices).all():
            self._refuse("replaces the objective", "Add to it: model.objective += your_cost.")
        if not np.isfinite(cost).all():
            self._refuse("adds a cost that is infinite", "Check its coefficients.")
        return np.where(abs(cost - was) > _SAME_COST * abs(was), cost - was, 0.0)

    def _rows(
        self, added: list[Any], width: int
    ) -> tuple[list[NamedCells], csr_array, np.ndarray, np.ndarray]:
        """Over linopy's labels. A constant that is written through ``one`` moves to the right."""
        names, matrices, limits, first = [], [csr_array((0, width))], [np.empty((2, 0))], 0
        is_one = np.arange(width) == self.model.variables["one"].labels.item()
        for constraint in added:
            like = constraint.labels
            matrix = _matrix(constraint.vars, constraint.coeffs, like, width)
            sign, right = (_flat(each, like) for each in (constraint.sign, constraint.rhs))
            is_wanted = (like.values.ravel() >= 0) & np.isfinite(right)
            has_terms = np.diff(matrix.indptr) > 0
            right = right - matrix @ is_one
            lower = np.where(sign == "<=", -np.inf, right)
            upper = np.where(sign == ">=", np.inf, right)
            if not np.isfinite(matrix.data).all():
                self._refuse(f"gives '{constraint.name}' an infinite coefficient", "Check it.")
            skipped = np.flatnonzero(is_wanted & ~has_terms & ((lower > 0) | (upper < 0)))
            cells = np.flatnonzero(is_wanted & has_terms)
            if len(skipped):
                place = NamedCells("", slice(0), _coords(like), skipped).describe(0)
                more = f" and {len(skipped) - 1:,} more" * (len(skipped) > 1)
                self.notes.append(
                    f"The custom constraint '{constraint.name}' has no variable in this case"
                    f"{f' at {place}{more}' if place else ''}, so it is not applied there."
                )
            places = slice(first, first := first + len(cells))
            names.append(NamedCells(str(constraint.name), places, _coords(like), cells))
            matrices.append(csr_array(matrix[cells] * ~is_one))
            limits.append(np.array([lower[cells], upper[cells]]))
        matrix = csr_array(vstack(matrices, format="csr"))
        matrix.eliminate_zeros()
        lower, upper = np.concatenate(limits, axis=1)
        return names, matrix, lower, upper

    def _series(self, is_used: np.ndarray) -> tuple[list[ItemTerms], list[tuple[np.ndarray, ...]]]:
        """With each one's labels, days, hours, bounds and size in MW."""
        built, first = self.translation.built, 0
        series, parts = [], list[tuple[np.ndarray, ...]]()
        label_of, is_used = np.append(self.translation.labels, -1), np.append(is_used, False)
        lower, upper = (
            np.concatenate([getattr(block, end) for block in built.column_blocks.values()])
            for end in ("lower", "upper")
        )
        for name, (size_mw, most) in variable_sizes(built).items():
            columns = built.columns[name]
            dim = next((str(each) for each in columns.dims if each not in ("day", "hour")), None)
            for index, label in enumerate(item_labels(built, dim) if dim else [()]):
                own, own_mw, own_most = (
                    as_array(each).isel({dim: index}, missing_dims="ignore").values
                    for each in (columns, size_mw, most)
                )
                if not (chosen := is_used[label_of[own]]).any():
                    continue
                at = own[chosen]
                when = np.nonzero(chosen) if own.ndim else (np.full(1, -1),) * 2
                limits = lower[at], np.minimum(upper[at], own_most)
                series.append(ItemTerms(name, label, slice(first, first := first + len(at))))
                parts.append((label_of[at], *when, *limits, np.full(len(at), own_mw)))
        return series, parts

    def _variables(
        self, own: list[linopy.Variable], first: int
    ) -> tuple[list[NamedCells], list[tuple[np.ndarray, ...]]]:
        names, parts = [], list[tuple[np.ndarray, ...]]()
        known = self.model.variables["curtailed"].labels.indexes
        for variable in own:
            like = variable.labels
            cells = np.flatnonzero(like.values.ravel() >= 0)

            def along(dim: str, like: xr.DataArray = like) -> np.ndarray:
                if dim not in like.dims or dim not in known:
                    return np.full(like.size, -1)
                found = known[dim].get_indexer(like.get_index(dim))
                return _flat(xr.DataArray(found, dims=dim), like)

            day, hour = along("day"), np.maximum(along("hour"), along("time"))
            day = np.minimum(hour, 0) if self.case.is_history else day
            bounds = (_flat(each, like) for each in (variable.lower, variable.upper))
            values = (like.values.ravel(), day, np.where(day < 0, -1, hour), *bounds)
            parts.append((*(each[cells] for each in values), np.full(len(cells), np.nan)))
            places = slice(first, first := first + len(cells))
            names.append(NamedCells(variable.name, places, _coords(like), cells))
        return names, parts

    def _check_usable(self, others: np.ndarray, names: list[NamedCells], matrix: csr_array) -> None:
        for label in others[:1].tolist():
            users = (f"'{each.name}'" for each in names if label in matrix[each.places].indices)
            self._refuse(
                f"uses '{self.model.variables.get_name_by_label(label)}' in "
                f"{next(users, 'the objective')}. A plan does not record that variable, so "
                "nothing on it can be rechecked",
                f"Use these: {', '.join(USABLE)}.",
            )

    def _check_bounded(self, variable: NamedCells, lower: np.ndarray, upper: np.ndarray) -> None:
        lower, upper = lower[variable.places], upper[variable.places]
        for side, ends in (("lower", lower), ("upper", upper)):
            if not np.isfinite(ends).all():
                self._refuse(
                    f"adds the variable '{variable.name}' with no {side} bound, and none follows "
                    "from its constraints",
                    f"Give add_variables a finite `{side}`, however loose.",
                )
        if (lower > upper).any():
            self._refuse(f"gives '{variable.name}' a lower bound above its upper", "Swap them.")


def _contents(model: linopy.Model) -> dict[tuple[str, str], Any]:
    """Checksums, since copies would double the memory."""

    def checksums(*arrays: xr.DataArray) -> Iterator[int]:
        return (zlib.crc32(np.ascontiguousarray(each.values).data) for each in arrays)

    return {
        ("variable", name): (*checksums(each.lower, each.upper, each.labels), *_kinds(each))
        for name, each in model.variables.items()
    } | {
        ("constraint", name): tuple(
            checksums(each.coeffs, each.vars, each.sign.astype(str), each.rhs, each.labels)
        )
        for name, each in model.constraints.items()
    }


def _kinds(variable: linopy.Variable) -> list[str]:
    words = {"integer": "integer", "binary": "binary", "semi_continuous": "semi-continuous"}
    words["sos_type"] = "a special ordered set"
    return [word for key, word in words.items() if variable.attrs.get(key)]


def _objective(model: linopy.Model) -> csr_array:
    width = 1 + max(int(each.labels.values.max(initial=0)) for _, each in model.variables.items())
    return _matrix(model.objective.vars, model.objective.coeffs, xr.DataArray(0), width)


def _matrix(
    labels: xr.DataArray, weights: xr.DataArray, like: xr.DataArray, width: int
) -> csr_array:
    """A row for each cell of ``like``. As in linopy, a term whose weight is NaN is absent."""
    sizes = {**like.sizes, TERM_DIM: labels.sizes[TERM_DIM]}
    columns, values = (each.variable.set_dims(sizes).values.ravel() for each in (labels, weights))
    at = np.flatnonzero((columns >= 0) & (values != 0) & ~np.isnan(values))
    places = (at // max(sizes[TERM_DIM], 1), columns[at])
    return csr_array((values[at].astype(float), places), (like.size, width))


def _flat(values: xr.DataArray, like: xr.DataArray) -> np.ndarray:
    return values.variable.set_dims(dict(like.sizes)).values.ravel()


def _coords(like: xr.DataArray) -> dict[str, np.ndarray]:
    return {str(dim): like.get_index(dim).astype(str).to_numpy(str) for dim in like.dims}
