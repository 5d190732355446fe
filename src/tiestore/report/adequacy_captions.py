"""How to read the tables and figures on outages."""

ADEQUACY_TABLES = {
    "adequacy": "A year with outages sampled. LOLE counts days with any lost load, LOLH hours, and "
    "EUE is the energy. Each has its standard error (se), and a 95% upper limit where no loss was "
    "seen.",
    "adequacy_credits": "Equivalent firm capacity (EFC): the MW that never fail which would leave "
    "as little energy unserved, in place of what is new, of all of a region's storage, or of all "
    "that a link brings.",
    "adequacy_events": "Events a year, by their length and by their deepest shortfall. An event is "
    "a run of hours with lost load.",
    "adequacy_months": "Each month's part of the yearly indices; empty where it has no history.",
}
ADEQUACY_FIGURES = {
    "adequacy_risk": "When load is lost with outages sampled: each cell is that month and hour's "
    "part of the yearly unserved energy. Grey cells have no history.",
    "adequacy_events": "How long shortages last, and how deep they go. An event is a run of hours "
    "with lost load, after storage has done what it can. Whiskers are two standard errors.",
    "adequacy_years": "The share of sampled years that lose at least each amount of energy. Dots "
    "are the means, and the worst 5% of years lie below the dashed line. Bands are two standard "
    "errors, and cover the outages but not other weather.",
}
