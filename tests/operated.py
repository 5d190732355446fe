"""Histories for the operator, with forecasts that a test chooses."""

import numpy as np
import xarray as xr
from scipy.signal import lfilter
from systems import as_history, make_case, sized

from tiestore.results.proof import Proof
from tiestore.simulate.settings import Policy
from tiestore.sizing.recommend.history_case import dates_of
from tiestore.sizing.recommend.recommendation import replayed_plan
from tiestore.sizing.recommend.trials import trials_of

PRICED = {"economics": {"lost_load_cost_per_mwh": 5000}}


def history(regions, load, renewable=None, **sections):
    """Series are by region: a number, 24 values, or 24 for each day."""
    series = [*load.values(), *(renewable or {}).values()]
    days = max(len(np.atleast_2d(each)) for each in series)
    return as_history(make_case(regions, load, renewable, weights=(1,) * days, **sections))


def told(case, forecast=None, spread_mw=0.0, memory=0.9, levels=(0.9,), drop_share=0.0):
    """The operator's inputs: another case as the forecast, and bounds of a fixed width."""
    hours, dates = (forecast or case).days, dates_of(case).astype("datetime64[ns]")
    shape = (len(dates), 24, hours.sizes["region"])
    load, wind = (hours[name].values.reshape(shape) for name in ("load_mw", "renewable_mw"))
    when = ("day", "hour", "region")
    widths = (("ahead", "level", *when), np.full((2, len(levels), *shape), spread_mw))
    return xr.Dataset(
        {
            "forecast_mw": (("series", *when), [load, wind, 0 * wind]),
            "median_mw": (("ahead", *when), np.zeros((2, *shape))),
            "above_mw": widths,
            "below_mw": widths,
            "memory": (("lag", "region"), memory ** np.arange(24.0)[:, None] * np.ones(shape[2])),
            "drop_share": (
                ("series", "region", "level"),
                np.full((3, shape[2], len(levels)), drop_share),
            ),
            "covariance": (
                ("region", "series", "other_series"),
                [np.eye(3) * spread_mw**2] * shape[2],
            ),
        },
        {
            "series": ["load", "wind", "pv"],
            "level": list(levels),
            "day": dates,
            "region": hours["region"].values,
        },
    )


def with_hour_ahead(inputs, case):
    """An hour ahead, the error is expected to be what it last was."""
    actual = (case.days["load_mw"] - case.days["renewable_mw"]).values[0]
    forecast = inputs["forecast_mw"].values
    error = actual - (forecast[0] - forecast[1]).reshape(actual.shape)
    median = inputs["median_mw"].copy()
    median[0] = np.r_[0 * error[:1], error[:-1]].reshape(forecast.shape[1:])
    return inputs.assign(median_mw=median)


def operated(case, modules=0, inputs=None, **policy):
    """The verified plan, and the operator's log."""
    with trials_of(case, told(case) if inputs is None else inputs) as trials:
        trial = trials.settled(*trials.run([(sized(case, modules), Policy(0.9, **policy))]))
    return replayed_plan(case, trial, Proof(status="feasible")), trial.replay.log


def alone(thermal, load, storage=None, renewable=0, **more):
    region = {"thermal": thermal, "storage": storage, **more}
    return history({"a": region}, {"a": load}, {"a": renewable}, **PRICED)


def weather(days, seed, mean, swing):
    noise = lfilter([1], [1, -0.9], np.random.default_rng(seed).normal(0, swing / 2.3, 24 * days))
    return (mean + noise).clip(min=0).reshape(days, 24)
