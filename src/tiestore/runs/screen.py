"""Progress on a terminal, as a few live lines, or anywhere else, as sparse plain ones."""

import sys
import time
from collections.abc import Callable
from textwrap import shorten

from rich.console import Console
from rich.live import Live
from rich.text import Text

_FIRST_PAUSE_S, _PAUSE_GROWTH, _LONGEST_PAUSE_S = 15.0, 1.5, 300.0
_PLAIN_WIDTH = 140


class Screen:
    def __init__(self) -> None:
        self._console = Console(file=sys.stderr, highlight=False, markup=False, emoji=False)
        self._live: Live | None = None
        self._said: set[str] = set()
        self._pause_s = _FIRST_PAUSE_S
        self._next_line_at = 0.0

    def say_once(self, text: str, same_as: str = "") -> None:
        if (same_as or text) not in self._said:
            self._said.add(same_as or text)
            self._console.print(text, soft_wrap=True)

    def show(self, lines: Callable[[], list[str]]) -> None:
        """The first of ``lines`` is the whole run, and the others are running jobs."""
        if sys.stderr.isatty() and self._console.is_interactive:
            if self._live is None:
                self._live = Live(console=self._console, auto_refresh=False, transient=True)
                self._live.start()
                # A killed run could not bring the cursor back.
                self._console.show_cursor()
            text = Text("\n".join(lines()), no_wrap=True, overflow="ellipsis")
            self._live.update(text, refresh=True)
        elif time.monotonic() >= self._next_line_at:
            self._next_line_at = time.monotonic() + self._pause_s
            self._pause_s = min(_PAUSE_GROWTH * self._pause_s, _LONGEST_PAUSE_S)
            line = shorten(" | ".join(lines()[:2]), _PLAIN_WIDTH, placeholder=" ...")
            self._console.print(line, soft_wrap=True)

    def close(self) -> None:
        if self._live:
            self._live.stop()
            self._live = None
