import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from kinematics_helpers import random_angles, table_frames
from numpy.testing import assert_allclose

from puma560_common.kernels.jit import ENABLED, kernel
from puma560_kinematics import Puma560, toolkit
from puma560_kinematics.geometry import to_frame
from puma560_kinematics.kernels.trig import arc_tangents, cos_sin
from puma560_kinematics.toolkit import packed_geometry

ANSWERS = """
import numpy as np
from puma560_kinematics import Puma560

arm, angles = Puma560.load("robodk", knife_length=0.1), np.random.default_rng(0).uniform(-3, 3, (40, 6))
angles[:10, 4] = 0
poses = arm.fk(angles)
poses[-1, 0, 3] = 5
solutions = [solution for pose, q in zip(poses, angles) for solution in arm.ik(pose, q + 0.1)]
answers = [poses, np.cos(arm.ik_batch(poses)[0]), arm.jacobian(angles, "wrist"), [solution.q for solution in solutions]]
answers += [[(solution.branch, len(solution.singular), solution.within_limits) for solution in solutions]]
"""


def python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, check=True, stdout=subprocess.PIPE
    )


@kernel
def angles_of(cosines_and_sines):
    arc_tangents(cosines_and_sines, len(cosines_and_sines) // 2)


@kernel
def cos_sin_of(angles):
    return [cos_sin(angle) for angle in angles]


def test_the_polynomials_match_the_c_library():
    edges = np.arange(-16, 17)[:, None] * np.pi / 8 + [-1e-9, -1e-16, 0, 1e-16, 1e-9]
    angles = np.concatenate([edges.ravel(), np.linspace(-7, 7, 20_001), np.geomspace(1e-20, 6e6, 1000)])
    assert np.abs(np.array(cos_sin_of(angles)).T - [np.cos(angles), np.sin(angles)]).max() < 3e-16
    for size in (1.0, 1e-12):
        x, y = np.append(size * np.cos(angles), 0), np.append(size * np.sin(angles), 0)
        values = np.concatenate([x, y])
        work = values if ENABLED else values.tolist()
        angles_of(work)
        assert np.abs(work[: len(x)] - np.arctan2(y, x)).max() < 5e-16


def test_without_numba_the_answers_are_the_same():
    blocked = "import sys, pickle; sys.modules['numba'] = None"
    plain = pickle.loads(python(f"{blocked}{ANSWERS}sys.stdout.buffer.write(pickle.dumps(answers))").stdout)
    here = {}
    exec(ANSWERS, here)
    for ours, theirs in zip(here["answers"], plain, strict=True):
        assert_allclose(ours, theirs, atol=1e-9)


def test_importing_the_package_loads_nothing_heavy():
    loaded = python("import sys, puma560_kinematics; print(*sys.modules)").stdout.decode().split()
    assert not {"numba", "scipy", "rclpy"} & set(loaded)


@pytest.mark.parametrize(
    ("name", "forearm"), [("kang", np.hypot(0.0203, 0.4318)), ("craig", np.hypot(0.02032, 0.43307))]
)
def test_the_planners_kernels_agree_with_the_library(name, forearm):
    arm = Puma560.load(name, knife_length=0.1)
    packed, twist = packed_geometry(arm), (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
    for q in random_angles(20):
        tool, elbow, wrist = toolkit.locate(packed, q)
        frames, standing = table_frames(arm, q), arm.singularities(q)
        assert_allclose(tool, to_frame(arm.fk(q)), atol=1e-14)
        assert_allclose(wrist, frames[4, :3, 3], atol=1e-14)
        assert np.linalg.norm(np.subtract(wrist, elbow)) == pytest.approx(forearm)
        assert abs(toolkit.factors(packed, q)[0]) == pytest.approx(standing.shoulder.distance)
        assert toolkit.branch_of(packed, q) == arm.ik(arm.fk(q), q, respect_limits=False)[0].branch
        assert_allclose(
            toolkit.rates(packed, q, twist[:3], twist[3:], 0.02, 0.05), arm.joint_rates(q, twist).qd, atol=1e-9
        )


def test_following_a_path_through_the_wrist_singularity_changes_the_sign_of_joint_5_and_nothing_else():
    arm = Puma560.load("kang")
    path = np.array([0.3, 0.5, 0.2, 0.7, 0, 4.0]) + np.linspace(-0.1, 0.1, 21)[:, None] * (1, 1, 0, 0, 1, 1)
    packed, q = packed_geometry(arm), path[0]
    for expected in path:
        found, miss = toolkit.follow(packed, to_frame(arm.fk(expected)), toolkit.branch_of(packed, q), q, 1e-9)
        q = np.array(found)
        assert_allclose(q, expected, atol=1e-9)
        assert miss == 0
