"""Replay the test days with storage sizes that the user names."""

from pathlib import Path

from tiestore.formats.case import Case
from tiestore.formats.files import read_dataset, write_csv, write_json
from tiestore.results.sizes import Sizes
from tiestore.results.stored_sizes import stored_sizes
from tiestore.sizing.recommend.history_case import dates_of
from tiestore.studies.held_out.scores import replay_scores
from tiestore.studies.reliability import on_test_days

_WORST_DAYS = 5


def replay_named_sizes(named: Sizes, case: Path, inputs: Path, days: Path, out: Path | None) -> str:
    """Returns the result in a few lines of text."""
    history = Case.load(case)
    system = history.system
    sizes, record = on_test_days(history, read_dataset(inputs), read_dataset(days), named)
    scores = replay_scores(record)
    if out:
        hourly = [name for name, values in record.items() if "hour" in values.dims]
        write_csv(
            out / "hours.csv", record[hourly].to_dataframe().reset_index().drop(columns="is_test")
        )
        storage = stored_sizes(sizes)["storage"]
        totals = {name: size["modules"] for name, size in storage.items()}
        write_json(out / "scores.json", {"modules": totals, "storage": storage, **scores})

    def served(what: str) -> str:
        share, low, high = (scores[f"{what}_served{end}"] for end in ("", "_low", "_high"))
        return f"{share:.1%} (95% interval {low:.1%} to {high:.1%})"

    lost_mwh = record["lost_mw"].sum(["hour", "region"]).to_series().nlargest(_WORST_DAYS)
    worst = [f"{day:%Y-%m-%d} ({mwh:,.0f} MWh)" for day, mwh in lost_mwh.items() if mwh >= 0.5]
    built = [
        f"{sizes.storage_label(*key)} {size.energy_mwh:,.10g} MWh at {size.power_mw:,.6g} MW"
        for key, size in sizes.storage.items()
        if size.count
    ]
    lines = {
        "Storage": ", ".join(built) or "none built",
        "Test days": f"{scores['days']}",
        "Days served": f"{served('days')}; perfect foresight {scores['foresight_days_served']:.1%}",
        "Hours served": served("hours"),
        "Lost load": f"{scores['lost_mwh_per_year']:,.0f} MWh a year; perfect foresight "
        f"{scores['foresight_lost_mwh_per_year']:,.0f}",
        "Curtailed": f"{scores['curtailed_mwh_per_year']:,.0f} MWh a year",
        "Realised cost": f"{scores['realised_cost']:,.0f} {system.economics.currency} a year",
        "Worst days": ", ".join(worst) or "none lost load",
        "Covers": f"only the test days, of {len(dates_of(history))} days of history. For every "
        "hour, name the sizes under `designs`.",
    }
    if system.functions:
        lines["Left out"] = "extra_functionality, which only a replay of every hour rechecks"
    return "\n".join(f"{label:<14} {text}" for label, text in lines.items())
