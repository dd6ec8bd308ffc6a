"""An optional package may be absent, or present and broken."""

import os
import subprocess
import sys
import sysconfig

import pytest

from puma560_common.errors import MissingDependency, require

# As Numba does beside coverage 7.4.4.
BROKEN = "raise AttributeError(\"module 'coverage.types' has no attribute 'Tracer'\")"


@pytest.mark.parametrize(
    ("numba", "words"),
    [
        (BROKEN, ["plain Python", "has no attribute 'Tracer'", "coverage>=7.6.1"]),
        ("raise ImportError('Numba needs NumPy 9')", ["plain Python", "needs NumPy 9"]),
        ("import absent_llvmlite", ["plain Python", "absent_llvmlite"]),
        ("raise ModuleNotFoundError(name='numba')", []),
    ],
)
def test_kernels_run_without_numba_and_only_a_broken_one_is_mentioned(tmp_path, numba, words):
    (tmp_path / "numba.py").write_text(numba)
    command = [sys.executable, "-c", "from puma560_common.kernels.jit import kernel; print(kernel(abs)(-2))"]
    variables = os.environ | {"PUMA560_NO_JIT": "0"}
    result = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert result.stdout == "2\n", result.stderr
    assert all(word in result.stderr for word in words)
    assert len(result.stderr.splitlines()) == bool(words)


def test_a_feature_whose_package_is_broken_is_refused_with_the_cause(tmp_path, monkeypatch):
    (tmp_path / "broken.py").write_text(BROKEN)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(MissingDependency, match=r"The view needs broken, .*AttributeError.*'Tracer'"):
        require("broken", "The view")


@pytest.mark.parametrize(
    ("prefix", "managed", "hint"),
    [
        ("/usr", True, "pip install absent into a virtual environment"),
        ("/usr", False, "run: '/my python' -m pip install absent"),
        ("/venv", True, "run: '/my python' -m pip install absent"),
    ],
)
def test_the_hint_for_an_absent_package_suits_this_python(tmp_path, monkeypatch, prefix, managed, hint):
    if managed:
        (tmp_path / "EXTERNALLY-MANAGED").touch()
    monkeypatch.setattr(sysconfig, "get_path", lambda _: str(tmp_path))
    for name, value in {"prefix": prefix, "base_prefix": "/usr", "executable": "/my python"}.items():
        monkeypatch.setattr(sys, name, value)
    with pytest.raises(MissingDependency, match=hint):
        require("absent.part", "The view")
