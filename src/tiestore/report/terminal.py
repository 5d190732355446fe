"""A plan in a few lines of text."""

from pathlib import Path

from tiestore.report.decision import room_rows, room_title, saving_line
from tiestore.report.numbers import amount, share
from tiestore.report.stages import horizon_rows, schedule_rows, stage_rows
from tiestore.report.trade import as_shown, money_word, obligation_rows, sale_rows
from tiestore.results.answer import Answer, Optimised
from tiestore.results.evaluation import CustomOutcome, Evaluation, RuleOutcome
from tiestore.results.investments import Size
from tiestore.results.proof import Proof, Shortfall
from tiestore.results.sizes import Sizes

_SHOWN_SHORTFALLS = 12
_SETBACKS = {
    "time": (
        "the time ran out",
        "Raise solver.time_limit_s or solver.gap, or use fewer days or units.",
    ),
    "node_limit": (
        "the solver reached a limit on its work",
        "Raise or remove the limit on nodes, iterations, solutions or memory in solver.options.",
    ),
    "numerical": (
        "the solver met numerical trouble",
        "Look for prices or limits many powers of ten from the rest, raise solver.gap, or try "
        "another solver.name.",
    ),
    "refused": (
        "the solver refused the model",
        "Lower any huge price or limit, such as 1e15; or check the solver's licence, or use highs.",
    ),
    "relaxation": (
        "the bound lets energy be wasted in ways that no plan can",
        "Accept this gap, or make surplus energy cheaper to spill.",
    ),
}


def describe_proof(proof: Proof) -> str:
    """The status in words, with the gap; shown wherever a plan is."""
    if proof.status == "infeasible":
        return "infeasible: no storage size meets every rule"
    if proof.status == "optimal":
        return f"optimal: proven within {proof.gap or 0:.3%} of the best possible"
    cause = _setback(proof)[0] + (f" ({proof.solver_said})" if proof.solver_said else "")
    if proof.status == "no_solution":
        return f"no_solution: {cause} before any plan was found"
    if proof.gap is None:
        return f"feasible, NOT proven: {cause} before there was a bound"
    risk = f"it may cost up to {proof.gap:.3%} more than the best possible"
    return f"feasible, NOT proven optimal: {risk}; {cause}"


def size_warnings(sizes: Sizes) -> list[str]:
    return [
        f"{name} is at max_modules ({size.count}); a higher limit may give a cheaper plan"
        for name, size in storage_rows(sizes).items()
        if size.is_at_limit
    ]


def storage_rows(sizes: Sizes) -> dict[str, Size]:
    """One for each region that has storage, or for each of its technologies if it has several."""
    return {sizes.storage_label(*key): size for key, size in sizes.storage.items()}


def candidate_rows(sizes: Sizes) -> dict[str, str]:
    """Built or not."""
    return {
        key.label: f"{size.count} unit{'s' * (size.count != 1)}"
        if key.is_counted
        else f"{amount(size.power_mw)} MW"
        for key, size in sizes.candidates.items()
    }


def approval_rows(answer: Answer) -> dict[str, str]:
    """What an approval asks for, a year."""
    if not (approval := answer.evaluation.approval):
        return {}
    rows = {
        f"Link {name}": f"{amount(link.delivered_mwh)} MWh delivered, "
        + f"{amount(link.reverse_mwh)} MWh the other way, " * bool(round(link.reverse_mwh))
        + f"{amount(link.link_hours)} hours, {amount(link.loss_mwh)} MWh lost on the way"
        for name, link in approval.links.items()
    }
    for name, year in approval.regions.items():
        parts = [f"{share(year.curtailed_share)} curtailed"] * (year.curtailed_share is not None)
        parts += [f"{share(year.renewable_share)} renewable"] * bool(year.renewable_share)
        parts += [f"{amount(year.co2_t)} t of CO2"] * bool(year.co2_t)
        parts += [
            f"{cycles:,.0f} {each} cycles"
            for each, cycles in year.storage_cycles.items()
            if cycles is not None
        ]
        rows |= {f"Region {name}": ", ".join(parts)} if parts else {}
    return rows


def rule_state(rule: RuleOutcome) -> str:
    return "MISSED" if rule.missed_mwh else "binds" if rule.binding else "has room"


def custom_limit(rule: CustomOutcome) -> str:
    words = {"<=": "at most", ">=": "at least", "=": "exactly"}
    return f"{words[rule.sign]} {amount(rule.limit)}"


def custom_state(rule: CustomOutcome) -> str:
    if rule.status == "missed":
        return "MISSED" + f" in {rule.missed_rows:,} rows, most at {rule.at}" * (rule.rows > 1)
    return rule.status.replace("_", " ") + f", tightest at {rule.at}" * (rule.rows > 1)


def rule_rows(evaluation: Evaluation) -> dict[str, str]:
    rows = {}
    for rule in evaluation.rules:
        shown = share if rule.is_share else amount
        text = f"{shown(rule.value)} against {shown(rule.limit)}: {rule_state(rule)}"
        if rule.binding and rule.price_per_mwh:
            text += f", at {amount(rule.price_per_mwh, 3)} a MWh"
        if rule.cost_per_year:
            text += f", and costs {amount(rule.cost_per_year)} a year"
        rows[rule.key] = text
    for custom in evaluation.custom_constraints:
        figures = f"{amount(custom.value)} against {custom_limit(custom)}: " * bool(custom.rows)
        rows[custom.key] = figures + custom_state(custom)
    return rows


def describe_plan(answer: Optimised, folder: Path | None = None) -> str:
    proof = answer.proof
    lines = [f"Status  {describe_proof(proof)}"]
    if proof.status in ("feasible", "no_solution"):
        lines.append(proof.advice or _setback(proof)[1])
    if proof.status == "infeasible":
        lines += _describe_shortfalls(answer.shortfalls)
    elif answer.solved:
        lines += _describe_sizes_and_costs(answer)
    lines += [f"Note    {note}" for note in answer.notes]
    return "\n".join(lines + files_line(folder))


def files_line(folder: Path | None) -> list[str]:
    return [f"Files   {folder}"] if folder else []


def describe_built(answer: Answer) -> list[str]:
    if not answer.staging.stages:
        return describe_sizes(answer.sizes)
    lines = section("Build schedule", schedule_rows(answer) or {"nothing": ""})
    for year, stage in answer.stages.items():
        lines += [f"  Note: from {year}, {warning}" for warning in size_warnings(stage.sizes)]
    return lines + section("By stage", stage_rows(answer)) + section("In all", horizon_rows(answer))


def describe_sizes(sizes: Sizes) -> list[str]:
    rows = {
        name: f"{amount(size.energy_mwh):>8} MWh {amount(size.power_mw):>8} MW  "
        f"({size.count} modules"
        + (f", beside {amount(size.existing_mwh)} MWh that exist)" if size.existing_mwh else ")")
        for name, size in storage_rows(sizes).items()
    }
    notes = [f"  Note: {warning}" for warning in size_warnings(sizes)]
    return section("Storage", rows) + notes + section("Also built", candidate_rows(sizes))


def section(title: str, rows: dict[str, str]) -> list[str]:
    width = max(map(len, rows), default=0)
    return [title, *(f"  {label:<{width}}  {text}" for label, text in rows.items())] if rows else []


def _setback(proof: Proof) -> tuple[str, str]:
    return _SETBACKS.get(proof.stopped_by, _SETBACKS["time"])


def _describe_sizes_and_costs(answer: Optimised) -> list[str]:
    evaluation, proof = answer.evaluation, answer.proof
    costs = {kind: cost for kind, cost in evaluation.costs.items() if cost} | {"total": answer.cost}
    rows = {
        kind.replace("_", " ")
        .replace(" om", " O&M")
        .replace("co2", "CO2"): f"{amount(as_shown(cost, answer)):>16}"
        for kind, cost in costs.items()
    }
    lines = describe_built(answer) + saving_line(answer)
    lines += section(room_title(answer), room_rows(answer))
    title = f"{money_word(answer)} a year, in {answer.currency}, verified on the true cost curve"
    lines += section(title, rows) + section("Sold a year", sale_rows(answer))
    lines += section("Obligations", obligation_rows(answer))
    lines += section("A year", approval_rows(answer)) + section("Rules", rule_rows(evaluation))
    if evaluation.lost_mwh_per_year is not None and not evaluation.is_for_profit:
        lines.append(f"Lost    {amount(evaluation.lost_mwh_per_year)} MWh of load a year")
    objective, bound = amount(proof.objective, 6), amount(proof.bound, 6)
    seconds = answer.usage.seconds or 0
    return [*lines, f"Proof   objective {objective}, bound {bound}, {seconds:.1f} s"]


def _describe_shortfalls(shortfalls: list[Shortfall]) -> list[str]:
    if not shortfalls:
        return ["No cause was found in the time allowed for it. Try the case on one day at a time."]
    # They come in order of gravity by kind; within a kind, the largest are shown.
    kinds = list(dict.fromkeys(each.kind for each in shortfalls))
    worst = sorted(shortfalls, key=lambda each: (kinds.index(each.kind), -each.mw))
    lines = ["The least that would have to be given up:"]
    lines += [f"  {each.message}" for each in worst[:_SHOWN_SHORTFALLS]]
    if len(worst) > _SHOWN_SHORTFALLS:
        lines.append(f"  … and {len(worst) - _SHOWN_SHORTFALLS} more, listed in summary.json")
    lines.append("What might help:")
    return lines + [f"  {remedy}" for remedy in dict.fromkeys(each.remedy for each in worst)]
