"""Kernels run without a cache folder, and never from a cache that cannot be told stale."""

import numba
import pytest
from numba.core import caching

from pipeline import compiled


def double(value):
    return 2 * value


inner = compiled.inline_kernel(double)


def doubles(value):
    return inner(1) + inner(2) + inner(value)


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


@pytest.fixture
def cache_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def test_two_writers_keep_each_others_code(cache_folder):
    one, other, later = (compiled.kernel(double) for _ in range(3))
    assert compiled.is_cached(later) is False
    assert (one(4), other(0.25)) == (8, 0.5)
    assert compiled.is_cached(later)
    assert (later(0.25), later(4), later.stats.cache_misses) == (0.5, 8, {})


@pytest.mark.parametrize("fault", ["swapped", "cut short", "of another source"])
def test_a_file_that_holds_other_code_than_is_wanted_is_not_run(fault, cache_folder):
    first = compiled.kernel(double)
    assert (first(4), first(0.25)) == (8, 0.5)
    contents = {path: path.read_bytes() for path in cache_folder.rglob("*.nbc")}
    for (path, own), other in zip(contents.items(), reversed(contents.values()), strict=True):
        path.write_bytes({"swapped": other, "cut short": own[:-99], "of another source": b"x" + own[1:]}[fault])
    again = compiled.kernel(double)
    assert (again(4), again(0.25), again.stats.cache_hits) == (8, 0.5, {})


def test_a_kernel_is_compiled_once_whatever_constants_other_kernels_give_it(cache_folder):
    assert compiled.kernel(doubles)(3) == 2 + 4 + 6
    assert len(inner._twin.signatures) == 1
    assert inner(5) == 10
