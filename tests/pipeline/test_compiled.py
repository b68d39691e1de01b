"""Kernels run without a cache folder, and never from a cache that cannot be told stale."""

import pytest
from numba.core import caching

from pipeline import compiled


def double(value):
    return 2 * value


def test_a_kernel_runs_with_a_warning_where_no_folder_can_be_written(monkeypatch):
    def refuse(self):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    compiled._say_uncached.cache_clear()
    with pytest.warns(RuntimeWarning, match="NUMBA_CACHE_DIR"):
        assert compiled.kernel(double)(4) == 8


def test_a_numba_without_the_stamp_that_we_replace_is_refused(monkeypatch):
    monkeypatch.setattr(caching.IndexDataCacheFile, "__init__", lambda self, **_: None)
    with pytest.raises(ImportError, match="stale"):
        compiled.kernel(double)


def test_the_stamp_covers_what_a_module_imports(monkeypatch):
    before, source = compiled._stamp.__wrapped__("pipeline.fatigue.miner"), compiled._source
    monkeypatch.setattr(compiled, "_source", lambda module: source(module) + " " * module.endswith(".lanes"))
    assert compiled._stamp.__wrapped__("pipeline.fatigue.miner") != before
