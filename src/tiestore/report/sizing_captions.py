"""The recommendation's tables and figures, each with its caption."""

SIZING_TABLES = {
    "sizing": "The answers side by side, over every hour of history. The first knows the future; "
    "it costs a little more than the bound, which is only a proven floor under it. All others are "
    "run by one operator, who has only forecasts. Capital is the annuity of all that is built, "
    "less salvage.",
    "sizing_years": "Each year of history. With several, the sizes that would be best for that "
    "year alone, and how those chosen without it fare on it; both with foresight.",
    "sizing_replays": "Every replay of the search. Each is given a guess at the capacity that "
    "its wear will leave. The adjusted cost prices what that guess was off by, and serves only to "
    "compare replays; the cost is the verified one, where the guess held. "
    "The saved cost is against the bound's sizes, ± one standard error.",
    "sizing_curve": "More and less storage than the bound's, split as it is, with foresight.",
}
SIZING_FIGURES = {
    "sizing_cost": "Cost a year against the storage built, lost load included at its price. The "
    "flatter the curves, the less the exact size matters. The distance between them is the price "
    "of not knowing the future, and of whole units. Hollow points miss a cap or a rule. Replays "
    "are at their adjusted cost, and the star at the verified one.",
    "sizing_lost_load": "What less lost load costs. Here the cost leaves out the price of lost "
    "load, so down and to the left is better.",
    "sizing_year": "Every hour of the year with the greatest shortfall, at the recommended sizes "
    "and with no outage: the energy in storage, the load that is lost, and any energy that a link "
    "had to send but lacked.",
    "sizing_worst_week": "The week with the greatest shortfall, or else with the highest net load, "
    "summed over the regions.",
}
OBLIGATIONS = {
    "obligations": "Each obligation in each period, at the recommended sizes: what was sold, as a "
    "share of what the buyer would have taken in the hours that count. A period is named by its "
    "first day."
}
"""A table and a figure, which only a study with obligations has."""
PROFIT_FIGURES = {
    "sizing_cost": "Profit a year against the storage built. The flatter the curves, the less the "
    "exact size matters. The distance between them is the price of not knowing the future. Hollow "
    "points miss a rule.",
    "sizing_year": "The energy in storage and the sales in every hour, at the recommended sizes.",
    "sizing_worst_week": "The week with the least wind and PV, summed over the regions.",
}
"""In place of ``SIZING_FIGURES``, for a study that sells and has no load."""
