"""An assessment of adequacy in a few lines of text."""

from math import floor, log10
from pathlib import Path
from typing import Any

from tiestore.formats.files import read_json
from tiestore.report.numbers import amount, share
from tiestore.report.terminal import section
from tiestore.studies.adequacy import ASSESSED

_STANDARDS = {
    "max_lole_days": "LOLE at most {:g} days",
    "max_lost_share": "EUE at most {:g} of load",
}


def index_text(figures: dict[str, Any], name: str, times: float = 1.0) -> str:
    """A figure to the second digit of its standard error; its upper limit if no loss was seen."""
    if (upper := figures.get(f"{name}_upper")) is not None:
        return f"below {amount(float(f'{upper * times:.2g}'), 2)}"
    value, error = figures[name], figures[f"{name}_se"]
    if value is None or not error:
        return amount(value and round(value * times, 12))
    places = max(1 - floor(log10(error * times)), 0)
    return f"{value * times:,.{places}f} ± {error * times:,.{places}f}"


def describe_adequacy(figures: dict[str, Any]) -> str:
    """Of a whole summary, or of one of its regions."""
    if figures.get("status") == "no_plan":
        return "no sizes to assess"
    seen = "no loss seen; with 95% confidence, " * ("lolh_upper" in figures)
    return (
        f"{seen}LOLE {index_text(figures, 'lole_days')} days, LOLH {index_text(figures, 'lolh')} "
        f"hours, EUE {index_text(figures, 'eue_mwh')} MWh"
    )


def credit_rows(summary: dict[str, Any]) -> dict[str, str]:
    credits = summary.get("capacity_credit") or {"storage": {}, "links": {}}
    named = {f"Storage in {name}": each for name, each in credits["storage"].items()} | {
        f"{each['from']} through {name}": each for name, each in credits["links"].items()
    }
    return {label: _describe_credit(each) for label, each in named.items()}


def _describe_credit(credit: dict[str, Any]) -> str:
    if credit["mw"] is None:
        return f"not measurable: {credit['note']}"
    where = f" in {credit['to']}" if "to" in credit else ""
    note = f" ({credit['note']})" if "note" in credit else ""
    return f"{index_text(credit, 'mw')} firm MW{where}, for its {amount(credit['of_mw'])} MW{note}"


def standard_rows(summary: dict[str, Any]) -> dict[str, str]:
    words = {"met": "met", "missed": "MISSED", "undecided": "undecided within sampling error"}
    return {
        _STANDARDS[key].format(each["limit"]): words[each["verdict"]]
        for key, each in summary.get("standard", {}).items()
    }


def adequacy_rows(summary: dict[str, Any]) -> dict[str, str]:
    """The yearly figures."""
    if summary["status"] == "no_plan":
        return {}
    rows = {"All regions": describe_adequacy(summary)}
    if len(summary["regions"]) > 1:
        rows |= {f"In {name}": describe_adequacy(each) for name, each in summary["regions"].items()}
    rows["Share of load lost"] = f"{index_text(summary, 'eue_share', 100)}%"
    if summary["lolh"]:
        events, pole_out = summary["events"], summary["pole_out"]
        rows["Events"] = (
            f"{index_text(events, 'per_year')}, on average {index_text(events, 'mean_length_h')} "
            f"hours long and {index_text(events, 'mean_depth_mw')} MW deep"
        )
        rows["Worst 5% of years"] = describe_adequacy(summary["worst_years"])
        if pole_out["share_of_time"]:
            rows["With a pole out"] = (
                f"{index_text(pole_out, 'share_of_eue', 100)}% of EUE, in "
                f"{share(pole_out['share_of_time'])} of the time"
            )
    return rows | standard_rows(summary)


def describe_assessment(summary: dict[str, Any], folder: Path) -> str:
    title = f"A year, from {summary['samples']:,} sample(s) of the history (± one standard error)"
    lines = section(title, adequacy_rows(summary)) + section(
        "Capacity credit (ELCC)", credit_rows(summary)
    )
    lines += [f"Note    {note}" for note in summary["notes"]]
    return "\n".join([*lines, f"Files   {folder}"])


def ending_lines(results: Path) -> list[str]:
    """Of whichever assessments a study has; the standard and credits are the first one's."""
    files = {
        label: results / "adequacy" / name / "adequacy.json" for name, label in ASSESSED.items()
    }
    summaries = {label: read_json(file) for label, file in files.items() if file.is_file()}
    first = next(iter(summaries.values()), {})
    rows = [(label, describe_adequacy(summary)) for label, summary in summaries.items()]
    rows[1:1] = [(f"  {label}", text) for label, text in standard_rows(first).items()]
    lines = section("With outages, a year (± one standard error)", dict(rows))
    return lines + section(
        f"Capacity credit ({next(iter(summaries), '').lower()})", credit_rows(first)
    )
