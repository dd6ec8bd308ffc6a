"""For every package's tests, under pytest and under `colcon test`."""

import gc

import pytest


@pytest.hookimpl(hookwrapper=True)
def pytest_pycollect_makemodule(module_path, parent):
    """launch_testing imports each test file here. One that skips itself would take all the others with it."""
    outcome = yield
    try:
        outcome.get_result()
    except pytest.skip.Exception:
        outcome.force_result(pytest.Module.from_parent(parent, path=module_path))


def pytest_collection_finish():
    """A search for garbage among all that the tests import would leave a test's own node deaf for 0.2 s or more."""
    gc.freeze()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Side by side, tests that share the HAL, or a running stack or another fixture of their file, stay together."""
    sharing = {item.path for item in items if _shares_a_fixture(item)}
    for item in items:
        if item.get_closest_marker("hal"):
            item.add_marker(pytest.mark.xdist_group("hal"))
        elif item.path in sharing:
            item.add_marker(pytest.mark.xdist_group(item.path.stem))


def _shares_a_fixture(item):
    definitions = item._fixtureinfo.name2fixturedefs.values() if hasattr(item, "_fixtureinfo") else ()
    return any(definition[-1].scope in ("class", "module") for definition in definitions)
