"""Arms, angles and an independent forward kinematics for the tests."""

import numpy as np
import yaml
from scipy.spatial.transform import Rotation

from puma560_description import load_model


def transform(position=(0, 0, 0), rpy=(0, 0, 0)):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = Rotation.from_euler("xyz", rpy).as_matrix(), position
    return matrix


SHIFTED_BASE = transform((0.3, -0.2, 0.9), (0.2, -0.1, 1.1))
SKEWED_TOOL = transform((0.04, -0.03, 0.17), (0.5, 0.9, -0.7))


def random_angles(count, seed=0):
    return np.random.default_rng(seed).uniform(-np.pi, np.pi, (count, 6))


def angles_in_range(model, count, seed=0):
    return np.random.default_rng(seed).uniform(model.lower, model.upper, (count, 6))


def table_frames(arm, q):
    """The plain product of the table's matrices, on the arm's own base."""
    frames = arm.model.link_frames(q)
    return arm.base @ np.linalg.inv(frames[0]) @ frames


def table_fk(arm, q):
    return table_frames(arm, q)[6] @ arm.tool


def joint_axes(arm, q):
    """For each joint, a frame whose z axis is the joint's."""
    frames = table_frames(arm, q)
    return frames[:6] if arm.model.convention == "standard" else frames[1:]


def assert_reach(arm, solutions, pose, tolerance=1e-9):
    assert len(solutions) > 0
    for q in solutions:
        assert np.abs(table_fk(arm, q) - pose).max() < tolerance


def turn_distance(a, b):
    return np.abs((a - b + np.pi) % (2 * np.pi) - np.pi).max(axis=-1)


def edited_model(folder, name, **joints):
    """A built-in model's file with some entries changed, such as joint_3={"d": 0}."""
    table = yaml.safe_load(load_model(name).path.read_text())
    for joint, entries in joints.items():
        table["joints"][joint].update(entries)
    path = folder / "edited.yaml"
    path.write_text(yaml.safe_dump(table))
    return path


def random_model(folder, seed):
    """A PUMA-shaped table with every sign, offset and length chosen at random."""
    random = np.random.default_rng(seed)

    def length():
        return float(random.choice([-1, 1]) * random.uniform(0.2, 0.6))

    def right_angle():
        return int(random.choice([-90, 90, 270]))

    alpha = [right_angle(), int(random.choice([0, 180])), right_angle(), right_angle(), right_angle()]
    a = [0, length(), length() / 10, 0, 0]
    d = [length(), length() / 4, length() / 4, length(), 0, length() / 5]
    modified, free = seed % 2, (float(random.uniform(-180, 180)), length() / 10)
    links = [free, *zip(alpha, a, strict=True)] if modified else [*zip(alpha, a, strict=True), free]
    joints = {
        f"joint_{i + 1}": {
            "alpha_deg": links[i][0],
            "a": links[i][1],
            "d": d[i],
            "theta_offset_deg": float(random.uniform(-180, 180)),
            "range_deg": [-180, 180],
        }
        for i in range(6)
    }
    path = folder / f"random_{seed}.yaml"
    path.write_text(yaml.safe_dump({"convention": "modified" if modified else "standard", "joints": joints}))
    return path
