"""The matrices of a MATPOWER case file, as MATLAB would leave them.

A case is a program. Its assignments are followed, and no code is run. A statement that is not
understood spoils the variable that it sets, which matters only if that variable is then needed.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from tiestore.formats.matlab_values import Expression, Unreadable

# What MATPOWER's idx_ functions return, in order. Names without a number count on from the last.
_INDEX_FUNCTIONS = {
    "idx_bus": "PQ PV REF NONE BUS_I=1 BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "idx_brch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF=14 QF PT "
    "QT MU_SF MU_ST ANGMIN=12 ANGMAX",
    "idx_gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
}
_CONSTANTS = {"pi": np.pi, "Inf": np.inf, "inf": np.inf, "NaN": np.nan, "true": 1, "false": 0}
_HARMLESS = ("define_constants", "clc", "close", "format", "disp", "fprintf", "warning")
_BLOCKS = ("if", "for", "while", "switch", "try")
_BRANCHES = ("else", "elseif", "case", "otherwise", "catch")
_PIECE = re.compile(
    r"""(?P<text>(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*")"""
    r"|(?P<comment>[%#].*)|(?P<continued>\.\.\..*\n?)"
    r"""|(?:[^'"%#.\[\](){};,\n]|\.(?!\.\.))+|.|\n"""
)
_ASSIGNMENT = re.compile(r"(\[[^\]]*\]|[A-Za-z][\w.]*)\s*([({].*?)??\s*(?<![=~<>])=(?!=)(.*)", re.S)


@dataclass
class MatpowerCase:
    name: str = "mpc."
    """What the matrices' names start with: nothing, in version 1 of the format."""
    values: dict[str, np.ndarray | str] = field(default_factory=dict)
    """Each variable's value, or the reason why it is not known."""

    @classmethod
    def parse(cls, text: str) -> "MatpowerCase":
        case = cls(values={name: np.array([[float(each)]]) for name, each in _CONSTANTS.items()})
        for function in _INDEX_FUNCTIONS:
            case.values.update(_columns(function))
        # For each open block: whether it runs, or None if that is not known.
        blocks: list[bool | None] = []
        for count, (line, statement) in enumerate(_statements(text)):
            word, rest = re.split(r"(?!\w)", statement, maxsplit=1)
            if word == "function" and not count:
                result = re.match(r"\s*\[?\s*(\w+)\s*\]?\s*=", rest)
                case.name = f"{result[1]}." if result else "" if "," in rest else case.name
            elif word == "function" or (word == "return" and all(blocks)):
                break
            elif word in _BLOCKS + _BRANCHES:
                if word in _BLOCKS:
                    blocks.append(case._holds(rest) if word == "if" else None)
                elif blocks:
                    known = word == "else" and blocks[-1] is not None
                    blocks[-1] = not blocks[-1] if known else None
                if len(re.findall("(?<![=~<>])=(?!=)", rest)) > (word == "for"):
                    case._spoil("", f"line {line}: a statement follows '{word}' with no comma")
            elif re.fullmatch("end(if|for|while|switch|function)?", statement):
                del blocks[-1:]
            elif False not in blocks and word not in _HARMLESS:
                case._follow(statement, line, certain=all(blocks))
        return case

    def has(self, table: str) -> bool:
        return self.name + table in self.values

    def matrix(self, table: str) -> np.ndarray:
        return self._variable(self.name + table)

    def _variable(self, name: str) -> np.ndarray:
        value = self.values.get(name, f"{name} is not set")
        if isinstance(value, str):
            raise Unreadable(value)
        return value

    def _holds(self, condition: str) -> bool | None:
        try:
            return bool(Expression(condition, self._variable).value().all())
        except (ValueError, RecursionError):
            return None

    def _follow(self, statement: str, line: int, certain: bool) -> None:
        assignment = _ASSIGNMENT.fullmatch(statement)
        if not assignment:
            # A script or a command such as load may change anything that is set so far.
            if statement not in self.values:
                words = " ".join(statement.split())[:40]
                self._spoil(
                    self.name, f"line {line}: '{words}' may change the case, and is not run"
                )
            return
        target, index, text = assignment.groups()
        names = re.findall(r"\w+(?:\.\w+)*|~", target)
        if text.strip() in _INDEX_FUNCTIONS:
            self.values.update(zip(names, _columns(text.strip()).values(), strict=False))
            return
        try:
            if not certain:
                raise Unreadable("it is set inside a loop or a condition")
            if len(names) != 1:
                raise Unreadable("functions are not run")
            value = Expression(text, self._variable).value()
            self.values[names[0]] = self._edited(names[0], index, value) if index else value
        except (ValueError, RecursionError) as error:
            reason = str(error) if isinstance(error, Unreadable) else "the sizes do not agree"
            reason = reason if reason.startswith("line ") else f"line {line}: {reason}"
            for name in names:
                self._spoil(f"{name}.", reason)
                self.values[name] = reason

    def _edited(self, name: str, index: str, value: np.ndarray) -> np.ndarray:
        matrix = self._variable(name)
        rows, columns = Expression(index, self._variable).index_into(matrix)
        if value.shape == (0, 0):
            whole_rows = len(columns) == matrix.shape[1]
            if not whole_rows or (rows >= len(matrix)).any():
                raise Unreadable("only whole rows that exist can be deleted")
            return np.delete(matrix, rows, axis=0)
        if (columns >= matrix.shape[1] + 100).any():
            raise Unreadable(f"an index lies far outside {name}")
        needed = np.array([rows.max(initial=-1), columns.max(initial=-1)]) + 1
        matrix = np.pad(matrix, [(0, more) for more in np.maximum(needed - matrix.shape, 0)])
        if value.size > 1 and 1 in value.shape:
            value = value.reshape(len(rows), len(columns))
        matrix = matrix.astype(float)
        matrix[np.ix_(rows, columns)] = value
        return matrix

    def _spoil(self, prefix: str, reason: str) -> None:
        self.values.update({name: reason for name in self.values if name.startswith(prefix)})


def _columns(function: str) -> dict[str, np.ndarray]:
    columns, number = {}, 0
    for entry in _INDEX_FUNCTIONS[function].split():
        name, _, given = entry.partition("=")
        number = int(given or number + 1)
        columns[name] = np.array([[float(number)]])
    return columns


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each statement with the number of its first line, without comments or quoted text."""
    pieces: list[str] = []
    depth, line, first_line = 0, 1, 1
    for match in _PIECE.finditer(_without_block_comments(text)):
        piece = match[0]
        line += piece.endswith("\n")
        depth = max(0, depth + (piece in "[({") - (piece in "])}"))
        if piece in ";,\n" and not depth:
            if statement := "".join(pieces).strip():
                yield first_line, statement
            pieces, first_line = [], line
        elif not match["comment"]:
            pieces.append("''" if match["text"] else " " if match["continued"] else piece)
    if depth:
        raise Unreadable(f"line {first_line}: a bracket is never closed")


def _without_block_comments(text: str) -> str:
    lines, depth = [], 0
    for line in text.split("\n"):
        depth += line.strip() in ("%{", "#{")
        lines.append("" if depth else line)
        depth = max(0, depth - (line.strip() in ("%}", "#}")))
    return "\n".join([*lines, "", ""])
