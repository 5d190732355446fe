"""The business case's tables and figures, each with its caption."""

WORTH_TABLES = {
    "business_case": "Each against the same baseline, with no new storage. The saving is before "
    "capital; ± is at most its standard error from sampled outages.",
    "savings": "A year's saving by its cause, and in each year of weather if there are several.",
    "cash_flow": "The recommendation's cash against the baseline's, at each year's end; what comes "
    "in is positive. Avoided lost load is a part of the saving.",
    "owner_cash_flow": "The owner's cash; what comes in is positive. Debt cover is the operating "
    "cash over interest and repayment.",
}
WORTH_FIGURES = {
    "saving": "Where a year's saving comes from, and what is left of it after the annuity of what "
    "is bought. Bars to the left are costs that the storage adds.",
    "cash_flow": "Cash in each year against building no storage. The solid line adds it up, "
    "discounted, and ends at the NPV.",
}
