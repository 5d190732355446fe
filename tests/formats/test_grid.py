"""MATPOWER files as people write them. Each must give the grid that MATLAB would."""

import re

import numpy as np
import pytest
from pypower.case118 import case118
from pypower.makeBdc import makeBdc

from tiestore import InputError
from tiestore.formats.grid import read_grid
from tiestore.schema.region import Network

RING = """function mpc = ring
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
 10 3 0 0 0 0 1 1 0 20;
 20 1 30 0 0 0 1 1 0 20;
 30 1 10 0 0 0 1 1 0 20;
];
mpc.gen = [
 10 0 0 0 0 1 100 1 70 0;
];
mpc.branch = [
 10 20 0 0.5 0 40 0 0 0 0 1;
 20 30 0 0.25 0 0 0 0 0 0 1;
 30 10 0 0.2 0 60 0 0 0 0 1;
];
"""
LINES = {"10-20": (2, 40), "20-30": (4, np.inf), "30-10": (5, 60)}
WRONG = "mpc.branch = [10 20 0 1 0 9 0 0 0 0 1; 20 30 0 1 0 9 0 0 0 0 1];\n"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "grid.m").write_text(text, encoding="utf-8")
        return read_grid(Network(file=str(tmp_path / "grid.m")), "network")

    return read


def lines(grid):
    values = zip(grid.susceptance.round(9), grid.rating_mw, strict=True)
    return dict(zip(grid.lines, values, strict=True))


SAME = {
    "commas": re.sub(r"(?<=\d) ", ", ", RING).replace(", 0", ",0"),
    "no semicolons": RING.replace(";", ""),
    "one line": RING.replace(";\n ", "; ").replace("[\n", "[").replace(";\n]", "]"),
    "continued": RING.replace("0.5 0", "0.5 ... it's 50%; see [1]\n 0"),
    "comments": RING.replace("1;\n", "1; % was ]; 9 'x\n% 1 2 3;\n") + f"% {WRONG}# {WRONG}",
    "nested block comments": RING + f"%{{\n  %{{\n%}}\n{WRONG}%}}\n",
    "not a block comment": RING.replace("mpc.gen", "%{ a note\nmpc.gen"),
    "set twice": RING.replace("mpc.gen", WRONG + "mpc.gen"),
    "names": RING.replace("mpc.gen", "mpc.bus_name = {'a % ];'; 'it''s {'; \"b'\"};\nmpc.gen"),
    "other tables": RING + "mpc.gencost = f(3); mpc.branch_x = [1 2]'; mpc.if.map = [1 -2];",
    "another name": RING.replace("mpc", "grid"),
    "version 1": RING.replace("mpc =", "[baseMVA, bus, gen, branch] =").replace("mpc.", ""),
    "a script": "clear all; clc\nmpc = struct();\n" + RING.partition("\n")[2],
    "arithmetic": RING.replace("0.25", "1 / 2^2")
    .replace(" 40 ", " (45 - 5) ")
    .replace("60", "6d1"),
    "signs": RING.replace("0.5 0 40", "1 - .5 -0 +4E+1").replace("0.25 0 0", "sqrt(1/16) 0 Inf"),
    "never run": RING + f"fixed = 0;\nif fixed\n{WRONG}end\nreturn;\n{WRONG}",
    "a local function": RING + "end\nfunction mpc = other\n" + WRONG,
    "isolated": RING.replace(" 30 1 10", " 7 4 99 0 0 0 1 1 0 20;\n 30 1 10")
    .replace("70 0;", "70 0; 7 0 0 0 0 1 100 1 50 0")
    .replace(" 30 10", " 7 30 0 0 0 5 0 0 0 9 1;\n 30 10"),
    "a DC line out of service": RING + "mpc.dcline = [10 30 0 5 5];",
}


@pytest.mark.parametrize("way", SAME)
def test_the_same_grid_written_another_way(read, way, caplog):
    grid = read(SAME[way])
    assert lines(grid) == LINES
    assert (grid.buses, grid.generators) == ([10, 20, 30], [(10, 70)])
    assert grid.load_share.tolist() == [0, 0.75, 0.25]
    assert not caplog.text


@pytest.mark.parametrize(
    ("edit", "changes"),
    [
        ("mpc.branch(2, 6) = 15; mpc.branch(1,11)=0;", {"10-20": None, "20-30": (4, 15)}),
        ("define_constants\nmpc.branch(end, RATE_A) = 5", {"30-10": (5, 5)}),
        ("mpc.branch(2:3, 6) = [7 8];", {"20-30": (4, 7), "30-10": (5, 8)}),
        ("mpc.branch(mpc.branch(:, 6) == 0, 6) = 99;", {"20-30": (4, 99)}),
        ("mpc.branch(2, :) = [];", {"20-30": None}),
        ("mpc.branch(end + 1, :) = mpc.branch(1, :);", {"10-20#2": (2, 40)}),
        ("mpc.branch = [mpc.branch; 10 20 0 1 0 3 0 0 0 0 1];", {"10-20#2": (1, 3)}),
        ("a = 1; if a > 2, a = 3; else, mpc.branch(1, 6) = 2; end", {"10-20": (2, 2)}),
        (
            # Ohms to per unit, as MATPOWER's distribution cases do it: the base is 4 Ω.
            "[F, T, R, X, ...\n B] = idx_brch;\nvolts = mpc.bus(1, BASE_KV) * 1e3;\n"
            "mpc.branch(:, [R X]) = mpc.branch(:, [R, X]) / (volts^2 / (mpc.baseMVA * 1e6));",
            {"10-20": (8, 40), "20-30": (16, np.inf), "30-10": (20, 60)},
        ),
    ],
)
def test_later_edits_are_applied(read, edit, changes):
    assert lines(read(RING + edit)) == {key: new for key, new in (LINES | changes).items() if new}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RING + "mpc = scale_load(2, mpc);", "line 17: scale_load is not set"),
        (RING + "my_changes", "line 17: 'my_changes' may change the case"),
        (RING + "mpc.branch(1, 6) *= 2;", "line 17"),
        (RING + "if 1 mpc.branch(1, 6) = 2; end", "line 17: a statement follows"),
        (RING + "mpc.branch(14) = 2;", "line 17"),
        (RING + "for k = 1:3\n mpc.branch(1, 6) = 1;\nend", "line 18: it is set inside a loop"),
        (RING + "k = find(x);\nmpc.branch(k, 6) = 1;", "mpc.branch .*line 17: find is not set"),
        (RING + "mpc.branch(:, 6) = [1 2];", "line 17: the sizes do not agree"),
        (RING.replace("0.25 0 0", "0.25 0"), "line 12: row 2 has 10 numbers, and row 1 has 11"),
        (RING.replace("0.", "0,"), "decimal commas"),
        (RING.replace(" 60 ", " NaN "), "row 3 holds NaN"),
        (RING.replace(" 30 1 10", " 20 1 10"), "bus 20 needs a whole number of its own"),
        (RING.removesuffix("];\n"), "line 12: a bracket is never closed"),
        ("MATLAB 5.0 MAT-file", "is a .mat file"),
        ("", "mpc.bus is missing"),
    ],
    ids=lambda text: text[-30:],
)
def test_what_cannot_be_followed_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_dc_line_is_left_out_with_one_warning(read, caplog):
    for _ in range(2):
        assert lines(read(RING + "mpc.dcline = [10 30 1 5 5];")) == LINES
    assert caplog.text.count("dcline table is left out") == 1


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_the_118_bus_system_has_pypowers_susceptances(read):
    case = case118()
    text = "".join(
        f"mpc.{name} = [{';'.join(' '.join(map(str, row)) for row in case[name])}];\n"
        for name in ("bus", "gen", "branch")
    )
    grid = read(text)
    case["bus"][:, 0] -= 1
    case["branch"][:, :2] -= 1
    flows = makeBdc(case["baseMVA"], case["bus"], case["branch"])[1].toarray()
    assert grid.susceptance == pytest.approx(flows[np.arange(186), grid.ends[:, 0]])
