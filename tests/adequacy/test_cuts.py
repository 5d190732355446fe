"""Cuts and missing firm MW, against LPs of the whole history."""

import numpy as np
import pytest
from outage_systems import case_of, least_lost_mwh, link, random_case, store, units
from systems import sized

from tiestore.adequacy.cuts import OutageSample
from tiestore.adequacy.firm import missing_firm_mw


def random_point(sample, rng):
    scale = sample.system.scale_mw / len(sample.system.regions)
    most = {
        "usable_mwh": scale,
        "power_mw": scale / 4,
        "added_mw": scale / 5,
        "firm_mw": scale / 20,
    }
    tops = np.array([most.get(key[0], 0.6) for key in sample.keys])
    return tops * rng.random(len(tops)) * (rng.random(len(tops)) < 0.75)


def best_eue_mwh(sample, point):
    fleet = sample.system.fleet(point)
    each = [least_lost_mwh(fleet, sample.seed, index) for index in sample.samples]
    return np.mean(each) * sample.system.weight


def test_every_cut_lies_under_the_lp_at_every_size_and_nearly_touches_it():
    touching = []
    for seed in range(40):
        sample, rng = OutageSample(random_case(seed), 2, seed), np.random.default_rng(seed)
        points = [random_point(sample, rng) for _ in range(2)]
        points += [points[0] * rng.uniform(0.95, 1.05, len(sample.keys)) for _ in range(2)]
        best = [best_eue_mwh(sample, point) for point in points]
        rounding = 1e-7 * sample.load_mwh
        for point, own in zip(points, best, strict=True):
            cut = sample.cut(point)
            assert own <= sample.losses(point).eue_mwh + rounding, seed
            for other, lost in zip(points, best, strict=True):
                assert cut.value + cut.slope @ (other - point) <= lost + rounding, seed
            touching += [cut.value / own] if own > 100 * rounding else []
    assert len(touching) > 100
    assert np.mean(touching) > 0.995
    assert np.median(touching) == pytest.approx(1)


def test_a_cut_by_hand():
    """30 MW are short for 3 hours, and 40 MWh held deliver 32 of them."""
    case = case_of(
        {"a": {"thermal": [units(100)], "storage": store(40, 20, 0.64)}}, {"a": [130] * 3}
    )
    sample = OutageSample(case, 1)
    cut = sample.cut(np.array([40, 20, 0]))
    assert [key.what for key in sample.keys] == ["usable_mwh", "power_mw", "firm_mw"]
    assert cut.value == pytest.approx(58 * 8760 / 3)
    assert cut.slope == pytest.approx(np.array([-0.8, 0, -3]) * 8760 / 3)


def test_candidates_fail_alike_once_they_are_built_and_change_no_other_outage():
    case = random_case(3, regions=2, stores=1)
    sizes = sized(case, 1, units={"a": 1}, wind={"b": case.peak_mw / 10})
    assert len(sizes.candidates) == 2
    offered, built = OutageSample(case, 50), OutageSample(sizes.built_case(case), 50)
    nothing = sized(sizes.built_case(case))
    assert offered.losses(offered.point(sizes)).eue_mwh > 0
    assert offered.losses(offered.point(sizes)).stored() == pytest.approx(
        built.losses(built.point(nothing)).stored()
    )


def test_cores_change_no_cut():
    one, two = (OutageSample(random_case(5, 3, 2), 450, cores=cores) for cores in (1, 2))
    point = random_point(one, np.random.default_rng(0))
    assert one.cut(point).slope.tolist() == two.cut(point).slope.tolist()


@pytest.mark.parametrize(
    ("link_mw", "limits", "expected"),
    [
        (0, {"lole_days": 0}, 50),
        (100, {"lole_days": 0}, 30),
        (0, {"eue_mwh": 1e9}, 0),
    ],
)
def test_missing_firm_mw_go_where_they_serve_most(link_mw, limits, expected):
    """The regions are short in turn, and only `a` can help the other."""
    regions = {name: {"thermal": [units(100)]} for name in "ab"}
    case = case_of(regions, {"a": [120, 100], "b": [100, 130]}, [link("a", "b", link_mw)])
    sample = OutageSample(case, 1)
    missing = missing_firm_mw(sample, np.zeros(2), limits)
    assert sum(missing.values()) == pytest.approx(expected, abs=0.5)
    assert missing["a"] >= 20 * bool(expected)


def test_missing_firm_mw_just_meet_a_standard_with_outages():
    sample = OutageSample(random_case(1, regions=2, stores=0, extras=False), 300)
    limit = sample.losses(np.zeros(2)).lole_days / 10
    firm_mw = np.array(list(missing_firm_mw(sample, np.zeros(2), {"lole_days": limit}).values()))
    assert sample.losses(firm_mw).lole_days <= limit < sample.losses(0.98 * firm_mw).lole_days


def test_samples_that_an_earlier_cut_cleared_change_no_later_one():
    case = random_case(3, regions=2, stores=2, extras=False, hours=24)
    knowing, rng = OutageSample(case, 200), np.random.default_rng(0)
    point = random_point(knowing, rng)
    for times in (1, 2, 0.5, 1.5, rng.uniform(0.6, 2, len(point))):
        cut, afresh = (each.cut(times * point) for each in (knowing, OutageSample(case, 200)))
        assert np.r_[cut.value, cut.value_se, cut.slope] == pytest.approx(
            np.r_[afresh.value, afresh.value_se, afresh.slope]
        )
    assert 0 < (knowing.lost_mwh(point) > 0).mean() < 0.9
