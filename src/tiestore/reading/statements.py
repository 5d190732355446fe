"""What a file says of which end of its interval a time is."""

import re

from tiestore.reading.table import Table

_SPAN = r"(?:hour|interval|period|time[- ]?step)"
_SIDE = (
    r"\b{span}[- _](?:{side})\b(?!\W*(?:on |at )?(?:\w+ )?\d)"
    r"|\b(?:{side}) of (?:[\w-]+ ){{0,3}}{span}\b(?!\W*\d)"
    r"|(?:time ?stamps?|times|labels?)\b[^.\t]{{0,40}}?(?<!not )(?<!not the )\b(?:{side})\b"
    r"(?!\W*(?:on |at |date|time)*\W*\d)"
)
_SIDES = {
    "end": _SIDE.format(span=_SPAN, side="end|ending")
    + rf"|(?:preceding|previous) (?:{_SPAN}|\d+ min)|right[- ]labell?ed|intervallende"
    r"|ende des \w*(?:intervall|zeitraum)|fin de (?:l'intervalle|la période)"
    r"|(?:时段|区间|间隔|周期)的?(?:结束|末)|(?:结束|終了)[时時][刻间](?!\W*\d)",
    "start": _SIDE.format(span=_SPAN, side="start|starting|beginning")
    + r"|left[- ]labell?ed|intervallbeginn|(?:时段|区间|间隔|周期)的?(?:开始|起始)",
}


def stated_side(table: Table) -> str | None:
    """`start` or `end`, if the remarks say which end of its interval a time is."""
    text = "\n".join(table.remarks).replace("\t", " ")
    sides = [
        side
        for side, pattern in _SIDES.items()
        if any(re.search(pattern, line, re.IGNORECASE) for line in text.splitlines())
    ]
    return sides[0] if len(sides) == 1 else None
