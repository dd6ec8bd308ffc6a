import subprocess
import sys

import pytest

from puma560_common.process.testing import WITHOUT_PRIORITY

SCRIPT = """
import os, threading
from puma560_common.process.priority import raise_priority

done = threading.Event()
other = threading.Thread(target=done.wait)
other.start()
before = os.getpriority(os.PRIO_PROCESS, 0)
raise_priority()
print(*(os.getpriority(os.PRIO_PROCESS, thread) - before for thread in (0, other.native_id)))
done.set()
"""


def may_raise(*prefix):
    """`nice` only warns if it may not."""
    return not subprocess.run([*prefix, "nice", "-n", "-10", "true"], capture_output=True).stderr


def changes(*prefix):
    return subprocess.check_output([*prefix, sys.executable, "-c", SCRIPT], text=True, start_new_session=True).split()


def test_every_thread_is_raised_where_that_is_allowed():
    if not may_raise():
        pytest.skip("this user may not raise a priority")
    assert changes() == ["-10", "-10"]


def test_nothing_changes_where_it_is_not():
    if may_raise(*WITHOUT_PRIORITY) or subprocess.run([*WITHOUT_PRIORITY, "true"]).returncode:
        pytest.skip("the right cannot be given up here")
    assert changes(*WITHOUT_PRIORITY) == ["0", "0"]
