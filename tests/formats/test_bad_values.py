"""A value that makes no sense is refused under its key."""

import pytest
import yaml
from systems import battery, link, unit

from tiestore import InputError, load_case
from tiestore.schema.history import History
from tiestore.schema.named import check_named_series
from tiestore.schema.system import System
from tiestore.schema.unused import keys_for_history_only, without_history_keys

MARKET = {"max_mw": 10, "cost_per_mwh": 1}
OUTAGE = {"rate": 0.1, "repair_h": 10}


def refusal(folder, region=None, links=()):
    content = {"days": "days.csv", "regions": {"a": region or {}, "b": {}}, "links": list(links)}
    (folder / "case.yaml").write_text(yaml.safe_dump(content))
    with pytest.raises(InputError) as raised:
        load_case(folder / "case.yaml")
    return str(raised.value).removeprefix(f"{folder / 'case.yaml'}: ")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"loss": 5}, ".loss: 5 is above 1, and this is a share. Write 5% or 0.05."),
        ({"loss": 1}, ".loss: must be less than 1"),
        ({"loss": "-2%"}, ".loss: must be greater than or equal to 0"),
        ({"loss": "five"}, ".loss: 'five' is not a number"),
        ({"blocks": [[0, 8], [8, 16]]}, ": blocks [0, 8] and [8, 16] both hold hour 8"),
        ({"blocks": [[22, 5], [3, 9]]}, ": blocks [22, 5] and [3, 9] both hold hour 3"),
        ({"blocks": [[16, 24]]}, ".blocks[0]: there is no hour 24"),
        ({"blocks": [0, 8]}, ".blocks[0]: expected the first and last hour"),
        ({"blocks": [[0, 1, 2]]}, ".blocks[0]: expected the first and last hour"),
        ({"blocks": ["0-7"]}, ".blocks[0]: expected the first and last hour"),
        ({"annual_energy_mwh": 1, "min_annual_energy_mwh": 1}, ": annual_energy_mwh and min_"),
        ({"poles": 0}, ".poles: must be greater"),
        ({"outage": OUTAGE | {"rate": 8}}, ".outage.rate: 8 is above 1"),
        ({"outage": OUTAGE | {"rate": -0.1}}, ".outage.rate: must be greater"),
        ({"outage": OUTAGE | {"repair_h": 0.5}}, ".outage.repair_h: must be greater than or equal"),
        ({"outage": {"rate": 0.9, "repair_h": 2}}, ".outage: with a rate of 0.9"),
    ],
)
def test_of_a_link(tmp_path, keys, words):
    assert refusal(tmp_path, links=[link(**keys)]).startswith(f"links[0]{words}")


@pytest.mark.parametrize(
    ("region", "words"),
    [
        ({"storage": [battery(), battery()]}, ".storage: the name 'battery' is used twice"),
        ({"storage": [battery(duration_h=[8, 2])]}, ".storage[0].duration_h: expected hours"),
        ({"storage": battery(duration_h=[0, 2])}, ".storage.duration_h: expected hours"),
        ({"storage": battery(round_trip_efficiency=88)}, ".storage.round_trip_efficiency: 88 is"),
        ({"storage": battery(existing_mw=5)}, ".storage: existing_mw needs existing_mwh"),
        (
            {"storage": battery(existing_mwh=5, duration_h=[1, 2])},
            ".storage: with a range for duration_h, existing_mwh needs existing_mw",
        ),
        ({"storage": battery(life_years=0)}, ".storage.life_years: must be greater"),
        (
            {"storage": battery(life_years=5, ageing={"year": 9})},
            ".storage.ageing.year is after life_years",
        ),
        ({"storage": {"battery": battery()}}, ".storage: unknown key 'battery'"),
        (
            {"market": [MARKET, MARKET]},
            ": fixed, hydro, market and sales: the name 'market' is used",
        ),
        ({"market": MARKET | {"cost_per_mwh": [1] * 23}}, ".market[0].cost_per_mwh: it lists 23"),
        ({"market": MARKET | {"cost_per_mwh": "1,200"}}, ".market[0].cost_per_mwh: '1,200' is not"),
        ({"market": MARKET | {"max_mw": -5}}, ".market[0].max_mw: -5 MW is negative"),
        ({"market": MARKET | {"max_mw": "Load_MW"}}, ".market[0].max_mw: the column 'Load_MW'"),
        (
            {"hydro": {"min_mw": 9, "max_mw": 5, "annual_energy_mwh": 1}},
            ".hydro[0]: min_mw (9) is above max_mw",
        ),
        ({"rules": {"max_curtailed_share": 10}}, ".rules.max_curtailed_share: 10 is above 1"),
        ({"rules": {"min_renewable_share": "150%"}}, ".rules.min_renewable_share: must be less"),
        ({"thermal": [unit(co2_t_per_mwh=-1)]}, ".thermal[0].co2_t_per_mwh: must be greater"),
        ({"thermal": [unit(co2_t_per_mwh=820)]}, ".thermal[0].co2_t_per_mwh: 820 t a MWh"),
        ({"market": MARKET | {"co2_t_per_mwh": 570}}, ".market[0].co2_t_per_mwh: 570 t a MWh"),
        ({"thermal": [unit(outage=OUTAGE | {"rate": 101})]}, ".thermal[0].outage.rate: must be"),
    ],
)
def test_of_a_region(tmp_path, region, words):
    assert refusal(tmp_path, region).startswith(f"regions.a{words}")


def test_a_series_that_the_history_lacks():
    place = {"file": "a.csv"}
    history = History(timezone="UTC", regions={"a": {"load": place, "series": {"spot": place}}})
    system = System(regions={"a": {"market": MARKET | {"cost_per_mwh": "sport"}}})
    with pytest.raises(ValueError, match=r"regions.a.market\[0\].cost_per_mwh: .*mean 'spot'"):
        check_named_series(system, history)


def test_keys_that_only_a_history_honours_leave_the_papers_system_as_it_was():
    more = {"cost_per_mw": 1, "max_mw": 1}
    offered = unit("new", count=0, notice_h=1, candidate={"cost_per_mw": 1, "max_units": 1})
    region = {
        "thermal": [offered, unit(outage=OUTAGE)],
        "storage": battery(parts=3, outage=OUTAGE),
        "candidates": {"pv": more},
    }
    full = System(
        regions={"a": region, "b": {}},
        links=[link(poles=2, outage=OUTAGE, candidate=more)],
        economics={"lost_load_cost_per_mwh": 1},
        reliability={"max_lole_days": 0.1},
    )
    plain = System(
        regions={"a": {"thermal": [unit()], "storage": battery()}, "b": {}}, links=[link()]
    )
    assert without_history_keys(full).model_dump_json() == plain.model_dump_json()
    assert keys_for_history_only(plain) == []
    assert set(keys_for_history_only(full)) == {
        *("lost_load_cost_per_mwh", "max_lole_days", "candidates", "candidate"),
        *("notice_h", "outage", "parts", "poles"),
    }
