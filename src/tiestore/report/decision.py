"""How well the sizes are decided, and the room to deviate from them, in words."""

from tiestore.report.numbers import amount, money, share
from tiestore.results.answer import Answer, Replayed, sizing_proof
from tiestore.results.proof import Room, Span

_MOST_REGIONS = 6


def room_title(answer: Answer) -> str:
    """Empty if the sizing gave no room."""
    decision = sizing_proof(answer).decision
    if not (decision and (room := decision.room)):
        return ""
    more = "less profit" if answer.evaluation.is_for_profit else "more"
    title = f"Room to deviate, for at most {_money(room.extra_cost, answer)} a year {more}"
    if isinstance(answer, Replayed):
        return f"{title} than foresight's best, {amount(room.energy_mwh.chosen)} MWh"
    return title


def room_rows(answer: Answer) -> dict[str, str]:
    decision = sizing_proof(answer).decision
    if not (decision and (room := decision.room)):
        return {}
    by_region = room.energy_mwh_by_region
    rows = {"In all": f"{_span(room.energy_mwh)} MWh, {_span(room.power_mw)} MW"}
    if 1 < len(by_region) <= _MOST_REGIONS:
        rows |= {name: f"{_span(span)} MWh" for name, span in by_region.items()}
    return rows | {"Outer ranges": _standing(room)}


def room_words(answer: Answer) -> str:
    rows = room_rows(answer)
    standing = rows.pop("Outer ranges", "")
    spans = "; ".join(f"{label}: {text}" for label, text in rows.items())
    return f"{spans}. These are outer ranges: {standing}." if rows else ""


def saving_line(answer: Answer) -> list[str]:
    decision = sizing_proof(answer).decision
    if decision is None or decision.most_saving is None:
        return []
    saving = f"no other sizes save more than {_money(decision.most_saving, answer)} a year"
    if decision.built_cost:
        is_built = (
            answer.staging.vintages
            or answer.sizes.storage_mwh
            or any(size.count or size.power_mw for size in answer.sizes.candidates.values())
        )
        what = "what is built" if is_built else "one module"
        saving += f", {share(decision.most_saving / decision.built_cost)} of the cost of {what}"
    is_short = decision.most_saving > decision.requested_saving
    return [f"Sizes   {saving}" + "; that is NOT within solver.size_gap" * is_short]


def _standing(room: Room) -> str:
    inside = "may be a little wide" if room.is_settled else "may be too wide"
    return f"sizes outside cost more, and the ends {inside}"


def _span(span: Span) -> str:
    return " to ".join(dict.fromkeys(map(amount, (span.least, span.most))))


def _money(cost: float, answer: Answer) -> str:
    return money(cost, answer.currency)
