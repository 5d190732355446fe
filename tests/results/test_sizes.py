import pytest
from histories import history
from systems import battery, link, sized, unit

from tiestore import InputError
from tiestore.cli.replay import parse_sizes
from tiestore.results.designs import design_sizes
from tiestore.results.investments import Investment, Kind, Size
from tiestore.results.stored_sizes import read_sizes, stored_sizes
from tiestore.schema.designs import Design
from tiestore.schema.reading import validate

OFFERED = {"cost_per_mw": 7, "max_mw": 50}
CASE = history(
    {
        "a": {
            "storage": battery(duration_h=[1, 4], min_modules=1),
            "candidates": {"wind": OFFERED | {"installed_mw": 100}},
        },
        "b": {
            "thermal": [unit(candidate={"cost_per_mw": 3, "max_units": 2})],
            "storage": [battery(), battery(name="pumped", max_modules=0, existing_mwh=90)],
        },
    },
    {"b": [1, 2]},
    columns={"wind_mw": {"a": [10, 30]}},
    links=[link(candidate=OFFERED)],
)


def designed(**keys):
    return design_sizes(validate(Design, keys, "x"), CASE.system, "x")


def test_a_design_builds_what_it_names_and_the_least_of_the_rest():
    sizes = designed(
        storage={"b": {"energy_mwh": 30}},
        units={"b": {"gas": 2}},
        wind_mw={"a": 50},
        link_mw={"dc": 5},
    )
    assert sizes.describe() == (
        "a 10 MWh; b battery 30 MWh; b pumped 0 MWh; b gas 2 units; a wind 50 MW; link dc 5 MW"
    )
    assert sizes.candidates_cost(CASE.system) == 200 * 3 + 55 * 7
    built = sizes.built_case(CASE)
    assert built.days["renewable_mw"].sel(region="a").values.tolist() == [[15, 45]]
    assert (built.system.regions["b"].thermal[0].count, built.system.links[0].max_mw) == (3, 105)
    assert read_sizes(stored_sizes(sizes), "x").for_system(CASE.system) == sizes


def test_vintages_stand_as_one():
    first = sized(CASE, [1, 2, 0])
    later = {
        Investment(Kind.STORAGE, "b", "battery", 2035): Size(3, 30, 30, 30),
        Investment(Kind.LINK, "dc", vintage=2035): Size(power_mw=20),
    }
    system = first.changed(later).built_system(CASE.system)
    assert system.regions["b"].technologies[0].existing_mwh == 50
    assert system.links[0].max_mw == 120


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"storage": {"c": {"energy_mwh": 10}}}, r"x.storage.c: there is no region 'c'"),
        ({"storage": {"b": {"pump": {"energy_mwh": 0}}}}, "Did you mean 'pumped'"),
        ({"storage": {"b": {"energy_mwh": 25}}}, "such as 20 or 30"),
        ({"storage": {"b": {"energy_mwh": 20, "power_mw": 5}}}, "a power of 20 MW, not 5"),
        ({"storage": {"a": {"energy_mwh": 20, "power_mw": 4}}}, "5 to 20 MW, not 4"),
        ({"storage": {"a": {"energy_mwh": 20}}}, "Add power_mw"),
        ({"storage": {"a": {"energy_mwh": 0}}}, "0 modules, and 1 to 30 are on offer"),
        ({"storage": {"a": {"mwh": 20}}}, "storage.a: unknown key 'mwh'"),
        ({"storage": {"a": 20}}, "storage.a: expected"),
        ({"units": {"b": {"gas": 3}}}, "x.units.b.gas: 3 is more than the 2 on offer"),
        ({"pv_mw": {"a": 1}}, "x.pv_mw.a: a PV is not on offer"),
    ],
)
def test_a_design_that_cannot_be_built_is_refused_by_its_key(keys, message):
    with pytest.raises(InputError, match=message):
        designed(**keys)


@pytest.mark.parametrize(
    ("word", "mw"),
    [("a=40/15", 15), ("a:battery=40MWh/15MW", 15), ("a=15 mw/4e1 mwh", 15), ("a=40", 40)],
)
def test_the_replay_command_takes_mw_and_says_if_it_chose_them(word, mw):
    sizes, notes = parse_sizes([word], CASE.system)
    assert (sizes.storage_mwh, sizes.storage_mw) == pytest.approx((40, mw))
    assert len(notes) == (mw == 40)


@pytest.mark.parametrize(
    "word", ["a", "=40", "a=", "a=15MW", "a=40/15/1", "a=-10", "a=nan", "a=1/2MWh"]
)
def test_the_replay_command_shows_how_to_write_a_size(word):
    with pytest.raises(InputError, match="sending=3000/750"):
        parse_sizes([word], CASE.system)
