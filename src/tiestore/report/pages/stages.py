"""The build schedule on a page's first screen."""

from tiestore.report.pages.parts import Part, Quantity, Text
from tiestore.report.stages import once_words
from tiestore.results.answer import Answer


def staging_parts(answer: Answer) -> list[Part]:
    staging, by_year = answer.staging, dict[int, list[str]]()
    if not staging.vintages:
        return []
    quantities = []
    for each in staging.vintages:
        label = f"{each.year} {each.key.label}"
        by_year.setdefault(each.year, []).append(f"{each.key.label}, {each.size_words}")
        quantities += [Quantity(label, each.energy_mwh or None, "MWh")]
        quantities += [Quantity(f"{label}: power", each.power_mw, "MW")]
    if once := staging.built_once:
        quantities += [
            Quantity("Saved by staging", once.saving, f"{answer.currency} a year"),
            Quantity("Building once: on the first day", once.storage_mwh, "MWh"),
        ]
    items = tuple(f"{year}: {'; '.join(bought)}." for year, bought in by_year.items())
    return [Text(once_words(answer), "When to build.", items=items, quantities=tuple(quantities))]
