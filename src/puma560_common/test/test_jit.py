import os
import subprocess
import sys

import pytest

CALLEE = """
from puma560_common.kernels.jit import inline

@inline
def factor():
    return {factor}
"""
CALLER = """
import numpy as np
from puma560_common.kernels.jit import ENABLED, compiled_as, kernel, scratch, typed_kernel
from sample.callee import factor

@compiled_as(lambda: 1.0)
def compiled():
    return 0.0

@kernel
def scaled(x):
    return factor() * x

@typed_kernel("float64", "const float64[:]")
def first(values):
    room = scratch(2)
    room[1] = values[0]
    return room[1] + compiled()

print(scaled(1.0), first(np.arange(6.0)[::-2]), sum(scaled.stats.cache_hits.values()) if ENABLED else "plain")
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "sample").mkdir()
    (tmp_path / "sample" / "caller.py").write_text(CALLER)

    def run(factor, prelude="", **variables):
        (tmp_path / "sample" / "callee.py").write_text(CALLEE.format(factor=factor))
        environment = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA", "PUMA560"))}
        environment |= {"XDG_CACHE_HOME": str(tmp_path / "cache"), **variables}
        command = [sys.executable, "-B", "-c", f"{prelude}import sample.caller"]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    return run


def test_the_cache_is_used_until_a_callee_in_another_file_changes(run, tmp_path):
    pytest.importorskip("numba")
    assert run(2.0) == ["2.0", "6.0", "0"]
    assert run(2.0) == ["2.0", "6.0", "1"]
    assert run(3.0) == ["3.0", "6.0", "0"]
    assert sorted(path.name for path in (tmp_path / "sample").iterdir()) == ["callee.py", "caller.py"]


def test_kernels_compile_where_no_cache_can_be_written(run, tmp_path):
    pytest.importorskip("numba")
    (tmp_path / "file").touch()
    assert run(2.0, XDG_CACHE_HOME=str(tmp_path / "file")) == ["2.0", "6.0", "0"]


def test_an_untested_numba_gives_the_same_results_through_its_own_dispatcher(run):
    pytest.importorskip("numba")
    prelude = "import numba; numba.__version__ = '9.0'; from sample.caller import *; print(len(first.signatures)); "
    assert run(2.0, prelude) == ["2.0", "6.0", "0", "1"]


def test_compilation_can_be_switched_off(run):
    assert run(2.0, PUMA560_NO_JIT="1") == ["2.0", "5.0", "plain"]
