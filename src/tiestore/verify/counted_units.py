"""Thermal units as a bound counts them: by kind, and partly online."""

import numpy as np

from tiestore.schema.thermal import Thermal
from tiestore.verify.audit import Audit, previous
from tiestore.verify.units import UNITS, costs_in_regime, unit_hours

_SAMPLES = 1001
_LONGEST_SPELL_H = 48


def check_counted_units(audit: Audit, region: str, kind: Thermal) -> None:
    """Each rule is that of single units, summed over the kind."""
    count = audit.counts[region, kind.name]
    for hours in unit_hours(audit, region, kind).values():
        who, output = f"{region} {kind.name}", hours["output_mw"]
        online, starts = hours["online"], hours["starts"]
        stops = starts - online + previous(online)
        audit.at_most(who, "a count is negative", -np.minimum(starts, online), 0, tolerance=UNITS)
        audit.at_most(who, "units come online with no start", -stops, 0, audit.follows, UNITS)
        audit.at_most(who, "the output is above the highest", output, kind.max_mw * online)
        audit.at_most(who, "the output is below the lowest", kind.lowest_mw * online, output)

        regimes = ("oil", "deep", "regular")
        ramp_up = min(max(map(kind.ramp_up, regimes)), kind.max_mw)  # type: ignore[arg-type]
        ramp_down = min(max(map(kind.ramp_down, regimes)), kind.max_mw)  # type: ignore[arg-type]
        staying, start_mw = online - starts, min(kind.start_mw, kind.max_mw)
        rise = output - previous(output)
        audit.at_most(
            who,
            "the upward ramp is too steep",
            rise,
            ramp_up * staying + start_mw * starts,
            audit.follows,
        )
        audit.at_most(
            who,
            "the downward ramp is too steep",
            -rise,
            ramp_down * staying + start_mw * stops,
            audit.follows,
        )
        # Near a gap, starts and stops are not all known.
        known = _recent(~audit.follows[None] * 1.0, _LONGEST_SPELL_H) == 0
        known &= not kind.must_run
        audit.at_most(
            who,
            "runs are shorter than min_up_h",
            _recent(starts, kind.min_up_h),
            online,
            known,
            UNITS,
        )
        audit.at_most(
            who,
            "stops are shorter than min_down_h",
            _recent(stops, kind.min_down_h),
            count - online,
            known,
            UNITS,
        )

        audit.pay_hourly(region, "start_up", starts * kind.start_cost)
        each_mw = np.divide(output, online, out=np.zeros(audit.shape), where=online > 0)
        audit.pay_hourly(region, "fuel", online * _least_mean_cost(kind, each_mw))


def _recent(events: np.ndarray, hours: int) -> np.ndarray:
    lags = range(max(1, min(hours, _LONGEST_SPELL_H, events.shape[1])))
    return np.sum([np.roll(events, lag, axis=1) for lag in lags], axis=0)


def _least_mean_cost(kind: Thermal, mean_mw: np.ndarray) -> np.ndarray:
    """What a unit costs an hour if the units online share their output in the cheapest way."""
    bands = [
        (kind.min_mw, kind.max_mw),
        (kind.oil_free_mw, kind.min_mw),
        (kind.lowest_mw, kind.oil_free_mw),
    ]
    regimes = [regime for regime, (low, high) in enumerate(bands) if high > low or not regime]
    outputs = np.concatenate([np.linspace(*bands[regime], _SAMPLES) for regime in regimes])
    costs = sum(
        costs_in_regime(kind, outputs, outputs >= 0, np.repeat(regimes, _SAMPLES)).values(),
        np.zeros(1),
    )
    # Gift wrapping: from each corner, on along the flattest chord.
    corners = [int(np.lexsort((costs, outputs))[0])]
    while len(later := np.flatnonzero(outputs > outputs[corners[-1]])):
        slopes = (costs[later] - costs[corners[-1]]) / (outputs[later] - outputs[corners[-1]])
        flattest = later[slopes <= slopes.min() + 1e-9 * abs(slopes.min())]
        corners.append(flattest[outputs[flattest].argmax()])
    return np.interp(mean_mw, outputs[corners], costs[corners])
