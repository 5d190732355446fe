"""Coverage and Winkler score of each interval method, at each level."""

from matplotlib.figure import Figure

from tiestore.report import style
from tiestore.report.sources import Sources


def draw(sources: Sources) -> Figure:
    regions = sources.table().groupby("region", sort=False)
    width = style.PAGE_IN if len(regions) > 1 else style.COLUMN_IN
    figure, grid = style.panels(2, len(regions), width, 1.6, sharex=True)
    for (coverage, score), (region, rows) in zip(grid.T, regions, strict=True):
        for index, (method, own) in enumerate(rows.groupby("method", sort=False)):
            name = str(method).replace("_", " ").replace("kde", "KDE")
            line = {
                "marker": style.MARKERS[index % len(style.MARKERS)],
                "markersize": 3,
                "label": name,
            }
            coverage.plot(100 * own["level"], 100 * own["picp"], **line)
            score.plot(100 * own["level"], own["winkler_mw"], **line)
        levels = 100 * rows["level"].agg(["min", "max"])
        coverage.plot(levels, levels, style.BLACK, linestyle=":", label="coverage = level")
        coverage.set(title=region, ylabel="Coverage (%)")
        score.set(xlabel="Confidence level (%)", ylabel="Winkler score (MW)", ylim=(0, None))
        score.locator_params("x", integer=True)
    figure.align_ylabels()
    return style.add_legend(figure, 5 if len(regions) > 1 else 2)
