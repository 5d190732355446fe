"""Read a YAML file into a section, with errors in the user's terms."""

import logging
import re
from collections.abc import Sized
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from tiestore.errors import InputError
from tiestore.reading.decoding import decode

Model = TypeVar("Model", bound=BaseModel)
MAX_YAML_MB = 5
MAX_VALUES = 1_000_000
_ODD_TEXT = re.compile(
    r"""(?<![^\s\[{,])(?:(?P<quoted>"(?:[^"\\]|\\.)*"|'[^']*')"""
    r"|[“„‘](?P<curly>[^“”‘’]*)[”“’](?=\s*(?:$|[,:#\]}])))|[\t\u00a0\u202f\u3000]"
)
# What pydantic adds to a key to say which form of a value it tried.
_FORM = re.compile(r"\[key\]|bool|int|float|str")
_WANTED = {
    "model_type|model_attributes_type|dict_type": "keys and values under it",
    "list_type|tuple_type": "a list in square brackets",
    "int_.*": "a whole number",
    "float_.*": "a number",
    "finite_number": "a finite number",
    "bool_.*": "true or false",
    "string_type": "text",
}
logger = logging.getLogger(__name__)


class _PlainLoader(yaml.SafeLoader):
    """YAML without 1.1's surprises: ``no``, ``010``, ``24:00`` and dates stay as typed."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key '{key.value}' is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_PlainLoader.yaml_implicit_resolvers = {}
for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]*)",
    "float": r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?",
    "merge": r"<<",
}.items():
    _PlainLoader.add_implicit_resolver(
        f"tag:yaml.org,2002:{_tag}", re.compile(f"^(?:{_pattern})$"), None
    )


def read_yaml(path: Path) -> dict[str, Any]:
    text = _plain_spacing(_read_text(path), path)
    try:
        documents = [part for part in yaml.load_all(text, Loader=_PlainLoader) if part is not None]
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(path, text, error) from None
    except (yaml.YAMLError, ValueError, KeyError, AttributeError, RecursionError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{path}: this is not plain YAML ({cause}). Correct it.") from None
    if len(documents) > 1:
        raise InputError(f"{path}: a line of '---' splits it into several documents. Remove it.")
    if not documents or not isinstance(documents[0], dict):
        raise InputError(f"{path}: expected lines of 'key: value'. See docs/reference/formats.md.")
    _check_extent(documents[0], path)
    return documents[0]


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_YAML_MB * 10**6 + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read ({cause}). Check the path.") from None
    if len(raw) > MAX_YAML_MB * 10**6:
        raise InputError(
            f"{path}: it is above the limit of {MAX_YAML_MB} MB for YAML. Check that this is the "
            "config or case, and not its data."
        )
    text, encoding, is_guess = decode(raw, path)
    if is_guess:
        logger.warning("warning: %s: read as %s, a guess. Save it as UTF-8.", path, encoding)
    return text


def _plain_spacing(text: str, path: Path) -> str:
    """Undo what editors and web pages do to spaces and quotes, outside quoted text."""
    lines = text.replace("\u200b", "").split("\n")
    indents = [re.split(r"\S", line, maxsplit=1)[0] for line in lines]
    used = "".join(
        indent
        for indent, line in zip(indents, lines, strict=True)
        if line.strip() and not line.lstrip().startswith("#")
    )
    # With both in use, the nesting depends on how wide the author's editor shows a tab.
    if "\t" in used and used.strip("\t") and not _tabs_lead(indents):
        number = next(number for number, indent in enumerate(indents, 1) if "\t" in indent)
        raise InputError(f"{path}, line {number}: indents mix tabs and spaces. Use spaces only.")
    return "\n".join(
        " " * len(indent.replace("\t", "    ")) + _ODD_TEXT.sub(_plain_text, line[len(indent) :])
        for indent, line in zip(indents, lines, strict=True)
    )


def _tabs_lead(indents: list[str]) -> bool:
    """Whether spaces only align a list item's keys after tabs, which is safe at any tab width."""
    return all(re.fullmatch(r"(\t+ {0,2})?", indent) for indent in indents)


def _plain_text(found: re.Match[str]) -> str:
    if found["curly"] is not None:
        return "'" + found["curly"].replace("'", "''") + "'"
    return found["quoted"] or " "


def _syntax_error(path: Path, text: str, error: yaml.MarkedYAMLError) -> InputError:
    mark = error.problem_mark
    line = text.split("\n")[mark.line : mark.line + 1] if mark else []
    fix = "Correct the YAML there."
    if "escape" in str(error.problem):
        fix = "Write a Windows path with / or in single quotes."
    elif "alias" in f"{error.context} {error.problem}" or "'%'" in str(error.problem):
        fix = "Put quotes around a value that starts with * or %."
    elif "mapping values" in str(error.problem) or "block end" in str(error.problem):
        fix = "Check the indents, put a space after each key's colon, and quote text that has ': '."
    elif line and "：" in line[0]:
        fix = "Replace the wide colon with ':' and a space."
    place = f", line {mark.line + 1}" if mark else ""
    return InputError(f"{path}{place}: {error.problem}. {fix}")


def _check_extent(content: Any, path: Path) -> None:
    """Anchors can make a short file endless or huge."""
    pending = [content]
    for _ in range(MAX_VALUES):
        if not pending:
            return
        item = pending.pop()
        if isinstance(item, dict | list):
            pending += item.values() if isinstance(item, dict) else item
        if len(pending) > MAX_VALUES:
            break
    raise InputError(
        f"{path}: it expands to more than {MAX_VALUES:,} values. Check for an anchor that holds "
        "itself."
    )


def validate(model: type[Model], content: Any, source: str | Path) -> Model:
    """Validate ``content``, or raise one error that lists every problem under its key."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        by_key: dict[str, list[Any]] = {}
        for problem in error.errors():
            by_key.setdefault(_key(problem["loc"]), []).append(problem)
        lines = (
            ": ".join(filter(None, [str(source), key, cause]))
            for key, problems in by_key.items()
            for cause in _causes(problems)
        )
        raise InputError("\n".join(lines)) from None


def _key(place: tuple[int | str, ...]) -> str:
    if place and _FORM.fullmatch(str(place[-1])):
        place = place[:-1]
    parts = (f"[{part}]" if isinstance(part, int) else f".{_shortened(part)}" for part in place)
    return "".join(parts).removeprefix(".")


def _causes(problems: list[Any]) -> list[str]:
    """A value that may have several forms fails once for each."""
    wanted = [
        next((form for kinds, form in _WANTED.items() if re.fullmatch(kinds, each["type"])), None)
        for each in problems
    ]
    causes = [
        ("this name " if "[key]" in problem["loc"] else "") + _cause(problem)
        for problem, form in zip(problems, wanted, strict=True)
        if not form
    ]
    if forms := " or ".join(dict.fromkeys(filter(None, wanted))):
        causes.append(f"expected {forms}, not {_shown(problems[-1]['input'])}.")
    return list(dict.fromkeys(causes))


def _shown(given: Any) -> str:
    if given is None or isinstance(given, bool):
        return "an empty value" if given is None else str(given).lower()
    return _shortened(repr(given))


def _shortened(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:59]}…"


def _cause(problem: Any) -> str:
    kind, given, limits = problem["type"], problem["input"], problem.get("ctx", {})
    if kind == "missing":
        return "this key is required. Add it."
    if kind == "value_error":
        return str(limits["error"])
    if kind.endswith(("too_long", "too_short")):
        return _wrong_length(given, limits)
    return f"{problem['msg'].replace('Input should', 'must')}, not {_shown(given)}."


def _wrong_length(given: Any, limits: dict[str, Any]) -> str:
    one, many = ("character", "characters") if isinstance(given, str) else ("entry", "entries")
    count = limits.get("actual_length") or (len(given) if isinstance(given, Sized) else 1)
    found = f"has {count:,} {one if count == 1 else many}" if count else "is empty"
    if "max_length" in limits:
        most = limits["max_length"]
        return f"{found}, and the limit is {most:,}. Remove at least {count - most:,}."
    fewest = limits["min_length"]
    return f"{found}, and needs at least {fewest} {one if fewest == 1 else many}. Fill it in."
