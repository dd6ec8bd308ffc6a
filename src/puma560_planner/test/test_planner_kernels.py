"""The kernels, compiled and not."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import planner_study
import pytest
from planner_rig import Rig

from puma560_common.kernels.jit import ENABLED
from puma560_planner import Arc, Line

needs_numba = pytest.mark.skipif(not ENABLED, reason="Numba is not in use")


def eventful_run():
    rig = Rig(np.zeros(6))
    rig.send("start", [Line((0.5, 0, 0.2), blend=0.02), Arc((0.45, 0.05, 0.2), (0.35, 0, 0.2))]).wait(0.3)
    rig.send("set_offset", (0, 0, 0.01)).wait(0.3).send("set_speed", 0.5).wait(0.2).send("stop").finish()
    return (
        rig.wait(0.2, lambda: rig.send("jog", (0.1, 0, 0, 0, 0, 0.2))).played().assert_within_limits().q[::20].tolist()
    )


def compilations_after_warm_up():
    from numba.core import event

    from puma560_planner.warmup import warm_up

    warm_up()
    with event.install_recorder("numba:compiler_lock") as recorder:
        for seed in range(0, 24, 2):
            rng = np.random.default_rng(seed)
            rig = Rig(np.zeros(6))
            planner_study.accepted_program(
                rng, rig.wait(0.01).send("start", [Line((0.4, 0, 0.3))]), planner_study.Findings()
            )
            for name in planner_study.INTERRUPTIONS:
                planner_study.interrupt(rng, rig.wait(0.1), name, planner_study.Findings(), None)
    return len(recorder.buffer)


def in_new_process(function, **environment):
    code = f"import json, {__name__} as tests; print(json.dumps(tests.{function.__name__}()))"
    environment = {**os.environ, **environment}
    return json.loads(subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parent, env=environment))


@needs_numba
def test_plain_python_commands_the_same_motion():
    assert np.array(in_new_process(eventful_run, PUMA560_NO_JIT="1")) == pytest.approx(
        np.array(eventful_run()), abs=1e-7
    )


@needs_numba
def test_nothing_is_compiled_or_loaded_after_the_warm_up():
    assert in_new_process(compilations_after_warm_up) == 0
