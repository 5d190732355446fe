"""The config reference, generated from the schema: python -m tiestore.schema.reference"""

import json
from collections.abc import Iterator
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from tiestore.schema.config import Config

_INTRODUCTION = """\
# Config reference

Generated from the schema by `make docs`. A case has `days` or `hours`, and the sections
`economics`, `planning`, `solver`, `regions`, `links`, `reliability` and `horizon`; a config has
all the rest.
[Input formats](formats.md) explains how files are combined and how values may be written.
"""


def reference() -> str:
    keys: dict[type[BaseModel], list[str]] = {}
    for model, key in _walk(Config, ""):
        keys.setdefault(model, []).append(key)
    return "\n".join([_INTRODUCTION, *(_section(model, paths) for model, paths in keys.items())])


def _walk(model: type[BaseModel], key: str) -> Iterator[tuple[type[BaseModel], str]]:
    yield model, key
    for name, field in model.model_fields.items():
        for inner, suffix in _sections_in(field.annotation):
            yield from _walk(inner, f"{key}.{field.alias or name}{suffix}".lstrip("."))


def _sections_in(annotation: Any, suffix: str = "") -> Iterator[tuple[type[BaseModel], str]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation, suffix
    containers: dict[Any, str] = {dict: ".NAME", list: "[]"}
    for argument in get_args(annotation):
        yield from _sections_in(argument, suffix + containers.get(get_origin(annotation), ""))


def _section(model: type[BaseModel], keys: list[str]) -> str:
    title = ", ".join(f"`{key}`" for key in keys if key) or "Top level"
    rows = [
        f"| `{field.alias or name}` | {_default(field)} | {_one_line(field.description)} |"
        for name, field in model.model_fields.items()
    ]
    table = ["| Key | Default | Meaning |", "|---|---|---|", *rows]
    return "\n".join([f"## {title}", "", _one_line(model.__doc__), "", *table, ""])


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if isinstance(field.default, BaseModel):
        return "see below"
    return "" if field.default in (None, "", {}, []) else f"`{json.dumps(field.default)}`"


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())


if __name__ == "__main__":
    print(reference(), end="")
