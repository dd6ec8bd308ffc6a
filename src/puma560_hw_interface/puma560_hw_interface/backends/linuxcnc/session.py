"""Starting and ending a HAL. A machine can run only one, and we never touch one that we did not start."""

from __future__ import annotations

import os
import select
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from puma560_common.errors import InputError, MissingDependency, Refused
from puma560_common.process.locks import claim

_HAL_MEMORY_KEY = 0x48414C32  # HAL_KEY in LinuxCNC's hal_priv.h
_NOBODY = 65534
_START_TIMEOUT = 60.0  # s
_STOP_TIMEOUT = 20.0

# halrun ends the HAL when its last command ends. That command waits on our pipe, so the HAL also ends if we are
# killed. No line arrives in that case, and the watchdog is first given time to switch the drives off.
_WAIT = "echo puma560-hal-ready; read line || sleep 1"
_RUN_THEN_TIDY = 'halrun -f "$0/session.hal"; rm -r "$0"'


def hal_is_running() -> bool:
    """Whether any process has the HAL's shared memory attached."""
    segments = [line.split() for line in Path("/proc/sysvipc/shm").read_text().splitlines()[1:]]
    return any(int(key) == _HAL_MEMORY_KEY and int(attached) for key, _, _, _, _, _, attached, *_ in segments)


@contextmanager
def hal_session(hal_file: Path) -> Iterator[None]:
    """Run `hal_file` under halrun until the block ends, or until this process dies."""
    if not shutil.which("halrun"):
        raise MissingDependency("the hardware 'linuxcnc' needs LinuxCNC; run: apt install linuxcnc-uspace")
    busy = (
        f"cannot start {hal_file.name}: a LinuxCNC HAL is already running, and a machine can run only one. "
        "Stop it, or join it with a calibration that has no hal_file"
    )
    with claim("hal-session", busy) as lock, tempfile.TemporaryFile("w+", errors="replace") as log:
        if hal_is_running():
            raise Refused(busy)
        scratch = _prepare(hal_file)
        process = subprocess.Popen(
            ["sh", "-c", _RUN_THEN_TIDY, scratch],
            cwd=hal_file.parent,
            env=_environment(scratch),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            bufsize=0,
            pass_fds=[lock.fileno()],  # held until the HAL is gone, even if we go first
            start_new_session=True,  # Ctrl-C must not end the HAL before the arm has braked
        )
        try:
            if not _wait_until_ready(process):
                log.seek(0)
                cause = _first_errors(log.read().replace(f"{scratch}/user.hal", hal_file.name))
                raise InputError(f"the HAL did not start: {cause}", str(hal_file))
            yield
        finally:
            process.communicate(b"\n", timeout=_STOP_TIMEOUT)


def _prepare(hal_file: Path) -> Path:
    """A folder with what halrun is to run. It splits paths at spaces, so neither the user's nor $TMPDIR will do."""
    scratch = Path(tempfile.mkdtemp(prefix="puma560-hal-", dir="/tmp"))
    (scratch / "user.hal").symlink_to(hal_file)
    (scratch / "wait.sh").write_text(_WAIT)
    (scratch / "session.hal").write_text(f"source {scratch}/user.hal\nloadusr -w sh {scratch}/wait.sh\n")
    return scratch


def _environment(scratch: Path) -> dict[str, str]:
    environment = dict(os.environ)
    if os.getuid() == 0 and "RTAPI_UID" not in environment:
        # rtapi_app refuses to run as root without another user for its files, who must be able to make its socket.
        # That user gets a folder of its own, and so cannot change the scripts that root runs.
        scratch.chmod(0o711)
        (scratch / "rtapi").mkdir()
        os.chown(scratch / "rtapi", _NOBODY, -1)
        environment.update(RTAPI_UID=str(_NOBODY), RTAPI_FIFO_PATH=str(scratch / "rtapi" / "fifo"))
    return environment


def _wait_until_ready(process: subprocess.Popen[bytes]) -> bool:
    assert process.stdout
    while select.select([process.stdout], [], [], _START_TIMEOUT)[0] and (line := process.stdout.readline()):
        if line.strip() == b"puma560-hal-ready":
            return True
    return False


def _first_errors(log: str) -> str:
    errors = [line for line in log.splitlines() if not line.startswith(("Note:", "Running with"))]
    return "; ".join(errors[:3]) or "no answer from halrun"
