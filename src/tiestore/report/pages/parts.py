"""What a page is made of. The template draws these, and the workbook takes their tables."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd


class Quantity(NamedTuple):
    """A number that a part shows, unrounded, for the workbook's summary."""

    label: str
    value: float | None
    unit: str


@dataclass(frozen=True)
class Fact:
    label: str
    value: str
    unit: str = ""
    note: str = ""
    quantities: tuple[Quantity, ...] = ()


@dataclass(frozen=True)
class Text:
    text: str
    lead: str = ""
    """Comes first, in bold."""
    is_warning: bool = False
    items: tuple[str, ...] = ()
    link: str = ""
    """The name of the section that says more."""
    quantities: tuple[Quantity, ...] = ()


@dataclass(frozen=True)
class Lead:
    """The decision, and why."""

    decision: str
    reason: str


@dataclass(frozen=True)
class Panels:
    """Key figures side by side, under their titles."""

    facts: dict[str, list[Fact]]


@dataclass(frozen=True)
class Strip:
    """A row of lesser figures."""

    title: str
    facts: list[Fact]
    note: str = ""


@dataclass(frozen=True)
class Picture:
    path: Path
    caption: str


@dataclass(frozen=True)
class PageTable:
    name: str
    """Of its sheet. A table that has a file of this name goes into the workbook whole."""
    rows: pd.DataFrame
    caption: str = ""
    folded_as: str = ""
    """If given, only this line shows until it is opened."""


@dataclass(frozen=True)
class Chart:
    data: dict[str, Any]
    caption: str


@dataclass(frozen=True)
class Listing:
    """Folded under its title."""

    title: str
    items: tuple[str, ...] = ()
    code: str = ""


Part = Text | Lead | Panels | Strip | Picture | PageTable | Chart | Listing


@dataclass(frozen=True)
class PageSection:
    name: str
    title: str
    parts: list[Part] = field(default_factory=list)
