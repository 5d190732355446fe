"""A region's AC grid, read from a MATPOWER case."""

import logging
import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tiestore.errors import InputError, suggest
from tiestore.formats.matlab_values import Unreadable
from tiestore.formats.matpower import MatpowerCase
from tiestore.schema.region import Network
from tiestore.schema.system import BUILT_IN_GRID

log = logging.getLogger(__name__)

# Columns of MATPOWER's matrices.
_BUS_NUMBER, _BUS_TYPE, _BUS_LOAD = 0, 1, 2
_FROM, _TO, _REACTANCE, _RATING, _TAP, _SHIFT, _IN_SERVICE = 0, 1, 3, 5, 8, 9, 10
_GEN_BUS, _GEN_IN_SERVICE, _GEN_MAX = 0, 7, 8
_DC_IN_SERVICE = 2
_COLUMNS_READ = {
    "bus": [_BUS_NUMBER, _BUS_TYPE, _BUS_LOAD],
    "branch": [_FROM, _TO, _REACTANCE, _RATING, _TAP, _SHIFT, _IN_SERVICE],
    "gen": [_GEN_BUS, _GEN_IN_SERVICE, _GEN_MAX],
}
_ISOLATED = 4
_SAVE_AGAIN = "Mend that, or load the case in MATPOWER and write it again with savecase."
_MAX_BUSES = 3000
_MAX_FILE_BYTES = 20_000_000


@dataclass(frozen=True)
class Grid:
    buses: list[int]
    load_share: np.ndarray
    """Each bus's share of the region's load."""
    lines: list[str]
    ends: np.ndarray
    """Positions in ``buses`` of each line's from and to bus."""
    susceptance: np.ndarray
    rating_mw: np.ndarray
    """Infinite where the file gives no rating."""
    generators: list[tuple[int, float]]
    """Bus and rating in MW of each generator in the file."""

    def at_bus(self, bus: int | None) -> np.ndarray:
        """Shares by bus of an injection at ``bus``, or of one spread like the load."""
        return self.load_share if bus is None else (np.array(self.buses) == bus).astype(float)


def read_grid(network: Network, key: str) -> Grid:
    source = f"{key}.file: {network.file}"
    bus, branch, generators = _read_matrices(network.file, source)
    _check_numbers(source, bus[:, _BUS_NUMBER])
    # As in MATPOWER, an isolated bus takes its load, its lines and its generators with it.
    isolated = bus[bus[:, _BUS_TYPE] == _ISOLATED, _BUS_NUMBER]
    bus = bus[bus[:, _BUS_TYPE] != _ISOLATED]
    branch = branch[~np.isin(branch[:, [_FROM, _TO]], isolated).any(axis=1)]
    generators = generators[~np.isin(generators[:, _GEN_BUS], isolated)]
    position = {int(number): index for index, number in enumerate(bus[:, _BUS_NUMBER])}
    branch = branch[branch[:, _IN_SERVICE] > 0]
    lines = _name_lines(branch)
    for line, row in zip(lines, branch, strict=True):
        if not {row[_FROM], row[_TO]} <= set(position):
            raise InputError(f"{source}: line {line} ends at no bus in service. Remove it.")
        if not 0 < abs(row[_REACTANCE]) < np.inf or row[_SHIFT] != 0:
            raise InputError(
                f"{source}: line {line} has no reactance or shifts the phase, which is not "
                "modelled. Give it a reactance and an angle of 0."
            )
    ends = np.array([[position[row[_FROM]], position[row[_TO]]] for row in branch], int)
    _check_usable(source, bus, ends.reshape(-1, 2))

    rating_mw = np.where(branch[:, _RATING] > 0, branch[:, _RATING] * network.rating_scale, np.inf)
    for line, rating in network.ratings_mw.items():
        if line not in lines:
            raise InputError(f"{key}.ratings_mw: there is no line '{line}'. {suggest(line, lines)}")
        rating_mw[lines.index(line)] = rating
    taps = np.where(branch[:, _TAP] == 0, 1, branch[:, _TAP])
    return Grid(
        buses=list(position),
        load_share=bus[:, _BUS_LOAD] / bus[:, _BUS_LOAD].sum(),
        lines=lines,
        ends=ends.reshape(-1, 2),
        susceptance=1 / (branch[:, _REACTANCE] * taps),
        rating_mw=rating_mw,
        generators=[
            (int(row[_GEN_BUS]), float(row[_GEN_MAX]))
            for row in generators
            if row[_GEN_IN_SERVICE] > 0 and row[_GEN_MAX] > 0
        ],
    )


def _read_matrices(file: str, source: str) -> list[np.ndarray]:
    if file == BUILT_IN_GRID:
        from pypower.case39 import case39

        return [case39()[name] for name in ("bus", "branch", "gen")]
    try:
        case = MatpowerCase.parse(_read_text(Path(file), source))
    except Unreadable as error:
        raise InputError(f"{source}, {error}. {_SAVE_AGAIN}") from None
    matrices = []
    for name, columns in _COLUMNS_READ.items():
        matrix, cause = _table(case, name, max(columns) + 1)
        if not cause and np.isnan(matrix[:, columns]).any():
            cause = f"row {np.isnan(matrix[:, columns]).any(1).argmax() + 1} holds NaN"
        if cause:
            raise InputError(
                f"{source}: {case.name}{name} is missing, or is not a matrix of numbers with at "
                f"least {max(columns) + 1} columns ({cause}). {_SAVE_AGAIN}"
            )
        matrices.append(matrix)
    if case.has("dcline"):
        dc_lines, cause = _table(case, "dcline", _DC_IN_SERVICE + 1)
        if cause or dc_lines[:, _DC_IN_SERVICE].any():
            _warn_of_dc_lines(Path(file).resolve())
    return matrices


def _read_text(path: Path, source: str) -> str:
    try:
        if path.stat().st_size > _MAX_FILE_BYTES:
            raise InputError(f"{source} is over {_MAX_FILE_BYTES // 10**6} MB. Reduce the grid.")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{source} cannot be read ({error.strerror}). Check the path.") from None
    if content.startswith(b"MATLAB"):
        raise InputError(f"{source} is a .mat file. Write a .m file with MATPOWER's savecase.")
    # Only numbers are read, so comments may be in any code page.
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    text = content.decode(encoding, errors="replace").rstrip("\x1a\x00")
    return re.sub(r"\r\n?", "\n", text)


def _table(case: MatpowerCase, name: str, width: int) -> tuple[np.ndarray, str]:
    """The matrix, or else why there is none."""
    empty = np.empty((0, width))
    try:
        matrix = case.matrix(name)
    except Unreadable as error:
        return empty, str(error)
    if not matrix.size:
        return empty, "" if name in ("gen", "dcline") else "it is empty"
    return matrix, f"it has {matrix.shape[1]}" if matrix.shape[1] < width else ""


@cache
def _warn_of_dc_lines(path: Path) -> None:
    log.warning(
        "warning: %s: its dcline table is left out, so power flows on the AC lines alone. To "
        "model a DC line, make its ends two regions and list it under `links`.",
        path,
    )


def _name_lines(branch: np.ndarray) -> list[str]:
    """``1-2``, and ``1-2#2`` for a parallel line."""
    seen: Counter[str] = Counter()
    names = []
    for row in branch:
        name = f"{row[_FROM]:.0f}-{row[_TO]:.0f}"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
    return names


def _check_numbers(source: str, numbers: np.ndarray) -> None:
    for number, count in Counter(numbers.tolist()).items():
        if count > 1 or not float(number).is_integer():
            raise InputError(
                f"{source}: bus {number:g} needs a whole number of its own. Renumber it."
            )


def _check_usable(source: str, bus: np.ndarray, ends: np.ndarray) -> None:
    if len(bus) > _MAX_BUSES:
        raise InputError(f"{source} has {len(bus)} buses. Reduce it to {_MAX_BUSES} or fewer.")
    if not 0 < bus[:, _BUS_LOAD].sum() < np.inf:
        raise InputError(f"{source}: no bus has load. Set Pd, which spreads the region's load.")
    graph = coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(bus), len(bus)))
    islands, island = connected_components(graph, directed=False)
    if islands > 1:
        cut_off = bus[island != island[0], _BUS_NUMBER][0]
        raise InputError(
            f"{source}: bus {cut_off:.0f} is not connected to bus {bus[0, _BUS_NUMBER]:.0f}. "
            "Connect it, or give it type 4."
        )
