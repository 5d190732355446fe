"""Cost against the storage built, with foresight and as replayed."""

from matplotlib.figure import Figure

from tiestore.report.sizing_plots import cost_figure
from tiestore.report.sources import Sources


def draw(sources: Sources) -> Figure:
    return cost_figure(sources, "storage_mwh", "Storage built (MWh)", with_lost_load=True)
