"""A digest of the library code that a file runs, so that results are redone when it changes."""

import ast
import hashlib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent


def module_path(name: str) -> Path | None:
    """The file of ``tiestore.a.b``, if it is a module. The top package only re-exports."""
    top, *parts = name.split(".")
    if top != _PACKAGE.name or not parts:
        return None
    base = _PACKAGE.joinpath(*parts)
    return next(
        (file for file in (base.with_suffix(".py"), base / "__init__.py") if file.is_file()), None
    )


def fingerprint(*files: Path) -> str:
    """Of ``files`` and all the library modules they import. Comments and layout do not count."""
    seen, waiting = set(), list(files)
    while waiting:
        if (file := waiting.pop()) not in seen:
            seen.add(file)
            waiting += _parse(file)[1]
    digests = sorted(_parse(file)[0] for file in seen)
    return hashlib.sha256("".join(digests).encode()).hexdigest()[:16]


@cache
def _parse(file: Path) -> tuple[str, list[Path]]:
    content, names = file.read_text(encoding="utf-8"), []
    if file.suffix == ".py":
        tree = ast.parse(content)
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module:
                names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
            elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
                node.value.value = None
        content = ast.dump(tree)
    imported = [path for path in map(module_path, names) if path]
    return hashlib.sha256(content.encode()).hexdigest(), imported
