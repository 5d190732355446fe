"""An assessment of adequacy in a few lines of text."""

from math import floor, log10
from pathlib import Path

from tiestore.report.numbers import amount, share
from tiestore.report.terminal import files_line, section
from tiestore.results.assessment import Credit, Estimate, LossIndices, Risk
from tiestore.studies.adequacy import ASSESSED, listed_credits

_STANDARDS = {
    "max_lole_days": "LOLE at most {:g} days",
    "max_lolh": "LOLH at most {:g} hours",
    "max_lost_share": "EUE at most {:g} of load",
}
_CREDITED = {
    "new storage": "New storage in {}",
    "new units": "New units in {}",
    "new wind": "New wind in {}",
    "new pv": "New PV in {}",
    "new link": "{1} through new MW of {0}",
    "storage": "All storage in {}",
    "link": "{1} through {0}",
}


def index_text(estimate: Estimate, times: float = 1.0) -> str:
    """A figure to the second digit of its standard error; its upper limit if no loss was seen."""
    value, error, upper = estimate
    if upper is not None:
        return f"below {amount(float(f'{upper * times:.2g}'), 2)}"
    if value is None or not error:
        return amount(value and round(value * times, 12))
    places = max(1 - floor(log10(error * times)), 0)
    return f"{value * times:,.{places}f} ± {error * times:,.{places}f}"


def describe_adequacy(indices: LossIndices) -> str:
    if indices.lolh.value is None:
        return "no sizes to assess"
    seen = "no loss seen; with 95% confidence, " * (indices.lolh.upper is not None)
    return (
        f"{seen}LOLE {index_text(indices.lole_days)} days, LOLH {index_text(indices.lolh)} "
        f"hours, EUE {index_text(indices.eue_mwh)} MWh"
    )


def credit_rows(risk: Risk) -> dict[str, str]:
    listed = listed_credits(risk)
    return {
        _CREDITED[of].format(place, credit.source): _describe_credit(credit)
        for of, place, credit in listed
        # Where no storage exists, the new is all of it.
        if of != "storage" or ("new storage", place, credit) not in listed
    }


def _describe_credit(credit: Credit) -> str:
    if credit.mw.value is None:
        return f"not measurable: {credit.note}"
    where = f" in {credit.target}" if credit.target else ""
    note = f" ({credit.note})" if credit.note else ""
    return f"{index_text(credit.mw)} firm MW{where}, for its {amount(credit.of_mw)} MW{note}"


def standard_rows(risk: Risk) -> dict[str, str]:
    words = {"met": "met", "missed": "MISSED", "undecided": "undecided within sampling error"}
    return {
        _STANDARDS[key].format(each.limit): words[each.verdict]
        for key, each in risk.standard.items()
    }


def adequacy_rows(risk: Risk) -> dict[str, str]:
    """The yearly figures."""
    if not risk.is_assessed:
        return {}
    rows = {"All regions": describe_adequacy(risk)}
    if len(risk.regions) > 1:
        rows |= {f"In {name}": describe_adequacy(each) for name, each in risk.regions.items()}
    rows["Share of load lost"] = f"{index_text(risk.eue_share, 100)}%"
    if risk.lolh.value and (events := risk.events) and risk.worst_years:
        rows["Events"] = (
            f"{index_text(events.per_year)}, on average {index_text(events.mean_length_h)} "
            f"hours long and {index_text(events.mean_depth_mw)} MW deep"
        )
        rows["Worst 5% of years"] = describe_adequacy(risk.worst_years)
        if risk.pole_out and risk.pole_out.share_of_time:
            rows["With a pole out"] = (
                f"{index_text(risk.pole_out.share_of_eue, 100)}% of EUE, in "
                f"{share(risk.pole_out.share_of_time)} of the time"
            )
    return rows | standard_rows(risk)


def describe_assessment(risk: Risk, folder: Path | None = None) -> str:
    title = f"A year, from {amount(risk.samples)} sample(s) of the history (± one standard error)"
    lines = section(title, adequacy_rows(risk))
    lines += section("Equivalent firm capacity (EFC)", credit_rows(risk))
    lines += [f"Note    {note}" for note in risk.notes]
    return "\n".join(lines + files_line(folder))


def ending_lines(results: Path) -> list[str]:
    """Of the recommendation and the paper's plan; the standard and credits are the first one's."""
    risks = {
        label: Risk.load(results / "adequacy" / name / "adequacy.json")
        for name, label in ASSESSED.items()
    }
    label, first = next(iter(risks.items()))
    rows = [(each, describe_adequacy(risk)) for each, risk in risks.items()]
    rows[1:1] = [(f"  {each}", text) for each, text in standard_rows(first).items()]
    lines = section("With outages, a year (± one standard error)", dict(rows))
    return lines + section(f"Equivalent firm capacity ({label.lower()})", credit_rows(first))
