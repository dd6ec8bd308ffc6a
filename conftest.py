"""For every package's tests, under pytest and under `colcon test`."""

import pytest


@pytest.hookimpl(hookwrapper=True)
def pytest_pycollect_makemodule(module_path, parent):
    """launch_testing imports each test file here. One that skips itself would take all the others with it."""
    outcome = yield
    try:
        outcome.get_result()
    except pytest.skip.Exception:
        outcome.force_result(pytest.Module.from_parent(parent, path=module_path))
