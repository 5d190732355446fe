"""The least load that any dispatch loses in each shortage, and how that falls with each size.

A shortage is a network with a node for each region and store in each hour. For any worths w ≥ 0,
at most 1 in a region, weak duality says at every size that

lost ≥ −Σ nodes w·supply − Σ arcs limit·max(0, gain·w[head] − w[tail])

which is linear in the sizes. Each shortage starts with full storage and a year's water, which no
dispatch of the whole history can better, so their sum bounds that too.
"""

from typing import NamedTuple

import numpy as np

from tiestore.adequacy.arrays import Run, SystemArrays
from tiestore.adequacy.best_flow import ResidualGraph, add_arc, deliver_most, new_network
from tiestore.adequacy.compiled import entry, inner
from tiestore.adequacy.dispatch import run_sample
from tiestore.adequacy.routes import limit_mw
from tiestore.adequacy.streams import draw_outages


class Worths(NamedTuple):
    """The MWh that one more of each would save, summed over samples."""

    hourly: np.ndarray
    """A MW, by (region, hour)."""
    while_out: np.ndarray
    """A MW in the hours when a unit is out, by part."""
    pole_mw: np.ndarray
    part_mw: np.ndarray
    usable_mwh: np.ndarray

    @classmethod
    def zeros(cls, fleet: SystemArrays) -> "Worths":
        stores = len(fleet.stores.region)
        return cls(
            np.zeros((fleet.regions, fleet.all_working.shape[1])),
            *map(np.zeros, (len(fleet.parts.row), len(fleet.arcs.row), stores, stores)),
        )


def bound_block(
    fleet: SystemArrays, run: Run, seed: int, block: np.ndarray, is_candidate: np.ndarray
) -> tuple[np.ndarray, Worths]:
    """Each sample's least lost MWh."""
    hours, stores, dams = fleet.all_working.shape[1], len(run.energy), len(run.water)
    net = new_network(
        hours * (fleet.regions + stores) + fleet.dams.water_mwh.size,
        hours * (len(fleet.arcs.row) + 3 * stores + dams),
    )
    least, worths = np.zeros(len(block)), Worths.zeros(fleet)
    own = np.zeros_like(worths.hourly)
    _bound_samples(fleet, run, net, seed, np.asarray(block), is_candidate, own, least, worths)
    return least, worths


@entry
def _bound_samples(
    fleet: SystemArrays,
    run: Run,
    net: ResidualGraph,
    seed: int,
    samples: np.ndarray,
    is_candidate: np.ndarray,
    own: np.ndarray,
    least: np.ndarray,
    worths: Worths,
) -> None:
    for offset in range(len(least)):
        _, windows = run_sample(fleet, run, seed, samples[offset])
        for window in range(windows):
            start, end = run.windows[window, 0], run.windows[window, 1]
            deliver_most(net, _lay_out(fleet, run, net, start, end), fleet.tiny_mw)
            least[offset] += _read_bound(fleet, run, net, start, end, own, worths)
        for part in range(len(is_candidate) if windows else 0):
            if is_candidate[part]:
                for outage in range(draw_outages(fleet, part, seed, samples[offset], run.outages)):
                    for hour in range(run.outages[outage, 0], run.outages[outage, 1]):
                        worths.while_out[part] += own[fleet.parts.row[part], hour]
        for window in range(windows):
            for region in range(fleet.regions):
                for hour in range(run.windows[window, 0], run.windows[window, 1]):
                    worths.hourly[region, hour] += own[region, hour]
                    own[region, hour] = 0.0


@inner
def _lay_out(fleet: SystemArrays, run: Run, net: ResidualGraph, start: int, end: int) -> int:
    """Returns the number of nodes: each year's dams, and then each hour's regions and stores."""
    arcs, stores, dams = fleet.arcs, fleet.stores, fleet.dams
    plants, width = len(dams.mw), fleet.regions + len(stores.row)
    nodes, count = dams.water_mwh.size + (end - start) * width, 0
    for node in range(nodes):
        net.first_edge[node], net.balance[node] = -1, 0.0
    for node in range(dams.water_mwh.size):
        net.balance[node] = dams.water_mwh[node // plants, node % plants]
    for hour in range(end - 1, start - 1, -1):
        at = dams.water_mwh.size + (hour - start) * width
        for region in range(fleet.regions):
            net.balance[at + region] = run.working[region, hour]
        for store in range(len(stores.row)):
            node, region = at + fleet.regions + store, at + stores.region[store]
            power = stores.part_mw[store] * run.working[stores.row[store], hour]
            one_way, kept = stores.efficiency[store], stores.kept[store]
            net.balance[node] = stores.inflow_mw[store, hour]
            if hour == start or fleet.hours.refills[hour]:
                net.balance[node] += kept * stores.usable_mwh[store]
            if hour + 1 < end and not fleet.hours.refills[hour + 1]:
                add_arc(net, count, node, node + width, kept, stores.usable_mwh[store])
                count += 1
            add_arc(net, count, region, node, one_way, power * stores.can_charge[store])
            add_arc(net, count + 1, node, region, one_way, power / one_way)
            count += 2
        for arc in range(len(arcs.row)):
            limit = limit_mw(fleet, run, arc, hour)
            add_arc(net, count, at + arcs.tail[arc], at + arcs.head[arc], arcs.gain[arc], limit)
            count += 1
        for dam in range(plants):
            node = fleet.hours.year[hour] * plants + dam
            add_arc(net, count, node, at + dams.region[dam], 1.0, dams.mw[dam])
            count += 1
    return nodes


@inner
def _read_bound(
    fleet: SystemArrays,
    run: Run,
    net: ResidualGraph,
    start: int,
    end: int,
    own: np.ndarray,
    worths: Worths,
) -> float:
    """From the worths alone, so that it holds whether or not the flow is the best."""
    arcs, stores, dams, worth = fleet.arcs, fleet.stores, fleet.dams, net.worth
    plants, width, bound = len(dams.mw), fleet.regions + len(stores.row), 0.0
    for node in range(dams.water_mwh.size):
        bound -= worth[node] * dams.water_mwh[node // plants, node % plants]
    for hour in range(start, end):
        at = dams.water_mwh.size + (hour - start) * width
        for region in range(fleet.regions):
            own[region, hour] = min(worth[at + region], 1.0)
            bound -= own[region, hour] * run.working[region, hour]
        for arc in range(len(arcs.row)):
            saved = arcs.gain[arc] * own[arcs.head[arc], hour] - own[arcs.tail[arc], hour]
            saved, limit = max(saved, 0.0), limit_mw(fleet, run, arc, hour)
            if limit < arcs.most_mw[arc, hour]:
                worths.pole_mw[arc] += saved * run.working[arcs.row[arc], hour]
            bound -= saved * limit
        for store in range(len(stores.row)):
            node, one_way = at + fleet.regions + store, stores.efficiency[store]
            held, outside = worth[node], own[stores.region[store], hour]
            by_charge = (held * one_way - outside) * stores.can_charge[store]
            by_power = max(by_charge, outside - held / one_way, 0.0)
            bound -= held * stores.inflow_mw[store, hour]
            by_power *= run.working[stores.row[store], hour]
            is_fresh = hour == start or fleet.hours.refills[hour]
            kept = held * stores.kept[store]
            by_energy = kept if is_fresh else max(kept - worth[node - width], 0.0)
            worths.part_mw[store] += by_power
            worths.usable_mwh[store] += by_energy
            bound -= by_power * stores.part_mw[store] + by_energy * stores.usable_mwh[store]
        for dam in range(plants):
            water = worth[fleet.hours.year[hour] * plants + dam]
            bound -= max(own[dams.region[dam], hour] - water, 0.0) * dams.mw[dam]
    return bound
