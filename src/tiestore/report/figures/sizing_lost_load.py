"""Cost against the load that is lost, with foresight and as replayed."""

from matplotlib.figure import Figure

from tiestore.report.sizing_plots import cost_figure
from tiestore.report.sources import Sources


def draw(sources: Sources) -> Figure:
    return cost_figure(sources, "lost_mwh_per_year", "Lost load (MWh/yr)", with_lost_load=False)
