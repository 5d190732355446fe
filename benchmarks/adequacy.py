"""Sampled years per CPU second on one core, beside assetra or a plain NumPy sampler.

Run: python benchmarks/adequacy.py CASE.yaml [--plan DIR] [--assetra PYTHON]

assetra needs an older xarray, and so its own environment:
    python -m venv .venv-assetra && .venv-assetra/bin/pip install assetra==2026.8.12

It has one bus and draws each hour's outages afresh. So the rivals and the row "one bus" get the
case with its regions merged, and with repairs so short that hours are independent. Their indices
should then agree. The row "as given" is the case itself.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

Result = tuple[float, float, float]
"""Samples per CPU second, and the mean lost MWh of a sample with its standard error."""


def result_of(lost_mwh: np.ndarray, started: float) -> Result:
    speed = len(lost_mwh) / (time.process_time() - started)
    return speed, float(lost_mwh.mean()), float(lost_mwh.std(ddof=1) / np.sqrt(len(lost_mwh)))


def with_numpy(bus: dict[str, Any], samples: int) -> Result:
    """All samples at once, an hour at a time."""
    started, random = time.process_time(), np.random.default_rng(0)
    unit_mw, rate = np.reshape(bus["units"], (-1, 2)).T
    held, lost_mwh = [np.full(samples, mwh) for _, mwh, _ in bus["stores"]], np.zeros(samples)
    for net_mw in bus["net_mw"]:
        spare = (random.random((samples, len(rate))) >= rate) @ unit_mw - net_mw
        for energy, (mw, mwh, one_way) in zip(held, bus["stores"], strict=True):
            taken = spare.clip(
                -np.minimum(mw, energy * one_way), np.minimum(mw, (mwh - energy) / one_way)
            )
            energy += np.where(taken > 0, taken * one_way, taken / one_way)
            spare -= taken
        lost_mwh -= spare.clip(max=0)
    return result_of(lost_mwh, started)


def with_assetra(bus: dict[str, Any], samples: int) -> Result:
    import pandas as pd
    import xarray as xr
    from assetra.simulation import ProbabilisticSimulation
    from assetra.system import EnergySystemBuilder
    from assetra.units import DemandUnit, StochasticUnit, StorageUnit

    times = pd.date_range("2021-01-01", periods=len(bus["net_mw"]), freq="h", unit="ns")

    def hourly(values: Any) -> xr.DataArray:
        return xr.DataArray(np.zeros(len(times)) + values, {"time": times})

    builder = EnergySystemBuilder()
    builder.add_unit(DemandUnit(0, hourly(bus["net_mw"])))
    for mw, rate in bus["units"]:
        builder.add_unit(StochasticUnit(builder.size, mw, hourly(mw), hourly(rate)))
    for mw, mwh, one_way in bus["stores"]:
        builder.add_unit(StorageUnit(builder.size, mw, mw, mw, mwh, one_way**2))
    simulation = ProbabilisticSimulation(times[0], times[-1], samples)
    simulation.assign_energy_system(builder.build())
    started = time.process_time()
    simulation.run()
    return result_of(-simulation.net_hourly_capacity_matrix.values.clip(max=0).sum(axis=1), started)


def with_tiestore(fleet: Any, samples: int) -> Result:
    from tiestore.adequacy.sampling import tally_samples
    from tiestore.adequacy.tally import ALL, MWH, mean_and_error

    tally_samples(fleet, 0, range(1))
    started = time.process_time()
    counts = tally_samples(fleet, 0, range(samples)).counts()
    speed = samples / (time.process_time() - started)
    mean, error = mean_and_error(counts.sums[ALL, MWH], counts.squares[ALL, MWH], samples)
    return speed, mean * fleet.scale_mw, error * fleet.scale_mw


def on_one_bus(system: Any, fleet: Any) -> tuple[Any, dict[str, Any]]:
    """For Tiestore, and in plain numbers. Hydro counts as firm, and only units fail."""
    regions, stores = fleet.regions, fleet.stores
    is_unit = (fleet.parts.row < regions) & (fleet.parts.amount > 0)
    units = type(fleet.parts)(*(each[is_unit] for each in fleet.parts))
    spare_mw = fleet.all_working[:regions].sum(axis=0) + fleet.dams.mw.sum()
    power_mw = stores.part_mw * [offer.parts for _, offer in system.stores]
    no_arcs = type(fleet.arcs)(*(each[:0] for each in fleet.arcs))._replace(roots=np.zeros(1, int))
    merged = fleet._replace(
        all_working=np.vstack([spare_mw, np.ones_like(spare_mw)]),
        regions=1,
        links=0,
        parts=units._replace(
            row=0 * units.row, log_stays_up=np.log1p(-units.rate), log_stays_out=np.log(units.rate)
        ),
        arcs=no_arcs,
        stores=stores._replace(region=0 * stores.region, row=0 * stores.row + 1, part_mw=power_mw),
        dams=fleet.dams._replace(region=fleet.dams.region[:0], mw=fleet.dams.mw[:0]),
    )
    return merged, {
        "net_mw": (units.amount.sum() - spare_mw).tolist(),
        "units": np.column_stack([units.amount, units.rate]).tolist(),
        "stores": np.column_stack([power_mw, stores.usable_mwh, stores.efficiency]).tolist(),
    }


def peak_memory_mb() -> float:
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit / 1e6


def main() -> None:
    from tiestore import load_case
    from tiestore.adequacy.assess import Assessor
    from tiestore.results.answer import load_answer
    from tiestore.schema.outages import Adequacy

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("--plan", type=Path, help="a plan or sizing with the sizes")
    parser.add_argument("--assetra", help="the Python of an environment that has assetra")
    parser.add_argument("--samples", type=int, default=1000)
    given = parser.parse_args()
    assessor = Assessor(
        load_case(given.case), given.plan and (load_answer(given.plan), str(given.plan)), Adequacy()
    )
    merged, bus = on_one_bus(assessor.system, assessor.fleet)
    results, memory_mb = {}, []
    for times in (1, 10):
        results["Tiestore, as given"] = with_tiestore(assessor.fleet, times * given.samples)
        memory_mb.append(peak_memory_mb())
    results["Tiestore, one bus"] = with_tiestore(merged, given.samples)
    results["NumPy, one bus"] = with_numpy(bus, given.samples)
    if given.assetra:
        asked = json.dumps([bus, max(given.samples // 5, 2)])
        answer = subprocess.check_output([given.assetra, __file__, "-"], input=asked, text=True)
        results["assetra, one bus"] = json.loads(answer)
    slowest, weight = min(speed for speed, _, _ in results.values()), assessor.system.weight
    print(f"{'':20} {'years_per_cpu_s':>15} {'ratio':>7} {'eue_mwh':>10} {'eue_mwh_se':>10}")
    for name, (speed, mean, error) in results.items():
        print(
            f"{name:20} {speed / weight:15,.0f} {speed / slowest:7.1f} {mean * weight:10,.1f} "
            f"{error * weight:10,.1f}"
        )
    print("Peak memory: {:.0f} MB, and {:.0f} MB with ten times the samples".format(*memory_mb))


if __name__ == "__main__":
    if sys.argv[1:] == ["-"]:
        print(json.dumps(with_assetra(*json.load(sys.stdin))))
    else:
        main()
