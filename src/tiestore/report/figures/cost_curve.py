"""The first unit's true cost curve, its least-squares segments, and their error."""

import numpy as np
from matplotlib.figure import Figure

from tiestore.model.cost_curve import fit_segments, regime_cost
from tiestore.report import style
from tiestore.report.sources import Sources


def draw(sources: Sources) -> Figure:
    system = sources.case().system
    kind = next((kind for region in system.regions.values() for kind in region.thermal), None)
    if kind is None:
        return style.notice("The system has no thermal unit.")
    figure, grid = style.panels(2, row_height=1.5, sharex=True)
    curve, error = grid[:, 0]
    segments = fit_segments(kind, system.planning.segments)
    for segment in segments:
        output_mw = np.linspace(segment.low_mw, segment.high_mw, 50)
        true = regime_cost(kind, segment.regime, output_mw)
        fitted = segment.slope * output_mw + segment.intercept
        curve.plot(output_mw, true / 1e3, color=style.SKY, linewidth=3, label="true cost")
        curve.plot(
            output_mw,
            fitted / 1e3,
            color=style.BLACK,
            linewidth=0.9,
            label=f"{len(segments)} segments",
        )
        error.plot(
            output_mw,
            100 * (fitted - true) / np.where(true == 0, np.nan, true),
            color=style.BLACK,
            linewidth=0.9,
        )
    curve.set(title=kind.name, ylabel=f"Cost\n(thousand {sources.currency}/h)", ylim=(0, None))
    error.set(xlabel="Output (MW)", ylabel="Error of the fit (%)")
    figure.align_ylabels()
    return style.add_legend(figure)
