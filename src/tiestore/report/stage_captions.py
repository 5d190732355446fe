"""A horizon's tables and figures, each with its caption."""

STAGE_TABLES = {
    "build_schedule": "What is bought as each stage starts. The yearly cost is its annuity and "
    "fixed O&M, which it pays until its last year.",
    "stages": "A year of each stage. Storage is what was built and still stands, and its capacity "
    "is what is left as the stage ends. The weight is the stage's share in the means. LOLE, LOLH "
    "and EUE are from outages that nothing was sized on, ± one standard error.",
    "retention": "The share of its capacity that storage with `ageing` keeps, by its age in years. "
    "It follows from its calendar fade and its cycling in a first pass. The bound holds for it.",
}
STAGE_FIGURES = {
    "build_schedule": "What is left of each vintage of storage at the end of each year. The black "
    "line is what stands, as it was bought. Each stage is run with what is left in its last year.",
    "stages": "Cost and reliability in each stage. Whiskers are two standard errors.",
}
STAGED_SEARCH = {
    "sizing_replays": "Every replay of the search, which runs the first stage alone; the costs are "
    "that stage's. What it finds is followed only if the whole horizon then replays better."
}
"""In place of that table's usual caption."""
ONE_YEAR_ONLY = ("sizing_curve", "sizing_years", "sizing_cost", "sizing_lost_load")
"""The tables and figures that a study with a horizon does not have."""
