"""Each of the paper's claims, tested on this data from the studies' tables."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiestore.results.shares import cost_share
from tiestore.studies.reserve_duration import SHARE_COLUMNS
from tiestore.studies.sweeps import storage_caveat

Tables = dict[str, pd.DataFrame]
Finding = tuple[str, bool | None]
"""Our figure, and whether the claim holds; None where the proofs are too loose to tell."""
# How far one solve's CPU time may move with the machine's other work, and with start-up.
_CPU_NOISE_SHARE, _CPU_NOISE_S = 0.15, 0.5


class _MissingPlanError(Exception):
    pass


@dataclass(frozen=True)
class Claim:
    text: str
    source: str
    paper: str
    test: Callable[[Tables], Finding]


def _row(table: pd.DataFrame, column: str, value: object) -> pd.Series:
    rows = _solved(table[table[column] == value], least=1)
    return rows.iloc[0]


def _solved(table: pd.DataFrame, least: int = 2) -> pd.DataFrame:
    solved = table[table["status"].isin(["optimal", "feasible"])]
    if len(solved) < least:
        raise _MissingPlanError
    return solved


def _cheaper(one: pd.Series, other: pd.Series) -> bool | None:
    """Only the bounds can show that one optimum lies under another."""
    if one["objective"] < other["bound"]:
        return True
    return False if other["objective"] < one["bound"] else None


def _change(one: pd.Series, other: pd.Series, decimals: int) -> str:
    extra = one["cost"] - other["cost"]
    change = cost_share(extra, other["cost"])
    return f"{extra:+,.0f}" if change is None else f"{change:+.{decimals}%}"


def _takes_longer(one: pd.Series, other: pd.Series, times: float) -> Finding:
    """Whether ``one`` takes over ``times`` the CPU time of ``other``, beyond noise."""

    def span_s(row: pd.Series) -> tuple[float, float]:
        noise_s = _CPU_NOISE_SHARE * row["cpu_seconds"] + _CPU_NOISE_S
        # A solve that was cut short might have needed any time at all.
        most_s = row["cpu_seconds"] + noise_s if row["status"] == "optimal" else np.inf
        return row["cpu_seconds"] - noise_s, most_s

    if pd.isna(one.get("cpu_seconds")) or pd.isna(other.get("cpu_seconds")):
        return "the plans hold no CPU time", None
    (least, most), (other_least, other_most) = span_s(one), span_s(other)
    ours = f"{one['cpu_seconds']:,.1f} against {other['cpu_seconds']:,.1f} CPU seconds"
    if least > times * other_most:
        return ours, True
    if most < times * other_least:
        return ours, False
    return f"{ours}, {'cut short' if np.isinf(most + other_most) else 'within noise'}", None


def _sharing_saves_storage(tables: Tables) -> Finding:
    shared, alone = (_row(tables["sharing"], "sharing", mode) for mode in ("deliverable", "none"))
    ours = f"{alone['storage_mwh']:,.0f} to {shared['storage_mwh']:,.0f} MWh"
    return ours, shared["storage_mwh"] < alone["storage_mwh"]


def _sharing_saves_cost(tables: Tables) -> Finding:
    shared, alone = (_row(tables["sharing"], "sharing", mode) for mode in ("deliverable", "none"))
    return f"cost {_change(shared, alone, 2)}", _cheaper(shared, alone)


def _room_matters(tables: Tables) -> Finding:
    row = _row(tables["sharing"], "sharing", "unlimited")
    ours = f"{row['undeliverable_hours']:.0f} hours, up to {row['undeliverable_peak_mw']:,.0f} MW"
    return ours, row["undeliverable_hours"] > 0


def _intervals_are_robust(tables: Tables) -> Finding:
    point, interval = (
        _row(tables["robustness"], "method", name) for name in ("point-based", "interval-based")
    )
    ours = f"{point['failures']:.0f} against {interval['failures']:.0f} of {point['scenarios']:.0f}"
    return ours, point["failures"] > 0 and interval["failures"] == 0


def _rises(name: str, key: str, show: Callable[[float], str]) -> Callable[[Tables], Finding]:
    def test(tables: Tables) -> Finding:
        table = _solved(tables[name])
        first, last = table.iloc[0], table.iloc[-1]
        ours = (
            f"{first['storage_mwh']:,.0f} to {last['storage_mwh']:,.0f} MWh and "
            f"{_change(last, first, 1)} in cost, from {show(first[key])} to "
            f"{show(last[key])}"
        )
        return ours, last["storage_mwh"] > first["storage_mwh"] and _cheaper(first, last)

    return test


def _best_confidence(tables: Tables) -> Finding:
    table = _solved(tables["confidence"])
    if table["cost_per_confidence"].isna().all():
        return "a cost is not positive, so the ratio has no meaning", None
    level = table.loc[table["cost_per_confidence"].idxmin(), "confidence"]
    at_edge = level in (table["confidence"].min(), table["confidence"].max())
    return (
        f"{level:.0%}" + ", the edge of the sweep" * at_edge,
        0.88 <= level <= 0.94 and not at_edge,
    )


def _sizes_ignore_segments(tables: Tables) -> Finding:
    sizes = _solved(tables["segments"]).filter(like="storage_mwh[").drop_duplicates()
    return f"{len(sizes)} distinct set(s) of sizes", len(sizes) == 1


def _error_falls(tables: Tables) -> Finding:
    first, last = _solved(tables["segments"])["objective_error"].iloc[[0, -1]]
    return f"{100 * first:.2g}% to {100 * last:.2g}%", last < first


def _time_rises(tables: Tables) -> Finding:
    table = _solved(tables["segments"])
    return _takes_longer(table.iloc[-1], table.iloc[0], 2)


def _four_hours_in_samples(tables: Tables) -> Finding:
    row = _row(tables["replay"], "label", "4-hour")
    return f"{row['failures']:.0f} of {row['scenarios']:.0f} fail", row["failures"] == 0


def _four_hours_on_real_days(tables: Tables) -> Finding:
    four, whole = (_row(tables["replay"], "label", label) for label in ("4-hour", "24-hour"))
    target = tables["reliability"].query("is_main_target")["target"].iloc[0]
    ours = (
        f"{four['days_served']:.1%} of real days served ({whole['days_served']:.1%} with 24 h; "
        f"target {target:.0%})"
    )
    return ours, four["days_served"] >= target


def _runs_are_short(errors: str) -> Callable[[Tables], Finding]:
    def test(tables: Tables) -> Finding:
        table = tables["reserve_duration"].query("errors == @errors", local_dict={"errors": errors})
        shares = table["runs"] @ table[SHARE_COLUMNS] / max(table["runs"].sum(), 1)
        short, long = shares.iloc[:2].sum(), shares.iloc[-1]
        return f"{short:.0%} last 1 or 2 h, {long:.1%} 8 h or more", short >= 0.8 and long < 0.01

    return test


def _scores(tables: Tables, column: str) -> pd.DataFrame:
    """By region and method, at the base confidence."""
    table = tables["intervals"].query("is_base_level")
    return table.pivot(index="region", columns="method", values=column)


def _by_region(values: pd.Series, form: str) -> str:
    return ", ".join(f"{value:{form}} ({region})" for region, value in values.items())


def _narrower_than_kde(tables: Tables) -> Finding:
    width = _scores(tables, "pinaw")
    ratio = width["conditional_kde"] / width["kde"]
    return _by_region(ratio, ".2f"), (ratio < 1).all()


def _reaches_level(tables: Tables) -> Finding:
    coverage, level = (_scores(tables, column)["conditional_kde"] for column in ("picp", "level"))
    return _by_region(coverage, ".1%"), (coverage >= level).all()


def _lowest(column: str) -> Callable[[Tables], Finding]:
    def test(tables: Tables) -> Finding:
        best = _scores(tables, column).fillna(np.inf).idxmin(axis=1)
        return "lowest: " + _by_region(best.str.replace("_", " "), "s"), (
            best == "conditional_kde"
        ).all()

    return test


def _with_and_without_lines(tables: Tables) -> list[pd.Series]:
    return [_row(tables["scalability"], "line_limits", limits) for limits in (True, False)]


def _lines_cost_little(tables: Tables) -> Finding:
    limited, free = _with_and_without_lines(tables)
    ours = f"cost {_change(limited, free, 2)}, at a gap of {limited['gap']:.2%}"
    ours = _with_caveat(ours, tables)
    if limited["objective"] < free["bound"] + 0.01 * abs(free["bound"]):
        return ours, True
    most = free["objective"] + 0.01 * abs(free["objective"])
    return ours, False if limited["bound"] > most else None


def _lines_take_little_time(tables: Tables) -> Finding:
    limited, free = _with_and_without_lines(tables)
    ours, is_slower = _takes_longer(limited, free, 1.5)
    return _with_caveat(ours, tables), None if is_slower is None else not is_slower


def _with_caveat(ours: str, tables: Tables) -> str:
    return "; ".join(filter(None, [ours, storage_caveat(tables["scalability"])]))


CLAIMS = [
    Claim("Sharing reserve cuts storage", "Table 3", "3,500 to 2,300 MWh", _sharing_saves_storage),
    Claim("Sharing reserve cuts cost", "Table 3", "cost -5.16%", _sharing_saves_cost),
    Claim(
        "Ignoring the link's room schedules reserve that cannot be delivered",
        "Fig. 10",
        "4 hours of the spring day",
        _room_matters,
    ),
    Claim(
        "Point-based plans fail sampled scenarios; interval-based plans do not",
        "Table 4",
        "57 against 0 of 100",
        _intervals_are_robust,
    ),
    Claim(
        "Storage and cost rise with confidence",
        "Fig. 11",
        "both rise from 81% to 99%",
        _rises("confidence", "confidence", "{:.0%}".format),
    ),
    Claim("Cost per confidence is lowest between 88% and 94%", "Fig. 11", "91%", _best_confidence),
    Claim(
        "Sizes do not depend on the segments", "Table 5", "1 set of sizes", _sizes_ignore_segments
    ),
    Claim(
        "The objective's error falls with more segments", "Table 5", "0.28% to 0.001%", _error_falls
    ),
    Claim("More segments take over twice as long", "Table 5", "47 times", _time_rises),
    Claim(
        "Storage and cost rise with conservatism",
        "Table 6",
        "1,400 to 2,300 MWh and +4.6% in cost",
        _rises("conservatism", "conservatism_h", "{:.0f} h".format),
    ),
    Claim(
        "Four hours is enough in sampled scenarios",
        "Table 6",
        "0 of 100 fail",
        _four_hours_in_samples,
    ),
    Claim(
        "Four hours is enough on real days",
        "Section 4.1.6",
        "inferred from sampled scenarios",
        _four_hours_on_real_days,
    ),
    Claim(
        "Sampled reserve events are short",
        "Table 7",
        "about 89% last 1 or 2 h, none 8 h or more",
        _runs_are_short("sampled"),
    ),
    Claim(
        "Real reserve events are short",
        "Section 4.1.6",
        "inferred from sampled scenarios",
        _runs_are_short("real"),
    ),
    Claim("Conditional KDE is narrower than plain KDE", "Table 8", "0.59", _narrower_than_kde),
    Claim("Conditional KDE reaches its nominal coverage", "Table 8", "90.6%", _reaches_level),
    Claim(
        "Conditional KDE has the lowest CWC", "Table 8", "lowest: conditional kde", _lowest("cwc")
    ),
    Claim(
        "Conditional KDE is the best method by the Winkler score",
        "Section 4.2.1",
        "inferred from CWC",
        _lowest("winkler_mw"),
    ),
    Claim("Line limits add under 1% to the cost", "Table 9", "cost +0.15%", _lines_cost_little),
    Claim(
        "Line limits add under half to the time", "Table 9", "1.2 times", _lines_take_little_time
    ),
]


def findings_table(tables: Tables) -> pd.DataFrame:
    rows = []
    for claim in CLAIMS:
        try:
            ours, holds = claim.test(tables)
        except _MissingPlanError:
            ours, holds = "the plans that it needs are missing or have no solution", None
        verdict = "undecided" if holds is None else "yes" if holds else "no"
        rows.append((claim.text, claim.source, claim.paper, ours, verdict))
    return pd.DataFrame(rows, columns=["claim", "source", "paper", "ours", "holds"])
