"""What an adapter for a solver is given, and what it must offer."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Protocol

from tiestore.errors import InputError, suggest
from tiestore.solve.backends.outcome import Effort, Outcome
from tiestore.solve.program import Program

Value = bool | int | float | str


@dataclass(frozen=True)
class Request:
    """One MILP, with every cost already scaled. No row is free, and no bounds cross."""

    program: Program
    effort: Effort
    seconds: float
    threads: int
    options: dict[str, Value]


class Adapter(Protocol):
    @property
    def INSTALL(self) -> str:
        """How to get the solver."""

    @property
    def TIME_OPTION(self) -> str: ...

    @property
    def OWN_OPTIONS(self) -> Mapping[str, str]:
        """Options that Tiestore sets, each with the key of ``solver`` to use instead."""

    def installed(self) -> bool: ...

    def full_name(self, option: str) -> str:
        """The one name behind all spellings of ``option``. Raises InputError if there is none."""

    def accepts(self, option: str, value: Value) -> bool: ...

    def solve(self, request: Request) -> Outcome:
        """With a cutoff, "infeasible" may mean only that nothing lies under it."""


def find_option(solver: str, option: str, known: Iterable[str]) -> str:
    """The known name that ``option`` spells, whatever its case and underscores."""
    names = {plain(name): name for name in known}
    if plain(option) not in names:
        hint = suggest(option, names.values())
        if len(hint) > 300:
            hint = "See its manual."
        raise InputError(f"solver.options: {solver} has no option '{option}'. {hint}")
    return names[plain(option)]


def plain(option: str) -> str:
    return option.strip().lstrip("-").replace("_", "").lower()


def same_value(asked: Value, taken: Value) -> bool:
    """Solvers round or clip a value that does not fit, so it is read back."""
    try:
        return float(asked) == float(taken)
    except ValueError:
        return asked == taken
