import hashlib
import os
import time

import pytest

from tiestore import fingerprint as digests


@pytest.mark.parametrize(
    ("changed", "counts"),
    [
        ("job.py", True),
        ("tiestore/errors.py", True),
        ("tiestore/__init__.py", True),
        ("tiestore/a/__init__.py", True),
        ("tiestore/a/b/__init__.py", True),
        ("tiestore/a/shared.py", True),
        ("tiestore/a/b/near.py", True),
        ("tiestore/a/unused.py", False),
        ("tiestore/api.py", False),
    ],
)
def test_the_code_digest_covers_what_an_import_runs(tmp_path, monkeypatch, changed, counts):
    files = {
        "script.py": "from job import job\nfrom tiestore.a.b.c import f",
        "job.py": "import tiestore.errors",
        "tiestore/__init__.py": "from tiestore.api import g",
        "tiestore/a/__init__.py": "from tiestore.a import shared",
        "tiestore/a/b/c.py": "from . import near",
    }
    for name in ("errors", "api", "a/shared", "a/unused", "a/b/__init__", "a/b/near"):
        files[f"tiestore/{name}.py"] = ""
    (tmp_path / "tiestore/a/b").mkdir(parents=True)
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(digests, "_PACKAGE", tmp_path / "tiestore")
    before = digests.fingerprint(tmp_path / "script.py")
    (tmp_path / changed).write_text(files[changed] + "\nlimit = 2")
    digests._parse.cache_clear()
    assert (digests.fingerprint(tmp_path / "script.py") != before) == counts


@pytest.mark.skipif(os.name == "nt", reason="Windows reads every file each time")
def test_a_file_is_read_again_only_after_a_change(tmp_path, monkeypatch):
    reads, read = [], hashlib.file_digest
    monkeypatch.setattr(hashlib, "file_digest", lambda *given: reads.append(1) or read(*given))
    monkeypatch.setattr(digests, "_SETTLED_NS", 0)
    file = tmp_path / "load.csv"

    def digest_after_writing(text):
        if text:
            time.sleep(0.02)
            file.write_text(text)
            os.utime(file, (1e9, 1e9))
        return digests.content_digest([file], tmp_path / "memory")

    first = digest_after_writing("1,2")
    assert (digest_after_writing(None), len(reads)) == (first, 1)
    assert digest_after_writing("1,3") != first
    assert digest_after_writing("1,2") == first
