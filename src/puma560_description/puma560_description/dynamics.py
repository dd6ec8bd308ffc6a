"""The terms of the arm's equation of motion, from its URDF, for many poses at once.

The vectors are spatial ones, as in Featherstone's "Rigid Body Dynamics Algorithms": the angular part, then the linear.
All are in base_link.
"""

from __future__ import annotations

from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from puma560_common.geometry import GRAVITY
from puma560_common.trajectory import FloatArray
from puma560_description.names import JOINT_NAMES
from puma560_description.urdf_frames import LinkFrames, origin_of

_UPWARDS = np.array([0.0, 0.0, 0.0, 0.0, 0.0, GRAVITY])  # gravity, as an acceleration of the base
_I, _J, _K = np.indices((6, 6, 6))


class Terms(NamedTuple):
    """Torque i is `gravity[i] + inertia[i, j] qdd[j] + coriolis[i, j, k] qd[j] qd[k]`, after an axis of poses."""

    gravity: FloatArray
    inertia: FloatArray
    coriolis: FloatArray


class RigidBodies:
    """The six moving links, each with all that is fixed to it. Motors and friction are not part of it."""

    def __init__(self, urdf: str) -> None:
        root = ElementTree.fromstring(urdf)
        frames = LinkFrames(root)
        self._origins = frames.joint_origins()
        self._inertias = np.zeros((6, 6, 6))
        for link in root.findall("link"):
            joints_before, pose = frames.place(link.attrib["name"])
            for inertial in link.findall("inertial") if joints_before else ():
                self._inertias[joints_before - 1] += _moved(_own_inertia(inertial), pose @ origin_of(inertial))

    def terms(self, q: FloatArray) -> Terms:
        """At each row of `q`."""
        frames = self._frames(q)
        axes = frames[..., :3, 2]
        screws = np.concatenate([axes, np.cross(frames[..., :3, 3], axes)], axis=-1)
        carried = np.cumsum(_moved(self._inertias, frames)[:, ::-1], axis=1)[:, ::-1]  # by each joint
        momenta = screws[:, None] @ carried  # [m, i]: of what joint m carries, turning about joint i
        drifts = screws[:, None] @ _motion_cross(screws).swapaxes(-1, -2)  # [j, k]: how joint j moves k's screw
        joint, other = np.indices((6, 6))
        moved_by_both = momenta[:, np.maximum(joint, other), joint]
        # [i, j, k]: the momentum about i of what all three move, times the drift of k by j.
        products = np.einsum("nijkx,njkx->nijk", momenta[:, np.maximum(_I, np.maximum(_J, _K)), _I], drifts)
        return Terms(
            gravity=momenta[:, range(6), range(6)] @ _UPWARDS,
            inertia=np.einsum("nijx,njx->nij", moved_by_both, screws),
            coriolis=(np.sign(_K - _J) * products - products[:, _K, _J, _I] - products[:, _J, _K, _I]) / 2.0,
        )

    def _frames(self, q: FloatArray) -> FloatArray:
        turns = np.tile(np.eye(4), (len(q), len(JOINT_NAMES), 1, 1))
        turns[..., 0, 0] = turns[..., 1, 1] = np.cos(q)
        turns[..., 1, 0], turns[..., 0, 1] = np.sin(q), -np.sin(q)
        frames = self._origins @ turns
        for joint in range(1, 6):
            frames[:, joint] = frames[:, joint - 1] @ frames[:, joint]
        return frames


def _own_inertia(inertial: ElementTree.Element) -> FloatArray:
    """Our URDF has no products of inertia."""
    moments, mass = inertial.findall("inertia")[0].attrib, inertial.findall("mass")[0].attrib["value"]
    return np.diag([float(value) for value in (moments["ixx"], moments["iyy"], moments["izz"], mass, mass, mass)])


def _moved(inertia: FloatArray, pose: FloatArray) -> FloatArray:
    """A spatial inertia, in the frame in which its own has this pose."""
    rotation = pose[..., :3, :3]
    transform = np.zeros((*pose.shape[:-2], 6, 6))
    transform[..., :3, :3] = transform[..., 3:, 3:] = rotation
    transform[..., :3, 3:] = _skew(pose[..., :3, 3]) @ rotation
    return transform @ inertia @ transform.swapaxes(-1, -2)


def _motion_cross(screws: FloatArray) -> FloatArray:
    matrices = np.zeros((*screws.shape, 6))
    matrices[..., :3, :3] = matrices[..., 3:, 3:] = _skew(screws[..., :3])
    matrices[..., 3:, :3] = _skew(screws[..., 3:])
    return matrices


def _skew(vectors: FloatArray) -> FloatArray:
    matrices = np.zeros((*vectors.shape, 3))
    matrices[..., [2, 0, 1], [1, 2, 0]] = vectors
    return matrices - matrices.swapaxes(-1, -2)
