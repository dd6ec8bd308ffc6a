"""Measures how exact the inverse kinematics is, on random poses and on sweeps onto each singularity and edge of reach.

Poses are made, and solutions judged, by a plain product of DH matrices that shares nothing with the solver.
Exits with 1 if any pose goes unsolved or any solution misses its pose by more than 1e-9 m or rad.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from puma560_description import MODEL_NAMES
from puma560_kinematics import Puma560

BOUND = 1e-9
CHUNK = 2_000
OFFSETS = np.array([0.0, *(sign * 10.0**power for power in range(-16, -1) for sign in (1, -1))])  # rad


def screw(axis: int, angle: np.ndarray, length: float) -> np.ndarray:
    u, v = (axis + 1) % 3, (axis + 2) % 3
    matrix = np.tile(np.eye(4), (*np.shape(angle), 1, 1))
    matrix[..., u, u] = matrix[..., v, v] = np.cos(angle)
    matrix[..., v, u] = np.sin(angle)
    matrix[..., u, v] = -matrix[..., v, u]
    matrix[..., axis, 3] = length
    return matrix


def reference_fk(arm: Puma560, q: np.ndarray, rows: int = 6) -> np.ndarray:
    model, pose = arm.model, arm.base
    for i in range(rows):
        joint, link = screw(2, q[..., i] + model.theta_offset[i], model.d[i]), screw(0, model.alpha[i], model.a[i])
        pose = pose @ joint @ link if model.convention == "standard" else pose @ link @ joint
    return pose @ arm.tool if rows == 6 else pose


@dataclass
class Tally:
    poses: int = 0
    unsolved: int = 0
    position: float = 0.0  # the worst of any solution, m
    orientation: float = 0.0  # rad
    angles: float = 0.0  # the worst distance from the original angles to the nearest solution, rad
    over_micro: int = 0  # poses where that is over 1e-6 rad

    def add(self, arm: Puma560, q: np.ndarray, poses: np.ndarray) -> None:
        """Solve with `ik_batch`, and again with `ik` seeded at the original angles."""
        batch, valid = arm.ik_batch(poses)
        singles = [arm.ik(pose, seed, respect_limits=False).q for pose, seed in zip(poses, q, strict=True)]
        solved = valid.all(axis=1) & (np.array([len(single) for single in singles]) == 8)
        self.poses += len(q)
        self.unsolved += int((~solved).sum())
        single = np.array([single for single, kept in zip(singles, solved, strict=True) if kept])
        for solutions in (batch[solved], single):
            error = reference_fk(arm, solutions) - poses[solved, None]
            self.position = max(self.position, np.linalg.norm(error[..., :3, 3], axis=-1).max())
            self.orientation = max(self.orientation, np.linalg.norm(error[..., :3, :3], axis=(-1, -2)).max() / 2**0.5)
        missed = np.abs(single[:, 0] - q[solved]).max(axis=1)
        self.angles = max(self.angles, missed.max())
        self.over_micro += int((missed > 1e-6).sum())

    def print(self, name: str, unique: bool = True) -> bool:
        angles = f"{self.angles:.1e} | {self.over_micro:,}" if unique else "not unique | "
        print(
            f"| {name} | {self.poses:,} | {self.unsolved} | {self.position:.1e} | {self.orientation:.1e} | {angles} |"
        )
        return self.unsolved == 0 and max(self.position, self.orientation) <= BOUND


def wrist_centre(arm: Puma560, q: np.ndarray) -> np.ndarray:
    return reference_fk(arm, q, rows=4)[..., :3, 3] - arm.base[:3, 3]


def stretched_q3(arm: Puma560) -> float:
    """The wrist centre's squared distance from the shoulder is a sinusoid in q3, and this is its peak."""
    q = np.zeros((4, 6))
    q[:, 2] = np.arange(4) * np.pi / 2
    squares = (wrist_centre(arm, q) ** 2).sum(axis=1)
    return float(np.arctan2(squares[1] - squares[3], squares[0] - squares[2]))


def onto_shoulder(arm: Puma560, q: np.ndarray) -> np.ndarray:
    """The q2 that puts the wrist centre in the plane of axes 1 and 2: its x at q1 = 0 is a sinusoid in q2."""
    level, raised = q * (0, 0, 1, 1, 1, 1), q * (0, 0, 1, 1, 1, 1) + (0, np.pi / 2, 0, 0, 0, 0)
    return np.arctan2(-wrist_centre(arm, level)[:, 0], wrist_centre(arm, raised)[:, 0])


Placement = Callable[[Puma560, np.ndarray], object]
SHOULDER: tuple[int, Placement] = (1, onto_shoulder)
STRETCHED: tuple[int, Placement] = (2, lambda arm, _: stretched_q3(arm))
WRIST: tuple[int, Placement] = (4, lambda *_: 0.0)
SWEEPS = {
    "Onto the wrist singularity, q5 = 0": [WRIST],
    "Onto the wrist singularity, q5 = 180°": [(4, lambda *_: np.pi)],
    "Onto the shoulder singularity": [SHOULDER],
    "Onto the stretched elbow (the edge of reach)": [STRETCHED],
    "Onto the folded elbow": [(2, lambda arm, _: stretched_q3(arm) + np.pi)],
    "Onto all three at once": [STRETCHED, SHOULDER, WRIST],
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200_000, help="random poses for each model")
    count, random = parser.parse_args().count, np.random.default_rng(0)
    arms = [Puma560.load(name) for name in MODEL_NAMES]
    print("| Poses | Number | Unsolved | Worst position, m | Worst orientation, rad | Worst angle, rad | Over 1e-6 |")
    print("|---|---|---|---|---|---|---|")
    passed = True

    for arm in arms:
        tally = Tally()
        for start in range(0, count, CHUNK):
            q = random.uniform(-np.pi, np.pi, (min(CHUNK, count - start), 6))
            tally.add(arm, q, reference_fk(arm, q))
        passed &= tally.print(f"Random, `{arm.model.name}`")

    for name, placements in SWEEPS.items():
        tally = Tally()
        for arm in arms:
            q = random.uniform(-np.pi, np.pi, (200 * len(OFFSETS), 6))
            for joint, place in placements:
                q[:, joint] = place(arm, q) + random.permutation(np.resize(OFFSETS, len(q)))
            tally.add(arm, q, reference_fk(arm, q))
        passed &= tally.print(name, unique=False)

    tally = Tally()
    for arm in arms:
        q = random.uniform(-np.pi, np.pi, (CHUNK, 6))
        q[:, 2] = stretched_q3(arm)
        poses, centre = reference_fk(arm, q), wrist_centre(arm, q)
        poses[:, :3, 3] += centre / np.linalg.norm(centre, axis=1, keepdims=True) * random.uniform(0, 9e-11, (CHUNK, 1))
        tally.add(arm, q, poses)
    passed &= tally.print("Up to 9e-11 m beyond the edge of reach", unique=False)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
