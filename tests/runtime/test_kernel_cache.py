import numba
import pytest

from trptw_cp.problem.kernels import jit
from trptw_cp.problem.kernels.storage import private_folder
from trptw_cp.runtime import warmup


def double(number):
    return 2 * number


@pytest.fixture(autouse=True)
def caches(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "first"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "second"))


@pytest.mark.parametrize("kind", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda data: data[:-40], lambda data: data[:99] + b"??" + data[101:]]
)
def test_a_damaged_kernel_is_noticed_and_rebuilt(kind, damage, tmp_path, monkeypatch):
    def is_loaded():
        kernel = jit.kernel(double)
        assert kernel(4) == 8
        return bool(kernel.stats.cache_hits)

    def is_marked():
        monkeypatch.setattr(warmup, "_done_here", set())
        return warmup._is_compiled(double)

    for module in (jit, warmup):
        monkeypatch.setattr(module, "cache_folder", lambda room: tmp_path)
    assert not is_loaded()
    warmup._mark(double)
    assert is_marked()
    (file,) = tmp_path.rglob(f"*.{kind}")
    file.write_bytes(damage(file.read_bytes()))
    assert [is_marked(), is_loaded(), is_loaded(), is_marked()] == [False, False, True, True]


def test_another_processor_has_another_folder(monkeypatch):
    ours = jit.cache_folder.__wrapped__("search")
    monkeypatch.setattr(numba.config, "CPU_NAME", "another")
    assert jit.cache_folder.__wrapped__("search") != ours


@pytest.mark.parametrize("loose", ["first", "first/trptw", "first/trptw/kernels", "first/trptw/kernels/code"])
def test_a_cache_that_others_can_write_is_passed_over(loose, tmp_path):
    folder = private_folder("kernels")
    (folder / "code").touch(0o644)
    folder.chmod(0o755)
    assert private_folder("kernels") == tmp_path / "first/trptw/kernels"
    (tmp_path / loose).chmod(0o777)
    assert private_folder("kernels") == tmp_path / "second/trptw/kernels"
