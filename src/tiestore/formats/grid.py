"""A region's AC grid, read from a MATPOWER case."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tiestore.errors import InputError, suggest
from tiestore.schema.system import BUILT_IN_GRID, Network

# Columns of MATPOWER's matrices.
_BUS_NUMBER, _BUS_TYPE, _BUS_LOAD = 0, 1, 2
_FROM, _TO, _REACTANCE, _RATING, _TAP, _SHIFT, _IN_SERVICE = 0, 1, 3, 5, 8, 9, 10
_GEN_BUS, _GEN_IN_SERVICE, _GEN_MAX = 0, 7, 8
_ISOLATED = 4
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
    bus = bus[bus[:, _BUS_TYPE] != _ISOLATED]
    position = {int(number): index for index, number in enumerate(bus[:, _BUS_NUMBER])}
    branch = branch[branch[:, _IN_SERVICE] > 0]
    lines = _name_lines(branch)
    for line, row in zip(lines, branch, strict=True):
        if not {row[_FROM], row[_TO]} <= set(position):
            raise InputError(f"{source}: line {line} ends at no bus in service. Remove it.")
        if row[_REACTANCE] == 0 or row[_SHIFT] != 0:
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
    from matpowercaseframes.reader import parse_file

    try:
        if Path(file).stat().st_size > _MAX_FILE_BYTES:
            raise InputError(f"{source} is over {_MAX_FILE_BYTES // 10**6} MB. Reduce the grid.")
        content = Path(file).read_bytes()
    except OSError as error:
        raise InputError(f"{source} cannot be read ({error.strerror}). Check the path.") from None
    # Only numbers are read, so comments may be in any code page.
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "latin-1"
    text = "\n".join(content.decode(encoding, errors="replace").splitlines())
    matrices = []
    for name, width in (("bus", _BUS_LOAD + 1), ("branch", _IN_SERVICE + 1), ("gen", _GEN_MAX + 1)):
        try:
            matrix = np.array([row[:width] for row in parse_file(name, text)], dtype=float)
        except (TypeError, ValueError):
            matrix = np.empty(0)
        if matrix.shape[1:] != (width,) or not np.isfinite(matrix[:, :3]).all():
            raise InputError(
                f"{source}: mpc.{name} is missing, or is not a matrix of numbers with at least "
                f"{width} columns. Write the case with MATPOWER's savecase."
            )
        matrices.append(matrix)
    return matrices


def _name_lines(branch: np.ndarray) -> list[str]:
    """``1-2``, and ``1-2#2`` for a parallel line."""
    seen: Counter[str] = Counter()
    names = []
    for row in branch:
        name = f"{row[_FROM]:.0f}-{row[_TO]:.0f}"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
    return names


def _check_usable(source: str, bus: np.ndarray, ends: np.ndarray) -> None:
    if len(bus) > _MAX_BUSES:
        raise InputError(f"{source} has {len(bus)} buses. Reduce it to {_MAX_BUSES} or fewer.")
    if bus[:, _BUS_LOAD].sum() <= 0:
        raise InputError(f"{source}: no bus has load. Set Pd, which spreads the region's load.")
    graph = coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(bus), len(bus)))
    islands, island = connected_components(graph, directed=False)
    if islands > 1:
        cut_off = bus[island != island[0], _BUS_NUMBER][0]
        raise InputError(
            f"{source}: bus {cut_off:.0f} is not connected to bus {bus[0, _BUS_NUMBER]:.0f}. "
            "Connect it, or give it type 4."
        )
