import ast
from collections import defaultdict
from pathlib import Path

import tiestore


def test_one_name_means_one_class():
    root, homes = Path(tiestore.__file__).parent, defaultdict(list)
    for file in root.rglob("*.py"):
        for node in ast.parse(file.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(file.relative_to(root).as_posix())
    assert {name: files for name, files in homes.items() if len(files) > 1} == {}
