"""Links: limits, ramps, steps and tariffs, with the room that shared reserve needs."""

import numpy as np

from tiestore.formats.availability import link_limits
from tiestore.schema.link import Link
from tiestore.verify.audit import Audit, previous


def gain_mw(link: Link, region: str, flow: np.ndarray) -> np.ndarray:
    """What a region gains from a flow. It loses all that it sends, and gets what arrives."""
    inward = flow if region == link.target else -flow
    return np.where(inward > 0, inward * (1 - link.loss), inward)


def ratings_mw(audit: Audit, link: Link) -> tuple[float, float]:
    added_mw = audit.added("link_mw", link.name)
    return link.min_mw - (added_mw if link.min_mw < 0 else 0), link.max_mw + added_mw


def limits_mw(audit: Audit, link: Link) -> tuple[np.ndarray | float, np.ndarray | float]:
    """The lowest and the highest flow, in each hour."""
    min_mw, max_mw = ratings_mw(audit, link)
    if not link.has_hourly_limits:
        return min_mw, max_mw
    in_service, least_mw, most_mw = link_limits(audit.case.days, link)
    low_mw = np.maximum(in_service * min(min_mw, 0), least_mw)
    return low_mw, np.minimum(in_service * max_mw, most_mw)


def within_block(audit: Audit, first: int, last: int) -> np.ndarray:
    """The hours in which this block holds the flow of the hour before."""
    into_block = (audit.case.clock - first) % 24
    return (into_block > 0) & (into_block <= (last - first) % 24) & audit.follows


def check_links(audit: Audit) -> None:
    sharing = audit.system.planning.sharing
    for link in audit.system.links:
        who, hours = f"link {link.name}", audit.links[link.name]
        flow, up, down = hours["flow_mw"], hours["shared_up_mw"], hours["shared_down_mw"]
        if sharing == "none":
            audit.at_most(who, "reserve is shared though sharing is none", abs(up) + abs(down), 0)
        # The flow as scheduled, with the upward reserve called, and with the downward.
        flows = [flow, flow + up, flow - down] if sharing == "deliverable" else [flow]
        high, low = np.max(flows, axis=0), np.min(flows, axis=0)
        min_mw, max_mw = limits_mw(audit, link)
        hourly = " for this hour" * link.has_hourly_limits
        audit.at_most(who, f"the flow can go above max_mw{hourly}", high, max_mw)
        audit.at_most(who, f"the flow can go below min_mw{hourly}", -low, -min_mw)
        audit.pay_hourly(link.source, "tariff", abs(flow) * (1 - link.loss) * link.tariff_per_mwh)
        if link.ramp_mw_per_h is not None:
            swing = np.maximum(high - previous(low), previous(high) - low)
            audit.at_most(who, "the ramp is too steep", swing, link.ramp_mw_per_h, audit.follows)
        for first, last in link.blocks:
            within = within_block(audit, first, last)
            rule = f"the flow changes within the block [{first}, {last}]"
            audit.at_most(who, rule, abs(flow - previous(flow)), 0, within)
