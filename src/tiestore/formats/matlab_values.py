"""The arithmetic that MATPOWER cases hold: numbers, matrices, indexing and a few functions."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

import numpy as np

_NUMBER = r"(?:\d+(?:\.(?![*/^])\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?"
_TOKEN = re.compile(
    rf"\s*({_NUMBER}|[A-Za-z]\w*(?:\.[A-Za-z]\w*)*|\[[^\[\]]*\]|\.?[*/^]|[=~<>]=|\S)"
)
_FUNCTIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    **{name: getattr(np, name) for name in ("sqrt", "sin", "cos", "tan", "abs", "exp")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan")},
}
_COMPARISONS = {
    **{"==": np.equal, "~=": np.not_equal, "<": np.less, ">": np.greater},
    **{"<=": np.less_equal, ">=": np.greater_equal},
}
_LONGEST_RANGE = 10**6


class Unreadable(ValueError):
    """Says what in an expression is not understood."""


class Expression:
    """Evaluates text to a 2-D array. ``variable`` gives the value of a name."""

    def __init__(self, text: str, variable: Callable[[str], np.ndarray]) -> None:
        self._tokens = [*_TOKEN.findall(text), ""][::-1]
        self._variable = variable
        self._ends: list[int] = []

    def value(self) -> np.ndarray:
        with np.errstate(all="ignore"):
            value = self._comparison()
        self._expect("")
        return value

    def index_into(self, matrix: np.ndarray) -> list[np.ndarray]:
        """The rows and columns, from 0, that text like ``(2, :)`` picks."""
        picked = self._index(matrix)
        self._expect("")
        return picked

    def _index(self, matrix: np.ndarray) -> list[np.ndarray]:
        self._expect("(")
        picked = []
        for size, closing in zip(matrix.shape, ",)", strict=True):
            self._ends.append(size)
            index = np.arange(1, size + 1) if self._take(":") else self._comparison().ravel()
            self._ends.pop()
            self._expect(closing)
            if index.dtype == bool:
                index = np.flatnonzero(index) + 1
            if not ((index >= 1) & (index <= size + _LONGEST_RANGE) & (index % 1 == 0)).all():
                raise Unreadable("an index is not a whole number from 1")
            picked.append(index.astype(int) - 1)
        return picked

    def _take(self, *choices: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in choices else None

    def _expect(self, token: str) -> None:
        if self._take(token) is None:
            raise Unreadable(f"'{self._tokens[-1] or 'the end'}' is not understood here")

    def _comparison(self) -> np.ndarray:
        left = self._range()
        if sign := self._take(*_COMPARISONS):
            return _COMPARISONS[sign](left, self._range())
        return left

    def _range(self) -> np.ndarray:
        first = self._sum()
        if not self._take(":"):
            return first
        last = self._sum().item()
        if not last - first.item() <= _LONGEST_RANGE:
            raise Unreadable("a range is too long")
        return np.arange(first.item(), np.floor(last - first.item()) + first.item() + 1)[None]

    def _sum(self) -> np.ndarray:
        total = self._product()
        while sign := self._take("+", "-"):
            total = total + (1.0 if sign == "+" else -1.0) * self._product()
        return total

    def _product(self) -> np.ndarray:
        left = self._signed(self._power)
        while sign := self._take("*", ".*", "/", "./"):
            right = self._signed(self._power)
            if right.size > 1 and (sign == "/" or (sign == "*" and left.size > 1)):
                raise Unreadable("matrix algebra is not read")
            left = 1.0 * left * right if "*" in sign else left / right
        return left

    def _signed(self, operand: Callable[[], np.ndarray]) -> np.ndarray:
        if sign := self._take("+", "-"):
            return (1.0 if sign == "+" else -1.0) * self._signed(operand)
        return operand()

    def _power(self) -> np.ndarray:
        base = self._atom()
        while sign := self._take("^", ".^"):
            if sign == "^" and base.size > 1:
                raise Unreadable("matrix algebra is not read")
            base = base ** self._signed(self._atom)
        return base

    def _atom(self) -> np.ndarray:
        if self._take("("):
            inner = self._comparison()
            self._expect(")")
            return inner
        if not re.match(r"\w|\.\d|\[.*\]$", self._tokens[-1], re.DOTALL):
            raise Unreadable(f"'{self._tokens[-1] or 'the end'}' is not understood here")
        token = self._tokens.pop()
        if token[0] == "[":
            return self._matrix(token[1:-1])
        if not token[0].isalpha():
            return np.array([[float(token.lower().replace("d", "e"))]])
        if token == "end" and self._ends:
            return np.array([[float(self._ends[-1])]])
        if token in _FUNCTIONS and self._tokens[-1] == "(":
            return _FUNCTIONS[token](self._atom())
        value = self._variable(token)
        if self._tokens[-1] != "(":
            return value
        try:
            return value[np.ix_(*self._index(value))]
        except IndexError:
            raise Unreadable(f"an index lies outside {token}") from None

    def _matrix(self, body: str) -> np.ndarray:
        rows = [self._row(text) for text in re.split(r"[;\n]", body) if text.strip(" \t,")]
        rows = [row for row in rows if row.size]
        for number, row in enumerate(rows, 1):
            if row.shape[1] != rows[0].shape[1]:
                raise Unreadable(
                    f"row {number} has {row.shape[1]} numbers, and row 1 has {rows[0].shape[1]}"
                )
        return np.vstack(rows) if rows else np.empty((0, 0))

    def _row(self, text: str) -> np.ndarray:
        if re.search(r"\d,\d", text) and re.search(r"\d\s+-?\d", text) and "(" not in text:
            raise Unreadable(f"'{' '.join(text.split())}' seems to have decimal commas")
        try:
            return np.array([text.replace(",", " ").split()], float)
        except ValueError:
            return np.hstack([Expression(cell, self._variable).value() for cell in _cells(text)])


def _cells(row: str) -> Iterator[str]:
    """As in MATLAB, ``1 - 2`` is one cell and ``1 -2`` is two."""
    row = re.sub(r"\s*([-+])\s+|\s*(\.?[*/^]|:)\s*", r"\1\2", row)
    cell, depth = "", 0
    for letter in f"{row},":
        depth += (letter == "(") - (letter == ")")
        if depth or not (letter == "," or letter.isspace()):
            cell += letter
        elif cell:
            yield cell
            cell = ""
    if cell:
        raise Unreadable("a bracket is not closed")
