"""How much of the history lies beyond the typical days, in words."""

import pandas as pd

from tiestore.report.numbers import amount


def describe_beyond(table: pd.DataFrame) -> str:
    whole = table.iloc[0]
    typical, past = (
        " to ".join(amount(whole[f"{name}_{end}_mw"]) for end in ("lowest", "highest"))
        for name in ("typical", "history")
    )
    text = (
        f"On {whole['share_of_days_above']:.0%} of real days, net load passes the typical days' "
        f"peak. It spans {past} MW in the history, and {typical} MW on the typical days."
    )
    if pd.notna(change := whole["wind_and_pv_change"]):
        text += f" They hold {abs(change):.0%} {'more' if change > 0 else 'less'} wind and PV."
    return text
