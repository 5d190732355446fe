"""Curtailment that could as well have fallen in another region."""

from collections import defaultdict

import numpy as np

from tiestore.results.evaluation import CurtailmentTie
from tiestore.schema.link import Link
from tiestore.verify.audit import Audit, previous
from tiestore.verify.links import limits_mw, within_block

TIE_NOTE = "The split of curtailment between regions is a tie"
# Of a region's wind and PV. Less would not show in its curtailed share.
_LEAST_SHARE = 0.001


def curtailment_ties(audit: Audit) -> list[CurtailmentTie]:
    """What one link could move at no cost, with all else held. Reserves and custom rules might
    forbid a move, so plans that have them are not judged."""
    if not audit.case.is_history or audit.case.additions:
        return []
    regions = audit.system.regions
    spare = {name: audit.regions[name]["curtailed_mw"].clip(min=0) for name in regions}
    in_use = {name: (audit.renewable(name) - spare[name]).clip(min=0) for name in regions}
    moved_mwh: dict[tuple[str, str], float] = defaultdict(float)
    for link in audit.system.links:
        for sign, start, end in ((1, link.source, link.target), (-1, link.target, link.source)):
            if _is_free(audit, link, sign, end):
                most_mw = np.min([spare[start], in_use[end], _room_mw(audit, link, sign)], axis=0)
                moved_mw = _same_within_blocks(audit, link, most_mw)
                spare[start], in_use[end] = spare[start] - moved_mw, in_use[end] - moved_mw
                moved_mwh[start, end] += audit.yearly(moved_mw)
    return [
        CurtailmentTie(region=start, other_region=end, mwh=mwh, share=mwh / offered_mwh)
        for (start, end), mwh in moved_mwh.items()
        if mwh > _LEAST_SHARE * (offered_mwh := audit.yearly(audit.renewable(start))) > 0
    ]


def tie_notes(ties: list[CurtailmentTie]) -> list[str]:
    parts = [
        f"{tie.mwh:,.0f} MWh a year that {tie.region} curtails ({tie.share:.1%} of its wind and "
        f"PV) could be curtailed in {tie.other_region} instead"
        for tie in ties
    ]
    return [f"{TIE_NOTE}: over links with room, and at no cost, {'; '.join(parts)}."] * bool(ties)


def _is_free(audit: Audit, link: Link, sign: int, receiving: str) -> bool:
    """Whether no price, contract, rule or line minds more flow in this direction."""
    system = audit.system
    rules = system.regions[receiving].rules
    networks = (system.regions[name].network for name in (link.source, link.target))
    return not (
        (link.loss and system.economics.curtailment_cost_per_mwh)
        or link.tariff_per_mwh
        or link.annual_energy_mwh is not None
        or (link.min_annual_energy_mwh is not None and sign < 0)
        or rules.max_curtailed_share is not None
        or rules.min_renewable_share is not None
        or any(network and network.line_limits for network in networks)
    )


def _room_mw(audit: Audit, link: Link, sign: int) -> np.ndarray:
    flow = sign * audit.links[link.name]["flow_mw"]
    room = sign * limits_mw(audit, link)[sign > 0] - flow
    if link.ramp_mw_per_h is not None:
        rise = flow - previous(flow)
        into = np.where(audit.follows, link.ramp_mw_per_h - rise, np.inf)
        out_of = np.roll(np.where(audit.follows, link.ramp_mw_per_h + rise, np.inf), -1, axis=1)
        room = np.min([room, into, out_of], axis=0)
    return room.clip(min=0)


def _same_within_blocks(audit: Audit, link: Link, most_mw: np.ndarray) -> np.ndarray:
    is_held = np.zeros(audit.shape[1], bool)
    for block in link.blocks:
        is_held |= within_block(audit, *block)
    # Hours before the first step belong to the last, where the history wraps.
    step = (np.cumsum(~is_held) - 1) % max((~is_held).sum(), 1)
    least_mw = np.full(step.max() + 1, np.inf)
    np.minimum.at(least_mw, step, most_mw[0])
    return least_mw[step][None]
