"""Long tables, which hold several series told apart by columns of labels."""

import json
import re

import pandas as pd

from tiestore.errors import suggest
from tiestore.reading.layout import cell_kind
from tiestore.reading.table import NoSuchColumnError, Table, plain, quoted

Filter = tuple[tuple[str, str], ...]
_SAMPLED_TIMES = 200


def filtered_rows(table: Table, where: Filter) -> pd.Index:
    keep = pd.Series(True, table.cells.index)
    for wanted, value in where:
        labels = table.cells[table.find(wanted)]
        present = list(labels[keep].unique())
        keep &= labels.isin([label for label in present if plain(label) == plain(value)])
        if not keep.any():
            raise NoSuchColumnError(
                f"{table.source}: no row has '{value}' in '{labels.name}', as `where` asks. "
                f"{suggest(value, present[:200])}"
            )
    return keep.index[keep]


def suggest_filter(
    table: Table, values: pd.DataFrame, instants: pd.Series, taken: list[str]
) -> str:
    """A sentence with the fewest `where` keys that leave one value a time; empty if none do."""
    clashing = instants[instants.duplicated()].drop_duplicates()
    sampled = clashing.iloc[:: max(1, len(clashing) // _SAMPLED_TIMES)]
    rows = instants.index[instants.isin(sampled) & values.notna().any(axis=1)]
    cells, times = table.cells.loc[rows], instants[rows]
    most = 2 * times.value_counts().max()
    kinds = {
        name: {cell_kind(label) for label in labels[:50]}
        for name in table.names[:200]
        if name not in taken
        and 1 < len(labels := cells[name].unique()) <= most
        and not any(re.fullmatch(r"-?\d+[.,]\d*[1-9]\S*", label) for label in labels[:50])
    }

    def clashes(keys: list[str]) -> int:
        distinct = pd.concat([times, cells[keys], values.loc[rows]], axis=1, ignore_index=True)
        return int(distinct.drop_duplicates().iloc[:, : len(keys) + 1].duplicated().sum())

    # Words make better keys than numbers, which are therefore the first to be done without.
    keys = sorted(
        (n for n in kinds if "time" not in kinds[n]), key=lambda n: "text" not in kinds[n]
    )
    fewest = clashes(keys)
    if not keys or fewest > clashes([]) / 10:
        return ""
    for name in keys[::-1]:
        if clashes(rest := [key for key in keys if key != name]) <= fewest:
            keys = rest
    keys = [name for name in table.names if name in keys]
    labelled = cells[keys][(cells[keys] != "").all(axis=1)]
    first = (cells if labelled.empty else labelled).iloc[0]
    pairs = ", ".join(f"{_as_yaml(name)}: {_as_yaml(first[name])}" for name in keys)
    choices = "; ".join(f"'{name}' holds {quoted(list(cells[name].unique()))}" for name in keys)
    return f"If this is a long table, choose rows with `where: {{{pairs}}}`; {choices}."


def _as_yaml(text: str) -> str:
    is_keyword = text.lower() in ("yes", "no", "on", "off", "true", "false", "null")
    is_plain = re.fullmatch(r"[^\W\d][\w .()/-]*|[1-9]\d*", text) and not is_keyword
    return text if is_plain else json.dumps(text, ensure_ascii=False)
