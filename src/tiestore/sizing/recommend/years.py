"""The history's years, so that sizes can be chosen on some and tried on another."""

import numpy as np

from tiestore.formats.case import Case
from tiestore.sizing.recommend.history_case import dates_of

_LEAST_DAYS = 270


def year_spans(case: Case) -> list[np.ndarray]:
    """The dates of each twelve months from the first day. Too few days join the year before."""
    dates = dates_of(case)
    months = dates.astype("datetime64[M]")
    number = ((months - months[0]).astype(int) - (dates - months < dates[0] - months[0])) // 12
    spans: list[np.ndarray] = []
    for own in (dates[number == each] for each in np.unique(number)):
        if spans and min(len(own), len(spans[-1])) < _LEAST_DAYS:
            spans[-1] = np.r_[spans[-1], own]
        else:
            spans.append(own)
    return spans
