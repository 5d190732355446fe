"""The cache of compiled code never stops a run."""

import errno

import pytest
from numba.core.caching import IndexDataCacheFile

from tiestore.adequacy import compiled


def double(number):
    return 2 * number


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "cache_folder", lambda: tmp_path)


@pytest.mark.parametrize("step", ["_save_index", "_save_data"])
def test_a_full_folder_only_warns(monkeypatch, caplog, step):
    def fill(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, step, fill)
    assert compiled.entry(double)(4) == 8
    assert "No space left" in caplog.text
    assert "NUMBA_CACHE_DIR" in caplog.text


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_cut_off_file_is_made_again(tmp_path, pattern):
    compiled.entry(double)(4)
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(file.read_bytes()[:30])
    for loaded in (False, True):
        function = compiled.entry(double)
        assert function(4) == 8
        assert bool(function.stats.cache_hits) == loaded
