"""Links: limits and ramps with the room that shared reserve needs, and contracted energy."""

import numpy as np

from tiestore.verify.audit import TOLERANCE, Audit, previous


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
        audit.at_most(who, "the flow can go above max_mw", high, link.max_mw)
        audit.at_most(who, "the flow can go below min_mw", -low, -link.min_mw)
        if link.ramp_mw_per_h is not None:
            swing = np.maximum(high - previous(low), previous(high) - low)
            audit.at_most(who, "the ramp is too steep", swing, link.ramp_mw_per_h)
        if link.annual_energy_mwh is not None:
            carried = float((flow * audit.weight).sum())
            if abs(carried - link.annual_energy_mwh) > TOLERANCE * 24 * audit.weight.sum():
                audit.violations.append(
                    f"{who}: it carries {carried:,.0f} MWh a year, not the contracted "
                    f"{link.annual_energy_mwh:,.0f}"
                )
