"""Closed-form kinematics of the PUMA 560. Start from `Puma560.load`."""

from puma560_kinematics.arm import Puma560
from puma560_kinematics.poses import pose_from, pose_to
from puma560_kinematics.results import JointRates, NoSolution, Singularities, Singularity, Solution, Solutions

__all__ = [
    "JointRates",
    "NoSolution",
    "Puma560",
    "Singularities",
    "Singularity",
    "Solution",
    "Solutions",
    "pose_from",
    "pose_to",
]
