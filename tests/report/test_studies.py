import numpy as np
import pandas as pd
import pytest
import xarray as xr
from systems import battery, hours, link, make_case, one_region, unit

from tiestore import solve_case
from tiestore.formats.files import write_csv
from tiestore.report.cells import to_cells
from tiestore.report.figures import confidence, scalability
from tiestore.report.sources import Sources
from tiestore.schema.thermal import Thermal
from tiestore.studies.beyond_typical_days import beyond_table
from tiestore.studies.findings import CLAIMS
from tiestore.studies.large_system import scaled_unit
from tiestore.studies.reserve_duration import run_lengths
from tiestore.studies.rows import load_swept
from tiestore.studies.sharing import sharing_table
from tiestore.studies.sweeps import confidence_table, scalability_table


def test_runs_end_at_a_change_of_sign_a_zero_or_midnight():
    assert run_lengths(np.array([[1, 2, -1, 0, -3, -3], [-1, 1, 1, 1, 1, 1]])).tolist() == [
        2,
        1,
        2,
        1,
        5,
    ]


def test_an_infeasible_point_keeps_its_row_and_is_marked(tmp_path):
    plans = {level: tmp_path / str(level) for level in (0.8, 0.9, 0.99)}
    for folder, up in zip(plans.values(), (5, 25, 90), strict=True):
        solve_case(one_region([unit()], 90, battery(max_modules=3), up=hours(h3=up)), folder)
    table = confidence_table(load_swept(plans), ["a"])
    assert table["cost_per_confidence"][:2].tolist() == pytest.approx([21600 / 0.8, 23600 / 0.9])
    assert table["is_minimum"].tolist() == [False, True, False]
    assert "infeasible" in to_cells(table, "EUR").rows[2]
    assert "upward reserve is missing" in table["note"][2]

    write_csv(tmp_path / "table.csv", table)
    figure = confidence.draw(Sources({"table": [tmp_path / "table.csv"]}, "EUR"))
    assert "infeasible" in [text.get_text() for text in figure.legends[0].texts]


def test_the_sharing_table_and_its_findings_on_a_hand_case(tmp_path):
    # 50 MW flow on a 70 MW link, so 20 of the 40 MW of reserve can be delivered.
    plans = {mode: tmp_path / mode for mode in ("none", "deliverable", "unlimited")}
    for mode, folder in plans.items():
        case = make_case(
            {"a": {"thermal": [unit()]}, "b": {"storage": battery()}},
            {"b": 50},
            up={"b": 40},
            links=[link(max_mw=70)],
            planning={"sharing": mode, "conservatism_h": 1},
        )
        solve_case(case, folder)
    table = sharing_table(load_swept(plans), case)
    assert table["shared_up_mw"].tolist() == pytest.approx([0, 20, 40])
    assert table["undeliverable_peak_mw"].tolist() == pytest.approx([0, 0, 20])
    assert [claim.test({"sharing": table}) for claim in CLAIMS[:3]] == [
        ("40 to 20 MWh", True),
        ("cost -12.50%", True),
        ("24 hours, up to 20 MW", True),
    ]
    within_the_gaps = table.assign(bound=0.0)
    assert CLAIMS[1].test({"sharing": within_the_gaps})[1] is None


@pytest.mark.parametrize(
    ("few_s", "many_s", "statuses", "holds"),
    [
        (10, 40, ("optimal", "optimal"), True),
        (10, 12, ("optimal", "optimal"), False),
        (10, 21, ("optimal", "optimal"), None),
        (10, 19, ("optimal", "optimal"), None),
        (0.1, 0.9, ("optimal", "optimal"), None),
        (10, 40, ("optimal", "feasible"), True),
        (10, 12, ("optimal", "feasible"), None),
        (10, 40, ("feasible", "optimal"), None),
    ],
)
def test_time_is_judged_on_cpu_time_beyond_noise(few_s, many_s, statuses, holds):
    (claim,) = (each for each in CLAIMS if "twice as long" in each.text)
    table = pd.DataFrame({"status": statuses, "cpu_seconds": [few_s, many_s], "seconds": [1, 99]})
    assert claim.test({"segments": table})[1] is holds


@pytest.mark.parametrize(
    ("modules", "said"), [(0, "builds no storage"), (1, "(3 MWh, 2 min of"), (10, None)]
)
def test_a_large_case_with_next_to_no_storage_says_so_wherever_it_is_shown(tmp_path, modules, said):
    store = battery(module_mwh=3, min_modules=modules, max_modules=modules)
    solve_case(one_region([unit()], 90, store, weights=(365,)), tmp_path / "plan")
    table = scalability_table(load_swept(dict.fromkeys((True, False), tmp_path / "plan")), ["a"])
    write_csv(tmp_path / "table.csv", table)
    figure = scalability.draw(Sources({"table": [tmp_path / "table.csv"]}, "EUR"))
    findings = [claim.test({"scalability": table})[0] for claim in CLAIMS[-2:]]
    for text in (table["note"][0], figure.axes[0].get_title(), *findings):
        assert said in " ".join(text.split()) if said else "storage" not in text


def test_days_beyond_the_typical_ones_are_counted_on_net_load():
    # The typical days' net load spans 20 to 70 MW, and their wind averages 15 MW.
    wind = {"a": [hours(10), hours(30)]}
    case = make_case({"a": {}, "b": {}}, {"b": hours(50, h9=80)}, wind, weights=(3, 1))
    power = np.zeros((3, 2, 4, 24))
    power[0, 1] = [hours(60), hours(60, h1=95), hours(60, h1=85), hours(30)]
    power[1, 0], power[2, 0] = 15, 5
    names = {"series": ["load", "wind", "pv"], "region": ["a", "b"]}
    history = xr.Dataset({"power_mw": (("series", "region", "day", "hour"), power)}, names)
    table = beyond_table(case.days, history)
    assert table.iloc[0].tolist() == ["all regions", 20, 70, 10, 75, 0.25, 0.25, -0.25]
    assert table["share_of_days_above"].tolist() == [0.25, 0, 0.5]


def test_a_unit_twice_the_size_costs_twice_as_much_at_twice_the_output():
    kind = unit(
        min_mw=50,
        deep_min_mw=30,
        oil_min_mw=10,
        fuel={"a": 0.1, "b": 10, "c": 70},
        fatigue={"unit_cost": 6000, "cycles_polynomial": [0.1, 1, 20]},
        oil={"price_per_t": 100, "t_per_mwh": 0.1, "t_per_h": 1},
    )
    load = hours(80, h3=40, h4=20)
    small, large = (
        solve_case(one_region([each], factor * load)).summary["true_cost"]
        for factor, each in ((1, kind), (2, scaled_unit(Thermal(**kind), 200)))
    )
    assert large == pytest.approx(2 * small)
