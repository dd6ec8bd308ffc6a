"""Seeded random programs with random interruptions, and the guarantees that each run must meet.

The tests run a few; benchmarks/planner_guarantees.py runs thousands. Expected paths are built here, apart from the
planner's own geometry.
"""

import functools
import importlib.util
import itertools
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from planner_rig import Rig, distance_to_segment, quaternion_of
from scipy.spatial.transform import Rotation, Slerp

from puma560_collision import Scene
from puma560_common.kernels.jit import ENABLED
from puma560_kinematics import Puma560
from puma560_planner import Arc, JointMove, Line, MoveRefused, SemicircleUp, Travel

sys.path.insert(0, str(Path(__file__).parents[2] / "puma560_collision" / "test"))  # for coal_oracle

HAS_RUCKIG = importlib.util.find_spec("ruckig") is not None
INTERRUPTIONS = ("speed", "pause", "stall", "stop", "kill", "replace", "offset", "jog")
IN_JOINT_SPACE = JointMove | Travel
ON_PATH = ("speed", "pause", "stall", "stop", "kill")  # those after which the tool must still be on the first path


@dataclass
class Findings:
    refusals: int = 0
    collisions: int = 0  # of those refusals
    events: tuple = ()
    outcome: str = ""
    speed: float = 0.0  # the greatest share of a limit
    acceleration: float = 0.0
    off_path: float = 0.0  # m
    tool_speed: float = 0.0  # as a share of the highest that was programmed


@functools.cache
def arm_for(model, knife_length):
    return Puma560.load(model, knife_length=knife_length)


def coal():
    pytest.importorskip("pinocchio")
    return importlib.import_module("coal_oracle")


def oracle_for(arm, scene=None, floor=-1e-3):
    """The arm may touch the floor, so the oracle's is a little lower."""
    knife_length = round(arm.tool[2, 3] - arm.model.flange, 9)
    return coal().Oracle(arm.model.name, scene, knife_length, floor=floor if arm.model.pedestal else None)


def shape_near_the_tool(rng, arm, q):
    return coal().random_shape(rng, arm.fk(q)[:3, 3], 0.3, 0.15)


def random_joints(rng, arm, near=None):
    """Angles within range and above the floor. Some put the wrist on or close to its singularity."""
    model = arm.model
    while True:
        q = rng.uniform(model.lower, model.upper) if near is None else near + rng.normal(0.0, 0.3, 6)
        if rng.random() < 0.25:
            q[4] = rng.choice([0.0, 1e-9, 1e-5, 3e-4, 5e-3, 0.02]) * rng.choice([-1, 1])
        inside = (q > model.lower).all() and (q < model.upper).all()
        if inside and (not model.pedestal or arm.fk(q)[2, 3] > 0.02):
            return q


def random_move(rng, arm, q, pose):
    """A move from `pose`, which is near the angles `q`, with the angles near its end and the pose there."""
    target = random_joints(rng, arm, q)
    end = arm.fk(target)
    options = {
        "speed": rng.choice([0.2, 0.5, 1.0, 3.0]),
        "acceleration": rng.choice([0.5, 2.0, 50.0]),
        "blend": rng.choice([0.0, 0.0, 0.005, 0.05]),
        "jerk": 30.0 if rng.random() < 0.08 and HAS_RUCKIG else None,
    }
    kind = rng.choice(["line", "line", "arc", "semicircle", "joint"])
    if kind == "joint":
        return JointMove(target, **{**options, "speed": 4 * min(options["speed"], 2.0)}), target, end
    if rng.random() < 0.3:
        end[:3, :3] = pose[:3, :3]
    else:
        options.update(quaternion=quaternion_of(end), angular_speed=rng.choice([1.0, 6.0]), angular_acceleration=40.0)
    options.update(orientation_tolerance=rng.choice([0.0, 0.0, 0.05]), independent=bool(rng.random() < 0.1))
    if kind == "arc":
        via = (pose[:3, 3] + end[:3, 3]) / 2 + rng.normal(0.0, 0.04, 3)
        return Arc(via, end[:3, 3], **options), target, end
    return (Line if kind == "line" else SemicircleUp)(end[:3, 3], **options), target, end


def random_program(rng, arm, q):
    pose, moves = arm.fk(q), []
    for _ in range(rng.integers(1, 5)):
        move, q, pose = random_move(rng, arm, q, pose)
        moves.append(move)
    return moves


def circle(start, move):
    """The centre, the two radii a quarter turn apart, and the sweep of an arc or a half circle."""
    end = np.array(move.position)
    if isinstance(move, SemicircleUp):
        chord = end - start
        up = np.array([0, 0, 1.0]) - chord * chord[2] / (chord @ chord)
        via = (start + end) / 2 + up / np.linalg.norm(up) * np.linalg.norm(chord) / 2
    else:
        via = np.array(move.via)
    normal = np.cross(via - start, end - via)
    sides = np.array([via - start, end - start, normal])
    centre = start + np.linalg.solve(sides, [sides[0] @ sides[0] / 2, sides[1] @ sides[1] / 2, 0.0])
    first, second = start - centre, np.cross(normal / np.linalg.norm(normal), start - centre)
    return centre, first, second, np.arctan2((end - centre) @ second, (end - centre) @ first) % (2 * np.pi)


def distance_to_move(points, start, move):
    if isinstance(move, Line):
        return distance_to_segment(points, start, move.position)
    centre, first, second, sweep = circle(start, move)
    angle = np.arctan2((points - centre) @ second, (points - centre) @ first) % (2 * np.pi)
    angle = np.where(angle <= sweep, angle, np.where(angle < np.pi + sweep / 2, sweep, 0.0))[:, None]
    return np.linalg.norm(points - centre - np.cos(angle) * first - np.sin(angle) * second, axis=1)


def poses_along(start, move, count):
    fractions, poses = np.linspace(0, 1, count), np.tile(start, (count, 1, 1))
    if isinstance(move, Line):
        poses[:, :3, 3] += fractions[:, None] * (move.position - start[:3, 3])
    else:
        centre, first, second, sweep = circle(start[:3, 3], move)
        poses[:, :3, 3] = (
            centre + np.outer(np.cos(fractions * sweep), first) + np.outer(np.sin(fractions * sweep), second)
        )
    if move.quaternion:
        ends = Rotation.from_quat([quaternion_of(start), move.quaternion])
        poses[:, :3, :3] = Slerp([0, 1], ends)(fractions).as_matrix()
    return poses


def is_plainly_possible(arm, scene, q, move):
    """Whether the library's batch IK follows a tool move in 2,000 steps without a jump, and with room to spare."""
    model, branch = arm.model, arm.ik(arm.fk(q), q)[0].branch
    poses = poses_along(arm.fk(q), move, 2000)
    solutions, exists = arm.ik_batch(poses)
    if not exists[:, branch].all():
        return False
    path = np.unwrap(np.vstack([q, solutions[:, branch]]), axis=0)
    if (
        np.abs(np.diff(path, axis=0)).max() > 0.05
        or (path < model.lower + 1e-3).any()
        or (path > model.upper - 1e-3).any()
    ):
        return False
    wrists = (poses @ np.linalg.inv(arm.tool))[:, 2, 3]
    if model.pedestal and min(poses[:, 2, 3].min(), wrists.min()) <= 1e-3:
        return False
    oracle = oracle_for(arm, scene)
    return oracle.first_collision(path) is None and min(map(oracle.distance, path[::10])) > 0.005


def accepted_program(rng, rig, findings):
    for _ in range(200):
        q = rig.planner.status.joints
        moves = random_program(rng, rig.arm, q)
        if rig.planner.scene.obstacles:
            moves = [Travel(**vars(move)) if isinstance(move, JointMove) else move for move in moves]
        try:
            rig.send("start", moves)
            return moves
        except MoveRefused as refusal:
            findings.refusals += 1
            findings.collisions += "would hit" in refusal.cause
            assert "at its wrist singularity" not in refusal.cause, f"the wrist can always get by: {refusal}"
            first = moves[0]
            if (
                refusal.index == 0
                and not rig.pieces
                and not isinstance(first, IN_JOINT_SPACE)
                and not first.independent
            ):
                assert not is_plainly_possible(rig.arm, rig.planner.scene, q, first), (
                    f"a valid move was refused: {refusal}"
                )
    return []


def off_path(played, rig, moves, indices):
    """The tip's greatest distance from the tool moves, outside the radii of their blends."""
    tips, start, distance = played.tips, rig.arm.fk(rig.start_q)[:3, 3], np.full(len(played.t), np.inf)
    for index, move in enumerate(moves):
        end = rig.arm.fk(move.joints)[:3, 3] if isinstance(move, IN_JOINT_SPACE) else np.array(move.position)
        if isinstance(move, IN_JOINT_SPACE):
            during = [time for time, running in indices if running == index]
            if during or not indices:
                margin = 0.35  # a stall or a dead planner reports no index
                distance[
                    (played.t > min(during, default=0) - margin) & (played.t < max(during, default=9e9) + margin)
                ] = 0.0
            else:
                distance[played.t > max([time for time, running in indices if running < index], default=0.0)] = 0.0
        else:
            distance = np.minimum(distance, distance_to_move(tips, start, move))
        distance[np.linalg.norm(tips - end, axis=1) < move.blend * 1.05] = 0.0
        start = end
    return distance.max()


def interrupt(rng, rig, event, findings, note):
    if event == "speed":
        rig.send("set_speed", rng.uniform(0.3, 1.0))
    elif event == "pause":
        rig.send("set_speed", 0.0).wait(rng.uniform(0.0, 0.3), note).send("set_speed", 1.0)
    elif event == "stall":
        # The process is held up either between ticks, or between making a piece and sending it.
        rig.now += rig.period
        held_piece = rig.planner.tick(rig.now) if rng.random() < 0.5 else None
        rig.now += rng.uniform(0.05, 0.3)
        if held_piece:
            rig.pieces.append((rig.now, rig.planner.refresh(rig.now) or held_piece))
    elif event == "stop":
        rig.send("stop")
    elif event == "replace":
        return accepted_program(rng, rig, findings)
    elif event == "offset":
        for _ in range(rng.integers(1, 20)):
            rig.send("set_offset", rng.uniform(-0.02, 0.02, 3)).wait(rng.uniform(0.002, 0.02))
    elif event == "jog":
        rig.send("stop")
        for _ in range(rng.integers(1, 4)):
            twist = rng.normal(0.0, [0.2] * 3 + [1.0] * 3) * (rng.random(6) < 0.6)
            rig.wait(rng.uniform(0.05, 0.3), lambda twist=twist: rig.send("jog", twist))
    elif event == "obstacle":
        # Anywhere that the arm can still avoid, which is clear of the piece that it has been sent.
        shape = replace(shape_near_the_tool(rng, rig.arm, rig.planner.status.joints), name=f"new {len(rig.scenes)}")
        ahead = rig.pieces[-1][1].positions
        if min(map(oracle_for(rig.arm, Scene([shape]), None).distance, ahead)) > 0.01:
            rig.send("set_scene", rig.planner.scene.changed(Scene([shape])))
    return None


def run(seed):
    """One program. Raises AssertionError if a guarantee is broken."""
    rng, findings, indices = np.random.default_rng(seed), Findings(), []
    arm = arm_for(str(rng.choice(["kang", "kang", "craig", "paul", "corke", "robodk"])), rng.choice([0.0, 0.15]))
    moves = []
    while not moves:
        q = random_joints(rng, arm)
        scene = Scene([shape_near_the_tool(rng, arm, q) for _ in range((8, 3, 0)[seed % 3])])
        if oracle_for(arm, scene).distance(q) > 0.002:
            rig = Rig(q, arm, scene=scene, travel_timeout=0.2 if ENABLED else 5.0)
            moves = latest = accepted_program(rng, rig, findings)

    def note():
        indices.append((rig.now, rig.planner.status.index))

    events = [str(event) for event in rng.choice(ON_PATH if seed % 2 else INTERRUPTIONS, rng.integers(0, 5))]
    if scene.obstacles and not seed % 2:
        events.insert(rng.integers(len(events) + 1), "obstacle")
    events = events[: events.index("kill") + 1] if "kill" in events else events
    for event in events:
        rig.wait(rng.uniform(0.0, 0.6), note)
        latest = interrupt(rng, rig, event, findings, note) or latest
    if "kill" not in events:
        rig.finish(note, timeout=3000.0)

    played, status = rig.played().assert_within_limits(), rig.planner.status
    assert not arm.model.pedestal or played.tips[:, 2].min() > -1e-3, "the tip went through the floor"
    for (begin, scene), (end, _) in itertools.pairwise([*rig.scenes, (np.inf, None)]):
        during = played.q[(played.t >= begin) & (played.t <= end + 0.002)]
        assert not len(during) or oracle_for(arm, scene).first_collision(during, 0.001) is None, "it collided"
    if set(events) <= set(ON_PATH):
        findings.off_path = off_path(played, rig, moves, indices)
        assert findings.off_path < 1e-4, f"{1000 * findings.off_path:.3f} mm off the path"
        if not any(isinstance(move, IN_JOINT_SPACE) for move in moves):
            findings.tool_speed = played.speeds.max() / max(move.speed for move in moves)
            assert findings.tool_speed < 1.01, f"{findings.tool_speed:.3f} of the programmed speed"
    if not set(events) & {"stop", "kill", "offset", "jog", "obstacle"}:
        assert status.outcome == "completed", status.detail
        last = latest[-1]
        end = arm.fk(last.joints)[:3, 3] if isinstance(last, IN_JOINT_SPACE) else last.position
        assert np.linalg.norm(played.tips[-1] - end) < 1e-7, "it ended elsewhere"
    speed, acceleration = played.usage()
    return replace(findings, events=tuple(events), outcome=status.outcome, speed=speed, acceleration=acceleration)
