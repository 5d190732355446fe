"""Models that are built once for any hours, and objects that are handed on."""

import numpy as np
import pytest
from drawn_systems import drawn_case
from histories import random_history
from systems import sized

from tiestore.model.build import HOURLY, build_model
from tiestore.model.builder import Formulation
from tiestore.simulate import programs, window
from tiestore.sizing.benders.timeline import Timeline
from tiestore.sizing.problem import history_layout
from tiestore.solve.layout import Layout
from tiestore.typical_days import day_dispatch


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
        programs.build_layout(case.system, 3, case.peak_mw, None, commits=False)
    with pytest.raises(NotImplementedError, match="add_inertia reads"):
        day_dispatch.DayModel(case.system, sized(case, 2), case.peak_mw)


@pytest.mark.parametrize("seed", range(4))
def test_the_operator_sets_anew_all_that_depends_on_the_stand_ins(seed):
    case = drawn_case(seed)
    system = sized(case, 2).built_system(case.system)
    layouts = [programs.build_layout(system, 3, peak, None, False) for peak in (600.0, 900.0)]
    one, other = (
        programs.dispatching(each, np.ones(each.model.sizes["store"])) for each in layouts
    )
    assert (one.matrix != other.matrix).nnz == 0
    assert (one.cost == other.cost).all()
    rows = np.flatnonzero((one.row_lower != other.row_lower) | (one.row_upper != other.row_upper))
    columns = np.flatnonzero((one.lower != other.lower) | (one.upper != other.upper))
    assert len(rows) and set(rows) <= set(layouts[0].rows_of(*window._SET_ROWS))
    assert len(columns) and set(columns) <= set(layouts[0].of(*window._OPEN_ENDED))


def test_every_row_that_the_operator_drops_by_name_exists():
    case = drawn_case(0)
    layout = programs.build_layout(case.system, 3, case.peak_mw, None, commits=True)
    named = {*programs._DOWN_ROWS, *programs._COMMITMENT_ROWS, *programs._REPLACED_ROWS}
    assert named <= set(layout.rows)


def test_a_model_and_a_layout_can_each_be_used_twice():
    model = build_model(drawn_case(1), Formulation())
    first, second = Layout(model).program, Layout(model).program
    assert first.matrix.nnz and (first.matrix != second.matrix).nnz == 0

    layout = history_layout(random_history(0, days=2))
    before = layout.program.matrix.copy()
    first, second = Timeline(layout).program, Timeline(layout).program
    assert (layout.program.matrix != before).nnz == 0
    assert first.matrix.nnz and (first.matrix != second.matrix).nnz == 0
