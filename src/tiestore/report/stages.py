"""A build schedule in words, for the terminal and the page."""

from tiestore.report.numbers import amount, money
from tiestore.report.trade import as_shown, money_word
from tiestore.results.answer import Answer, Replayed, read_answer, sizing_proof
from tiestore.results.investments import Kind
from tiestore.studies.stages import sampled_afresh


def later_words(answer: Answer) -> str:
    """The storage that later stages buy. Empty if there is none."""
    by_year: dict[int, float] = {}
    for each in answer.staging.vintages:
        if each.energy_mwh and each.year != answer.staging.stages[0].year:
            by_year[each.year] = by_year.get(each.year, 0.0) + each.energy_mwh
    parts = [f"{amount(mwh)} MWh in {year}" for year, mwh in by_year.items()]
    return f"Plan on {', '.join(parts)}." if parts else ""


def once_words(answer: Answer) -> str:
    """What staging saves. Empty if that was not worked out."""
    once, currency = answer.staging.built_once, answer.currency
    if once is None or len(answer.staging.stages) < 2:
        return ""
    if once.cost is None:
        return "No plan was found that meets every stage's rules by building once."
    proof = sizing_proof(answer)
    if (once.saving or 0) <= (proof.objective or 0) - (proof.bound or 0):
        return "With foresight, building once does as well, within the gap."
    first = (answer.bound_sizes if isinstance(answer, Replayed) else None) or answer.sizes
    return (
        f"With foresight, staging saves {money(once.saving, currency)} a year against building "
        f"once, which takes {amount(once.storage_mwh)} MWh on the first day and not "
        f"{amount(first.storage_mwh)}."
    )


def schedule_rows(answer: Answer) -> dict[str, str]:
    return {
        f"{each.year} {each.key.label}": f"{each.size_words}, for "
        f"{money(each.price, answer.currency)}; it stands until {each.last_year}"
        for each in answer.staging.vintages
    }


def stage_rows(answer: Answer) -> dict[str, str]:
    rows = {}
    for span in answer.staging.stages:
        stage = read_answer(span.summary)
        storage = stage.sizes.standing(Kind.STORAGE)
        left_mwh = round(storage.capacity_left_mwh - storage.existing_mwh, 6)
        cost = money(as_shown(stage.cost, answer), answer.currency, 4)
        parts = [f"{money_word(answer).lower()} {cost}", f"{amount(storage.energy_mwh)} MWh"]
        if left_mwh < storage.energy_mwh:
            parts[-1] += f" with {amount(left_mwh)} left"
        if lost_mwh := stage.evaluation.lost_mwh_per_year:
            parts.append(f"{amount(lost_mwh)} MWh lost")
        if sampled := sampled_afresh(stage):
            lole = f"LOLE {sampled.lole_days:.3g} ± {sampled.lole_days_se:.2g} days"
            parts.append(lole if sampled.lole_days else "no sampled outage loses load")
        if isinstance(stage, Replayed) and not stage.operation.meets_rules:
            parts.append(f"MISSES {', '.join(stage.operation.missed_mwh)}")
        rows[f"{span.year} to {span.last_year}"] = "; ".join(parts)
    return rows


def horizon_rows(answer: Answer) -> dict[str, str]:
    value = money(as_shown(answer.staging.present_value, answer), answer.currency, 4)
    rows = {"Present value": f"{value} of {money_word(answer).lower()}"}
    return rows | ({"Building once": words} if (words := once_words(answer)) else {})
