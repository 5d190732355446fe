"""Tables, figures and text on outages, also where a plan is missing or nothing is lost."""

from importlib import import_module

import pytest
from outage_systems import case_of, store, units

from tiestore import assess_adequacy
from tiestore.formats.files import write_json
from tiestore.report.adequacy import ending_lines, index_text
from tiestore.report.adequacy_captions import ADEQUACY_FIGURES, ADEQUACY_TABLES
from tiestore.report.sources import Sources
from tiestore.report.style import house_style, save
from tiestore.results.assessment import Estimate
from tiestore.studies.adequacy import ASSESSED, adequacy_tables, load_assessments


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("rate", "load_mw", "drawn", "said"),
    [(0.1, 15, 3, "±"), (0, 25, 2, "LOLE 365 days"), (1e-6, 5, 0, "no loss seen")],
)
def test_a_study_is_shown_without_the_papers_plan(tmp_path, rate, load_mw, drawn, said):
    folders = [tmp_path / "adequacy" / name for name in ASSESSED]
    region = {"thermal": [units(10, 2, rate)], "storage": store(10, 5)}
    case = case_of({"=a": region}, {"=a": [load_mw] * 24})
    summary = assess_adequacy(case, folders[0], samples=200).summary
    write_json(folders[1] / "adequacy.json", {"status": "no_plan"})

    tables = adequacy_tables(load_assessments([each / "adequacy.json" for each in folders]))
    assert tables.keys() == ADEQUACY_TABLES.keys()
    assert tables["adequacy"]["status"].tolist() == ["assessed", "assessed", "no_plan"]
    assert tables["adequacy_months"]["eue_mwh"].sum() == pytest.approx(summary["eue_mwh"])
    assert tables["adequacy_events"]["eue_mwh"].sum() == pytest.approx(2 * summary["eue_mwh"])
    ending = "\n".join(ending_lines(tmp_path))
    assert said in ending
    assert "no sizes to assess" in ending

    sources = Sources({"summaries": [each / "adequacy.json" for each in folders]}, "CNY")
    with house_style():
        for name in ADEQUACY_FIGURES:
            figure = import_module(f"tiestore.report.figures.{name}").draw(sources)
            save(figure, tmp_path / "figure.png")
            drawn -= bool(figure.axes)
    assert drawn == 0


def test_a_figure_is_shown_to_the_second_digit_of_its_error():
    assert index_text(Estimate(0.10637, 0.0104)) == "0.106 ± 0.010"
    assert index_text(Estimate(12345.6, 210.2)) == "12,346 ± 210"
