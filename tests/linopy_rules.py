"""Seeded functions of a linopy model, and linopy's own answer to compare with."""

import numpy as np
import xarray as xr


def solved(case):
    """The undivided model; None if it is infeasible."""
    model = case.to_linopy()
    # HiGHS's tolerances are absolute, and drawn cases come in any currency.
    costs = np.abs(model.objective.coeffs.values)
    model.objective.scaling = float(10 / np.median(costs[costs > 0]))
    status, condition = model.solve("highs", output_flag=False, mip_rel_gap=1e-5, progress=False)
    assert status == "ok" or "infeasible" in condition
    return model if status == "ok" else None


def linopy_optimum(case):
    model = solved(case)
    return None if model is None else model.objective.value


def drawn_rules(seed, free):
    """One to three rules, each of which cuts into ``free``: the case's model, solved without."""
    random = np.random.default_rng([seed, 7])
    names = random.choice(sorted(RULES), random.integers(1, 4), replace=False)
    shares = random.uniform(0.8, 0.98, len(names))

    def add(model):
        for name, share in zip(names, shares, strict=True):
            RULES[name](model, free, float(share))

    add.names = list(map(str, names))
    return add


def _when(model):
    return ["time"] if "time" in model.parameters.dims else ["day", "hour"]


def _value(expression):
    return expression.solution.fillna(0)


def _require(model, expression, sign, limit, name):
    """A drawn system may have no unit, or no storage."""
    if not expression.is_constant:
        model.add_constraints(expression, sign, limit, name=name)


def _capped(name, read):
    """``read`` gives an expression, which may reach only a share of what it did."""

    def add(model, free, share):
        reached = _value(read(free))
        _require(model, read(model), "<=", share * float(reached.max()), name)

    return add


def _yearly(model, name):
    return (model.variables[name] * model.parameters["weight"]).sum()


def _first_output(model):
    """Of one unit, so that its twins differ from it."""
    return model.variables["output"].isel(unit=slice(1)).sum(["region", "unit"])


def _by_period(model, hours):
    if "time" not in model.parameters.dims:
        return _first_output(model).sum("hour")
    period = xr.DataArray(np.arange(model.parameters.sizes["time"]) // hours, dims="time")
    return (
        _first_output(model)
        .groupby(period.assign_coords(time=model.parameters.time).rename("period"))
        .sum()
    )


def _swing(model):
    made = model.variables["output"].sum(["region", "unit"])
    return made - made.roll({_when(model)[-1]: 2})


def _rolling(model):
    return (
        _first_output(model).rolling({"time": 60} if "time" in _when(model) else {"hour": 6}).sum()
    )


def _more_storage(model, free, share):
    built_mw = float(_value(free.expressions["built_mw"].sum()))
    wanted_mw = built_mw / share + 0.05 * float(model.parameters["load_mw"].max())
    _require(model, model.expressions["built_mw"].sum(), ">=", wanted_mw, "more_storage")


def _kept_energy(model, free, share):
    spare = model.variables["energy"] - (1 - share) * model.expressions["installed_mwh"]
    _require(model, spare, ">=", 0, "kept_energy")


def _exact_discharge(model, free, share):
    wanted = share * float(_value(_yearly(free, "discharge")))
    _require(model, _yearly(model, "discharge"), "=", wanted, "exact_discharge")


def _usual_price(free):
    load_mwh = (free.parameters["load_mw"] * free.parameters["weight"]).sum()
    return abs(free.objective.value) / float(load_mwh)


def _tariff(model, free, share):
    weight = model.parameters["weight"]
    swing = weight.copy(data=np.sin(np.arange(weight.size) / 3).reshape(weight.shape))
    model.objective += (_first_output(model) * (swing * weight * share * _usual_price(free))).sum()


def _start_fee(model, free, share):
    fee = share * _usual_price(free) * float(model.parameters["load_mw"].max())
    model.objective += fee * (_yearly(model, "start") + _yearly(model, "online") / 50)


def _peak_charge(model, free, share):
    peak = model.add_variables(lower=0, name="peak")
    model.add_constraints(model.variables["output"].sum(["region", "unit"]) <= peak, name="peak")
    hours = float(model.parameters["weight"].sum())
    model.objective += peak * (share * 0.2 * hours * _usual_price(free))


def _excess_fee(model, free, share):
    weight = model.parameters["weight"]
    excess = model.add_variables(lower=0, coords=weight.coords, name="excess")
    free_mw = 0.8 * share * float(_value(_first_output(free)).max())
    model.add_constraints(_first_output(model) - excess <= free_mw, name="excess")
    model.objective += (excess * weight).sum() * _usual_price(free)


RULES = {
    "budget": _capped("budget", lambda model: model.expressions["investment"]),
    "more_storage": _more_storage,
    "hourly_cap": _capped("hourly_cap", _first_output),
    "kept_energy": _kept_energy,
    "rolling_cap": _capped("rolling_cap", _rolling),
    "swing": _capped("swing", _swing),
    "daily_cap": _capped("daily_cap", lambda model: _by_period(model, 24)),
    "period_cap": _capped("period_cap", lambda model: _by_period(model, 100)),
    "yearly_cap": _capped("yearly_cap", lambda model: _yearly(model, "output")),
    "online_cap": _capped("online_cap", lambda model: _yearly(model, "online")),
    "exact_discharge": _exact_discharge,
    "tariff": _tariff,
    "start_fee": _start_fee,
    "peak_charge": _peak_charge,
    "excess_fee": _excess_fee,
}
