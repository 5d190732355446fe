"""What the compiled code works on."""

from typing import NamedTuple

import numpy as np


class Parts(NamedTuple):
    """Everything that fails: units, poles, and parts of storage and of supplies."""

    identity: np.ndarray
    """A hash of its name, which seeds its outages."""
    row: np.ndarray
    """Of ``Fleet.all_working``."""
    amount: np.ndarray
    """What that row loses while it is out."""
    shape: np.ndarray
    """Its row of ``shapes``, by which the amount is multiplied in each hour; −1 for none."""
    shapes: np.ndarray
    rate: np.ndarray
    log_stays_up: np.ndarray
    log_stays_out: np.ndarray


class Arcs(NamedTuple):
    """Each way that a link can flow."""

    tail: np.ndarray
    head: np.ndarray
    gain: np.ndarray
    row: np.ndarray
    pole_mw: np.ndarray
    most_mw: np.ndarray
    """By (arc, hour), however many poles work."""
    forest: np.ndarray
    """Rows of child, parent, the arc up and the arc down (−1 for none), leaves first."""
    roots: np.ndarray
    """Region 0 is the first."""


class Stores(NamedTuple):
    region: np.ndarray
    row: np.ndarray
    part_mw: np.ndarray
    usable_mwh: np.ndarray
    efficiency: np.ndarray
    """Of each way."""
    kept: np.ndarray
    """Of the energy, from one hour to the next."""
    can_charge: np.ndarray
    inflow_mw: np.ndarray
    """By (store, hour)."""


class Dams(NamedTuple):
    """Hydro above its lowest output."""

    region: np.ndarray
    mw: np.ndarray
    water_mwh: np.ndarray
    """By (weather year, plant)."""


class Hours(NamedTuple):
    position: np.ndarray
    """For each hour that passed, gaps included, the first hour of history from then on."""
    refills: np.ndarray
    """Storage is full as this hour begins."""
    follows: np.ndarray
    """No gap lies before this hour."""
    year: np.ndarray
    day: np.ndarray
    month: np.ndarray
    clock: np.ndarray
    year_weight: np.ndarray
    """By weather year: 8,760 over its hours."""


class SystemArrays(NamedTuple):
    all_working: np.ndarray
    """By (row, hour): each region's spare MW, then each link's poles, then each store's parts."""
    regions: int
    links: int
    scale_mw: float
    """The peak load."""
    tiny_mw: float
    """Less than this is rounding, so a tie loses no load."""
    parts: Parts
    arcs: Arcs
    stores: Stores
    dams: Dams
    hours: Hours


class Routes(NamedTuple):
    """One hour's flows. Edge 2a is arc a, and edge 2a + 1 takes flow on it back."""

    tail: np.ndarray
    head: np.ndarray
    gain: np.ndarray
    by_gain: np.ndarray
    """The edges, from the highest gain down."""
    room: np.ndarray
    short: np.ndarray
    spare: np.ndarray
    worth: np.ndarray
    step: np.ndarray


class Run(NamedTuple):
    """Room for one sample, used again by the next."""

    working: np.ndarray
    """Like ``Fleet.all_working``, with this sample's outages."""
    failing_rows: np.ndarray
    gathered: np.ndarray
    outages: np.ndarray
    routes: Routes
    per_round_trip: np.ndarray
    full: np.ndarray
    energy: np.ndarray
    """Like ``full``, in MWh that a store could deliver."""
    left_h: np.ndarray
    can_fill: np.ndarray
    power: np.ndarray
    offer: np.ndarray
    water: np.ndarray
    dam_mw: np.ndarray
    loss_hour: np.ndarray
    loss_mw: np.ndarray
    """By (place in ``loss_hour``, region), and then their sum."""
    windows: np.ndarray
    """First and end hour of each shortage that began with full storage and lost load."""


def new_run(fleet: SystemArrays) -> Run:
    regions, hours, arcs = fleet.regions, fleet.all_working.shape[1], fleet.arcs

    def paired(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.column_stack([first, second]).ravel()

    gain = paired(arcs.gain, 1 / arcs.gain)
    routes = Routes(
        tail=paired(arcs.tail, arcs.head).astype(np.uint32),
        head=paired(arcs.head, arcs.tail).astype(np.uint32),
        gain=gain,
        by_gain=np.argsort(-gain, kind="stable").astype(np.uint32),
        room=np.zeros(2 * len(arcs.gain)),
        short=np.zeros(regions),
        spare=np.zeros(regions),
        worth=np.zeros(regions),
        step=np.zeros(regions, np.int64),
    )
    return Run(
        working=fleet.all_working.copy(),
        failing_rows=np.unique(fleet.parts.row),
        gathered=np.empty((regions, hours)),
        outages=np.empty((hours, 2), np.int64),
        routes=routes,
        per_round_trip=fleet.stores.efficiency**-2,
        full=fleet.stores.usable_mwh * fleet.stores.efficiency,
        can_fill=np.zeros(len(fleet.stores.region), bool),
        left_h=np.zeros(len(fleet.stores.region)),
        energy=np.zeros(len(fleet.stores.region)),
        power=np.zeros(len(fleet.stores.region)),
        offer=np.zeros(len(fleet.stores.region)),
        water=np.zeros(len(fleet.dams.region)),
        dam_mw=np.zeros(len(fleet.dams.region)),
        loss_hour=np.empty(hours, np.int64),
        loss_mw=np.empty((hours, regions + 1)),
        windows=np.empty((hours, 2), np.int64),
    )
