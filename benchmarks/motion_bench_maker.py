"""MotionBenchMaker's UR5 problems, posed to a PUMA. docs/benchmarks/collisions.md says where to get them."""

import tarfile
from dataclasses import dataclass

import numpy as np
import yaml
from scipy.spatial.transform import Rotation

from puma560_collision import Obstacle, Scene

# Universal Robots' table for the UR5: d, a and alpha of each joint. Its first frame is base_link's turned half round.
UR5 = [(0.089159, 0, 90), (0, -0.425, 0), (0, -0.39225, 0), (0.10915, 0, 90), (0.09465, 0, -90), (0.0823, 0, 0)]
UR5_HEIGHT, UR5_YAW = 0.9144, 1.57


@dataclass
class Problem:
    name: str
    scene: Scene
    start: np.ndarray  # poses of the flange
    goal: np.ndarray


def transform(position=(0, 0, 0), rotation=None):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = (rotation or Rotation.identity()).as_matrix(), position
    return matrix


def ur5_flange(q):
    """In the scene's frame."""
    pose = transform((0, 0, UR5_HEIGHT), Rotation.from_euler("z", UR5_YAW + np.pi))
    for angle, (d, a, alpha) in zip(q, UR5, strict=True):
        pose = pose @ transform((0, 0, d), Rotation.from_euler("z", angle))
        pose = pose @ transform((a, 0, 0), Rotation.from_euler("x", alpha, degrees=True))
    return pose


def read_problems(archive, shoulder_height, each=100):
    """The PUMA's shoulder is put where the UR5's is, facing the same way."""
    base = transform((0, 0, UR5_HEIGHT + UR5[0][0] - shoulder_height), Rotation.from_euler("z", UR5_YAW))
    to_base = np.linalg.inv(base)
    with tarfile.open(archive) as tar:
        files = {member.name: tar.extractfile(member).read() for member in tar if member.name.endswith(".yaml")}
    for name in sorted(name for name in files if "/scene0" in name and int(name[-9:-5]) <= each):
        world = yaml.load(files[name], yaml.CSafeLoader)["world"]["collision_objects"]
        request = yaml.load(files[name.replace("/scene0", "/request0")], yaml.CSafeLoader)
        start = request["start_state"]["joint_state"]["position"][:6]
        goal = [joint["position"] for joint in request["goal_constraints"][0]["joint_constraints"]]
        scene = Scene([shape for body in world for shape in _shapes(body, to_base)])
        label = f"{name.split('/')[-2].removesuffix('_ur5')} {int(name[-9:-5])}"
        yield Problem(label, scene, to_base @ ur5_flange(start), to_base @ ur5_flange(goal))


def _shapes(body, to_base):
    origin = to_base @ _pose(body["pose"]) if "pose" in body else to_base
    for primitive, placement in zip(body["primitives"], body["primitive_poses"], strict=True):
        pose, sizes = origin @ _pose(placement), primitive["dimensions"]
        shape = {"box": sizes} if primitive["type"] == "box" else {"cylinder": sizes[::-1]}
        quaternion = Rotation.from_matrix(pose[:3, :3]).as_quat()
        yield Obstacle(**shape, position=pose[:3, 3], quaternion=quaternion, name=body["id"])


def _pose(pose):
    return transform(pose["position"], Rotation.from_quat(pose["orientation"]))
