"""Our reading and writing of CDR, against rclpy's own serializer."""

import struct

import numpy as np
import pytest

pytest.importorskip("rclpy")

from builtin_interfaces.msg import Duration, Time
from geometry_msgs.msg import Twist, TwistStamped, Vector3, Vector3Stamped, Wrench, WrenchStamped
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import JointState
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from puma560_common import Trajectory
from puma560_common.ros import cdr

STAMP, TIME = 1_700_000_000_123_456_789, Time(sec=1_700_000_000, nanosec=123_456_789)
FRAMES = ["x" * length for length in range(9)] + ["böse"]  # every padding
NAMES = [tuple(f"joint_{n}" for n in range(1, 7)), ("a", "bcde", "fgh"), ("a",), ("abcd",)]
FIRST, SECOND = Vector3(x=0.1, y=-2.0, z=3e-9), Vector3(x=4.0, y=5.5, z=-6e12)
VALUES = (0.1, -2.0, 3e-9, 4.0, 5.5, -6e12)


@pytest.mark.parametrize("frame", FRAMES)
def test_stamped_floats(frame):
    header = Header(stamp=TIME, frame_id=frame)
    for message, values in (
        (TwistStamped(header=header, twist=Twist(linear=FIRST, angular=SECOND)), VALUES),
        (WrenchStamped(header=header, wrench=Wrench(force=FIRST, torque=SECOND)), VALUES),
        (Vector3Stamped(header=header, vector=FIRST), VALUES[:3]),
    ):
        assert deserialize_message(cdr.write_stamped(STAMP, frame, values), type(message)) == message
        assert cdr.read_stamped(serialize_message(message), len(values)) == (STAMP, frame, values)


def test_a_big_endian_sender_is_understood():
    data = struct.pack(">4siII4s3d", b"\0\0\0\0", TIME.sec, TIME.nanosec, 4, b"tcp\0", *VALUES[:3])
    assert deserialize_message(data, Vector3Stamped).vector == FIRST
    assert cdr.read_stamped(data, 3) == (STAMP, "tcp", VALUES[:3])


@pytest.mark.parametrize("names", [*NAMES, ()])
@pytest.mark.parametrize("given", np.ndindex(2, 2, 2), ids=str)
def test_joint_states_with_any_fields_left_empty(names, given):
    position, velocity, effort = (
        tuple(value + field for value in VALUES[: len(names) * present]) for field, present in enumerate(given)
    )
    message = JointState(header=Header(stamp=TIME), name=names, position=position, velocity=velocity, effort=effort)
    message.name = list(names)
    assert deserialize_message(cdr.write_joint_state(STAMP, names, position, velocity, effort), JointState) == message
    for message.header.frame_id in FRAMES:
        assert cdr.read_joint_state(serialize_message(message)) == (STAMP, names, position, velocity)


def piece_and_message(names, count):
    positions, velocities = np.random.default_rng(count).normal(size=(2, count, len(names)))
    dues = [Duration(sec=index, nanosec=8_000_001 * index) for index in range(count)]
    points = [
        JointTrajectoryPoint(positions=q, velocities=rates, time_from_start=due)
        for q, rates, due in zip(positions.tolist(), velocities.tolist(), dues, strict=True)
    ]
    piece = Trajectory(0.0, np.arange(count) * 1.008000001, positions, velocities)
    return piece, JointTrajectory(header=Header(stamp=TIME), joint_names=list(names), points=points)


@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize("count", [1, 2, 40])
def test_pieces(names, count):
    piece, message = piece_and_message(names, count)
    assert deserialize_message(cdr.write_piece(STAMP, names, piece), JointTrajectory) == message
    for message.header.frame_id in FRAMES:
        stamp, read = cdr.read_piece(serialize_message(message), names)
        assert stamp == STAMP and read.accelerations is None
        assert read.times == pytest.approx(piece.times, rel=0.0, abs=1e-12)
        assert np.array_equal(read.positions, piece.positions) and np.array_equal(read.velocities, piece.velocities)


@pytest.mark.parametrize("index", range(3))
@pytest.mark.parametrize("field", ["positions", "velocities", "accelerations", "effort"])
@pytest.mark.parametrize("length", [0, 1, 5, 6, 7])
def test_a_trajectory_with_other_fields_is_no_piece(index, field, length):
    _, message = piece_and_message(NAMES[0], 3)
    unchanged = len(getattr(message.points[index], field)) == length
    setattr(message.points[index], field, [1.0] * length)
    assert (cdr.read_piece(serialize_message(message), NAMES[0]) is not None) == unchanged


def test_a_trajectory_with_other_joints_or_no_points_is_no_piece():
    for names, count in ((NAMES[0][::-1], 3), (NAMES[0][:5], 3), (NAMES[0], 0), ((), 0)):
        assert cdr.read_piece(serialize_message(piece_and_message(names, count)[1]), NAMES[0]) is None
