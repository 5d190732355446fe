"""Run a user's ``extra_functionality`` on a linopy model, and say where it went wrong."""

import inspect
import runpy
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from textwrap import shorten
from typing import Any

import linopy

from tiestore.errors import FunctionalityError
from tiestore.formats.case import Case

NAME = "extra_functionality"
# Here an absent variable is meant to count as zero, which is what linopy warns that it does.
_ABSENCE_WARNING = r"(?s).*(masked|absent) slots"
_LONGEST_QUOTE = 300


def apply_functionality(model: linopy.Model, case: Case) -> None:
    for source in case.system.functions:
        function = _load(source) if isinstance(source, str) else source
        file = source if isinstance(source, str) else _file_of(function)
        arguments = _arguments(function, file, model, case)
        with _blaming(file, case), warnings.catch_warnings():
            warnings.filterwarnings("ignore", _ABSENCE_WARNING, FutureWarning)
            result = function(*arguments)
        if isinstance(result, linopy.Constraint) and result.name not in model.constraints:
            raise FunctionalityError(
                f"{file}: {NAME} returns a constraint without adding it. Pass it to "
                "model.add_constraints."
            )


def describe(case: Case) -> str:
    """For the start of a message."""
    files = (each if isinstance(each, str) else _file_of(each) for each in case.system.functions)
    return f"{', '.join(dict.fromkeys(files))}: {NAME}"


def _load(file: str) -> Callable[..., Any]:
    if not Path(file).is_file():
        raise FunctionalityError(f"{NAME}: {file} is not a file. Check the path.")
    with _blaming(file, None):
        function = runpy.run_path(file).get(NAME)
    if not callable(function):
        raise FunctionalityError(f"{file} has no function {NAME}. Add `def {NAME}(model):`.")
    return function  # type: ignore[no-any-return]


def _arguments(
    function: Callable[..., Any], file: str, model: linopy.Model, case: Case
) -> tuple[Any, ...]:
    """A second parameter with a default, as in ``lambda model, cap=cap:``, is not the case."""
    signature = inspect.signature(function)
    wants_case = list(signature.parameters)[1:2] == ["case"]
    for arguments in [(model, case)] if wants_case else [(model,), (model, case)]:
        try:
            signature.bind(*arguments)
        except TypeError:
            continue
        return arguments
    raise FunctionalityError(
        f"{file}: {NAME} takes {signature}. Let it take (model) or (model, case)."
    )


def _file_of(function: Any) -> str:
    inner = getattr(function, "func", function)
    code = getattr(inner, "__code__", None) or getattr(type(inner).__call__, "__code__", None)
    return code.co_filename if code else repr(function)


@contextmanager
def _blaming(file: str, case: Case | None) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:  # A user's code may raise anything.
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == file]
        said = shorten(str(error), _LONGEST_QUOTE)
        if isinstance(error, SyntaxError) and error.filename == file:
            lines, said = [error.lineno], error.msg
        place = f"{file}, line {lines[-1]}" if lines else file
        hint = ""
        if case and case.is_history and ("'day'" in said or "'hour'" in said):
            hint = " A history's model has `time`, not `day` and `hour`."
        elif case and not case.is_history and "'time'" in said:
            hint = " The model of typical days has `day` and `hour`, not `time`."
        raise FunctionalityError(
            f"{place}: {type(error).__name__}: {said.rstrip('.')}.{hint}"
        ) from error
