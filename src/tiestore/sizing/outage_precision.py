"""How many samples of outages a sizing needs, judged at sizes near its answer."""

from collections.abc import Mapping

import numpy as np

from tiestore.adequacy.cuts import OutageSample
from tiestore.schema.outages import FREQUENCIES

PRECISION = 0.03
"""Most standard error, as a share of a limit, or of the loss that more building would avoid."""
COST_PRECISION = 0.02
"""Enough for priced losses, as a share of the yearly cost of what is built.

The sizes lose far less than that, since the cost is flat at their optimum."""


def samples_for_limits(
    sample: OutageSample, point: np.ndarray, limits: Mapping[str, float]
) -> float:
    """``limits`` are by index. No number of samples could settle a limit of 0."""
    losses, count, system = sample.losses(point), len(sample.samples), sample.system
    needed = [0.0]
    for index, limit in limits.items():
        value = getattr(losses, index)
        # Where no loss was seen, the error is what one day or hour would add.
        unseen = (index in FREQUENCIES and not value) * system.weight / count
        error = max(getattr(losses, f"{index}_se"), unseen)
        if limit:
            # As losses get rarer, their variance falls in proportion to their mean.
            needed.append(count * (error / PRECISION) ** 2 / (limit * max(value, limit)))
    return max(needed)


def samples_for_price(
    sample: OutageSample,
    point: np.ndarray,
    largest: np.ndarray | None,
    price: float,
    built_cost: float,
) -> float:
    """What is lost even at the ``largest`` sizes decides nothing, and does not count."""
    unavoidable_mwh = 0.0 if largest is None else sample.lost_mwh(largest)
    avoidable = price * (sample.lost_mwh(point) - unavoidable_mwh)
    allowed = max(PRECISION * avoidable.mean(), COST_PRECISION * built_cost)
    return float(avoidable.var(ddof=1) / allowed**2) if allowed > 0 else 0.0
