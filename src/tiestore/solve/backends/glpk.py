"""GLPK, through its C library: glpsol has no limit on nodes, and reports no exact bound."""

from ctypes import CDLL, byref
from dataclasses import dataclass

import numpy as np

from tiestore.solve.backends import glpk_library as c
from tiestore.solve.backends.adapter import Request, Value, find_option
from tiestore.solve.backends.outcome import Effort, Outcome, Stop
from tiestore.solve.program import Program
from tiestore.solve.tolerances import GLPK_PRUNING, INTEGER_TOLERANCE

INSTALL = "Install its library (Debian: glpk-utils; conda: glpk)"
TIME_OPTION = "tmlim"
OWN_OPTIONS = {"mipgap": "gap", "objbnd": "gap"}
_CUTS = {"gomory": "gmi_cuts", "mir": "mir_cuts", "cover": "cov_cuts", "clique": "clq_cuts"}
# glpsol's switches for the search, and the parameters that each sets.
_SWITCHES: dict[str, dict[str, int]] = {
    **{
        name: {"br_tech": number}
        for number, name in enumerate(("first", "last", "mostf", "drtom", "pcost"), 1)
    },
    **{
        name: {"bt_tech": number} for number, name in enumerate(("dfs", "bfs", "bestb", "bestp"), 1)
    },
    **{name: {parameter: 1} for name, parameter in _CUTS.items()},
    "cuts": dict.fromkeys(_CUTS.values(), 1),
    "fpump": {"fp_heur": 1},
    "binarize": {"binarize": 1},
}
"""GLPK drops nodes that could improve the cost by less than this share."""


def installed() -> bool:
    return c.library() is not None


def full_name(option: str) -> str:
    return find_option("glpk", option, [*_SWITCHES, *OWN_OPTIONS, TIME_OPTION])


def accepts(option: str, value: Value) -> bool:
    return value in (True, False, "")


@dataclass
class _Watch:
    """Follows the search from node to node, and ends it once the effort is spent."""

    glpk: CDLL
    effort: Effort
    nodes: int = 0
    bound: float = -np.inf
    stop: Stop = Stop.NUMERICAL

    def __call__(self, tree: int, _: int) -> None:
        glpk, effort = self.glpk, self.effort
        if glpk.glp_ios_reason(tree) != c.SELECTING_NODE:
            return
        problem = glpk.glp_ios_get_prob(tree)
        found = glpk.glp_mip_status(problem) == c.FEASIBLE
        cost = glpk.glp_mip_obj_val(problem) if found else np.inf
        if self.nodes:
            open_bound = glpk.glp_ios_node_bound(tree, glpk.glp_ios_best_node(tree))
            self.bound = min(open_bound, _pruned_above(cost)) if found else open_bound
        enough = found and (cost - self.bound <= effort.allowance(cost) or cost <= effort.target)
        if enough or self.bound >= effort.cutoff:
            self.stop = Stop.OPTIMAL
        elif effort.max_nodes is not None and self.nodes >= max(effort.max_nodes, 1):
            self.stop = Stop.NODE_LIMIT
        else:
            self.nodes += 1
            return
        glpk.glp_ios_terminate(tree)


def solve(request: Request) -> Outcome:
    glpk = c.library()
    assert glpk
    glpk.glp_term_out(0)
    watch, parameters = _Watch(glpk, request.effort), c.Parameters()
    glpk.glp_init_iocp(byref(parameters))
    parameters.presolve, parameters.cb_func = 1, c.Callback(watch)
    parameters.tol_int, parameters.tol_obj = INTEGER_TOLERANCE, GLPK_PRUNING
    parameters.tm_lim = int(1000 * request.seconds)
    for switch, value in request.options.items():
        if value in (True, ""):
            for name, number in _SWITCHES[switch].items():
                setattr(parameters, name, number)

    problem, solution = glpk.glp_create_prob(), None
    try:
        _load(glpk, problem, request.program)
        code = glpk.glp_intopt(problem, byref(parameters))
        status = glpk.glp_mip_status(problem)
        if status in (c.FEASIBLE, c.OPTIMAL):
            columns = range(1, len(request.program.cost) + 1)
            solution = np.array([glpk.glp_mip_col_val(problem, column) for column in columns])
        if (code, status) == (0, c.OPTIMAL):
            return Outcome(solution, bound=_pruned_above(glpk.glp_mip_obj_val(problem)))
    finally:
        glpk.glp_delete_prob(problem)
    stops = {
        0: Stop.INFEASIBLE if status == c.NO_FEASIBLE else Stop.NUMERICAL,
        c.NO_PRIMAL: Stop.INFEASIBLE,
        c.NO_DUAL: Stop.MAYBE_UNBOUNDED,
        c.TIME_LIMIT: Stop.TIME,
        c.STOPPED: watch.stop,
    }
    stop = stops.get(code, Stop.NUMERICAL)
    detail = f"glp_intopt returned {code}" if stop == Stop.NUMERICAL else ""
    return Outcome(solution, bound=watch.bound, stop=stop, detail=detail)


def _pruned_above(cost: float) -> float:
    return cost - GLPK_PRUNING * (1 + abs(cost))


def _load(glpk: CDLL, problem: int, program: Program) -> None:
    """GLPK counts from 1."""
    for add, set_bounds, lower, upper in (
        (glpk.glp_add_rows, glpk.glp_set_row_bnds, program.row_lower, program.row_upper),
        (glpk.glp_add_cols, glpk.glp_set_col_bnds, program.lower, program.upper),
    ):
        if len(lower):
            add(problem, len(lower))
        kinds = np.select(
            [lower == upper, np.isinf(lower) & np.isinf(upper), np.isinf(lower), np.isinf(upper)],
            [c.FIXED, c.FREE, c.UPPER, c.LOWER],
            c.BOTH,
        )
        bounds = zip(kinds.tolist(), lower.tolist(), upper.tolist(), strict=True)
        for number, each in enumerate(bounds, 1):
            set_bounds(problem, number, *each)
    for column, cost in enumerate(program.cost.tolist()):
        glpk.glp_set_obj_coef(problem, column + 1, cost)
        if program.integer[column]:
            glpk.glp_set_col_kind(problem, column + 1, c.INTEGER)
    matrix = program.matrix.tocoo()
    rows, columns = (np.append(0, each + 1).astype(np.intc) for each in matrix.coords)
    weights = np.append(0.0, matrix.data)
    glpk.glp_load_matrix(problem, matrix.nnz, rows.ctypes, columns.ctypes, weights.ctypes)
