"""Whether a study's history holds the series that its system refers to."""

from tiestore.errors import suggest
from tiestore.schema.history import History
from tiestore.schema.system import System


def check_named_series(system: System, history: History) -> None:
    """Raises a ``ValueError``, as a validator does."""
    for name in system.regions:
        known = history.regions[name].series
        for key, series in system.series_of(name).items():
            if series not in known:
                hint = f" {suggest(series, known)}" if known else ""
                raise ValueError(
                    f"{key}: there is no series '{series}'. Add it under "
                    f"history.regions.{name}.series, or give a number.{hint}"
                )
