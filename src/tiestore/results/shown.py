"""How a result shows in a notebook, and draws its figures."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Shown:
    def __repr__(self) -> str:
        return str(_display().as_text(self))

    def _repr_html_(self) -> str:
        return str(_display().as_html(self))

    def figure(self, name: str | None = None) -> Figure:
        """One of the report's figures, by its name there; by default the main one."""
        return _display().figure_of(self, name)


def _display() -> ModuleType:
    """Loaded by name, so that no job that makes a result depends on how it is shown."""
    return import_module("tiestore.api.display")
