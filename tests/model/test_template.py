"""Models that are built once for any hours, and objects that are handed on."""

import numpy as np
import pytest
from drawn_systems import drawn_case
from histories import random_history
from systems import as_history, sized

from tiestore.formats.case import Case
from tiestore.model.build import HOURLY, build_model
from tiestore.model.builder import Formulation
from tiestore.simulate import lean_programs, programs, window
from tiestore.simulate.built_system import BuiltSystem
from tiestore.simulate.settings import Policy
from tiestore.sizing.benders.timeline import Timeline
from tiestore.sizing.problem import history_layout
from tiestore.solve.layout import Layout
from tiestore.typical_days import day_dispatch


def built_of(case, peak_mw=None):
    built = BuiltSystem(as_history(case), sized(case, 2))
    built.peak_mw = peak_mw or built.peak_mw
    return built


@pytest.mark.parametrize(
    "read",
    [
        lambda model: model.given("load_mw"),
        lambda model: model.days["renewable_mw"].variable,
        lambda model: model.by("hour", model.case.clock),
    ],
)
def test_a_new_family_cannot_take_stand_ins_for_hourly_data(read, monkeypatch):
    def add_inertia(model):
        model.require("inertia", model["online"].sum("pool"), ">=", read(model) / 1000)

    case = drawn_case(0)
    monkeypatch.setattr(programs, "HOURLY", (*HOURLY, add_inertia))
    monkeypatch.setattr(day_dispatch, "_FAMILIES", (*HOURLY, add_inertia))
    with pytest.raises(NotImplementedError, match="add_inertia reads"):
        programs.dispatch_layout(built_of(case), 3, Policy(0.9), 1)
    with pytest.raises(NotImplementedError, match="add_inertia reads"):
        day_dispatch.DayModel(case.system, sized(case, 2), case.peak_mw)


@pytest.mark.parametrize("seed", range(4))
def test_the_operator_sets_anew_all_that_depends_on_the_stand_ins(seed):
    case = drawn_case(seed)
    layouts = [programs.dispatch_layout(built_of(case, mw), 3, Policy(0.9), 1) for mw in (600, 900)]
    one, other = (
        lean_programs.dispatching(each, np.ones(each.model.sizes["store"])) for each in layouts
    )
    assert (one.matrix != other.matrix).nnz == 0
    assert (one.cost == other.cost).all()
    rows = np.flatnonzero((one.row_lower != other.row_lower) | (one.row_upper != other.row_upper))
    columns = np.flatnonzero((one.lower != other.lower) | (one.upper != other.upper))
    assert len(rows) and set(rows) <= set(layouts[0].rows_of(*window._SET_ROWS))
    assert len(columns) and set(columns) <= set(layouts[0].of(*window._OPEN_ENDED))


def test_every_row_that_the_operator_drops_by_name_exists():
    case = drawn_case(0)
    case = Case(case.system.changed(economics={"curtailment_cost_per_mwh": 1}), case.days)
    layout = programs.commitment_layout(built_of(case), 3, Policy(0.9), 1, frozenset())
    groups = ("_DOWN_ROWS", "_COMMITMENT_ROWS", "_REPLACED_ROWS", "_BURNING_ROWS")
    assert {name for group in groups for name in getattr(lean_programs, group)} <= set(layout.rows)


def test_a_model_and_a_layout_can_each_be_used_twice():
    model = build_model(drawn_case(1), Formulation())
    first, second = Layout(model).program, Layout(model).program
    assert first.matrix.nnz and (first.matrix != second.matrix).nnz == 0

    layout = history_layout(random_history(0, days=2))
    before = layout.program.matrix.copy()
    first, second = Timeline(layout).program, Timeline(layout).program
    assert (layout.program.matrix != before).nnz == 0
    assert first.matrix.nnz and (first.matrix != second.matrix).nnz == 0
