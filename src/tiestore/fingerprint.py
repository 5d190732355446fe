"""Digests of the code and the files that a job uses, so that it is redone when they change."""

import ast
import hashlib
import json
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from tiestore.errors import InputError

_PACKAGE = Path(__file__).parent
_SETTLED_NS = 3 * 10**9
"""A file changed more lately could change again within the same tick of a coarse clock."""


def module_path(name: str) -> Path | None:
    """The file of ``tiestore.a.b``, if it is a module."""
    top, *parts = name.split(".")
    if top != _PACKAGE.name:
        return None
    base = _PACKAGE.joinpath(*parts)
    return next(
        (file for file in (base / "__init__.py", base.with_suffix(".py")) if file.is_file()), None
    )


def fingerprint(*files: Path) -> str:
    """Of ``files`` and all of our code that they import. Comments and layout do not count."""
    seen, waiting = set(), list(files)
    while waiting:
        if (file := waiting.pop()) not in seen:
            seen.add(file)
            waiting += _parse(file)[1]
    # Every import runs the top package too, but what that re-exports counts only where it is used.
    seen.add(_PACKAGE / "__init__.py")
    return digest_of(*sorted(_parse(file)[0] for file in seen))


def digest_of(*texts: str) -> str:
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:16]


def content_digest(files: Iterable[Path], memory: Path) -> str:
    """Of the bytes of ``files``. One whose status is as noted in ``memory`` is not read again."""
    return digest_of(*(_file_digest(Path(file).resolve(), memory) for file in files))


def _file_digest(file: Path, memory: Path) -> str:
    note = memory / digest_of(str(file))
    try:
        status = file.stat()
        # Tools can set a file's date, but not the time of its last change, which is ctime.
        stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino} "
        with suppress(OSError, ValueError):
            if len(known := note.read_text().removeprefix(stamp)) == 64 and " " not in known:
                return known
        settled = time.time_ns() - status.st_ctime_ns > _SETTLED_NS
        with file.open("rb") as content:
            digest = hashlib.file_digest(content, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{file} cannot be read ({error.strerror}). Check the path.") from None
    # On Windows ctime is the time of creation, which proves nothing.
    if settled and os.name != "nt":
        with suppress(OSError):
            memory.mkdir(parents=True, exist_ok=True)
            note.write_text(stamp + digest)
    return digest


@cache
def _parse(file: Path) -> tuple[str, list[Path]]:
    """The file's digest, and the files of ours that running it runs."""
    content = file.read_text(encoding="utf-8")
    if file.suffix != ".py":
        return digest_of(content), []
    imports: list[ast.Import | ast.ImportFrom] = []
    words: list[object] = []
    _outline(ast.parse(content), words, imports)
    names = (name for node in imports for name in _imported_names(node, file))
    imported = filter(None, (_find(name, file) for name in names))
    packages = [folder / "__init__.py" for folder in file.parents if _PACKAGE in folder.parents]
    return digest_of(repr(words)), [*imported, *filter(Path.is_file, packages)]


def _outline(node: object, words: list[object], imports: list[ast.Import | ast.ImportFrom]) -> None:
    """Unlike ``ast.dump``, the same in every version of Python, which add fields that are empty.

    Every run starts with this over all the code, so it finds the imports in the same pass.
    """
    if isinstance(node, list):
        words.append(len(node))
        for each in node:
            _outline(each, words, imports)
    elif not isinstance(node, ast.AST):
        words.append(node)
    elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        words.append("docstring")
    else:
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            imports.append(node)
        words.append(type(node).__name__)
        for name in node._fields:
            if name != "ctx" and (value := getattr(node, name, None)) is not None and value != []:
                words.append(name)
                _outline(value, words, imports)
        words.append(())


def _imported_names(node: ast.Import | ast.ImportFrom, file: Path) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
        return
    above = file.parents[node.level - 1].relative_to(_PACKAGE.parent).parts if node.level else ()
    module = ".".join(filter(None, [*above, node.module]))
    for alias in node.names:
        inner = f"{module}.{alias.name}"
        yield inner if module_path(inner) else module


def _find(name: str, importer: Path) -> Path | None:
    """A module of the library, or one beside a script."""
    beside = importer.with_name(f"{name}.py")
    if _PACKAGE not in importer.parents and beside.is_file():
        return beside
    return module_path(name)
