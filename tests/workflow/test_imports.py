import subprocess
import sys


def test_only_training_imports_torch():
    code = """
import importlib, pathlib, sys, tiestore
root = pathlib.Path(tiestore.__file__).parent
for file in root.rglob("*.py"):
    if "training" not in file.parts and file.stem != "__init__":
        importlib.import_module(".".join(file.relative_to(root.parent).with_suffix("").parts))
print("torch" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
