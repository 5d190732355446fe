"""Point forecasts, their error intervals, and typical days."""

from typing import Literal

from pydantic import Field

from tiestore.schema.base import Count, Positive, Section, Whole

IntervalMethod = Literal["conditional_kde", "kde", "quantile_regression", "bootstrap"]


class Forecast(Section):
    """The GRU that forecasts each region's load, wind and PV a day ahead. A series that names
    its own `forecast` in the history gets none."""

    hidden_units: Count = Field(32, le=1024)
    """Size of the GRU's state."""
    learning_rate: Positive = Field(0.01, le=1)
    """Adam's step size. A season's model continues from the all-season one at a fifth of it."""
    max_iterations: Count = 50_000
    """Most gradient steps for one model. Training stops earlier, once the error on validation
    days no longer falls."""
    folds: Count = Field(4, ge=2, le=20)
    """Each season's training days are cut into this many blocks, and each block is forecast by a
    model that has not seen it. Training time grows in proportion."""


class Intervals(Section):
    """Bounds on the net-load forecast error, which set the reserve needs."""

    method: IntervalMethod = "conditional_kde"
    """`conditional_kde` and `quantile_regression` follow the forecast, the hour and the latest
    errors, and adapt to how earlier days' bounds held. `kde` and `bootstrap` give the same
    bounds in every hour."""
    lags: Whole = Field(2, le=12)
    """How many of the preceding hours' errors the bounds may use. With 1 or more they are
    hour-ahead bounds around a day-ahead forecast; 0 gives day-ahead bounds. Earlier days'
    errors count in both."""
    bandwidth: Literal["cross_validated", "paper"] = "cross_validated"
    """The conditional KDE's kernel width on its standardised conditions: chosen on training days,
    or the paper's 5. The error's own kernel follows Silverman's rule in both."""


class TypicalDays(Section):
    """The real days that stand for the year in the plan."""

    per_season: Count = Field(1, le=100)
    """Typical days for each season. Solving time grows faster than their number."""
