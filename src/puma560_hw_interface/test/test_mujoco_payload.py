"""What a payload does under MuJoCo to the efforts, and to the wrist, which has no brakes. Checked with Pinocchio."""

import numpy as np
import pytest
from hw_lockstep import MODEL, PERIOD, Lockstep, fastest_move, make_goal

from puma560_common import Refused
from puma560_description import load_model, robot_description
from puma560_hw_interface import ControlLoop, create_hardware
from puma560_hw_interface.trajectories.goal import GoalOutcome

pytest.importorskip("mujoco")
pin = pytest.importorskip("pinocchio")

LEVEL = (0.0, 0.0, np.pi / 2, 0.0, 0.0, 0.0)  # the tool points sideways, and gravity turns joint 5
KNIFE = 0.15


@pytest.fixture(scope="module")
def laden(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "laden.yaml"
    path.write_text(MODEL.path.read_text() + "payload: {mass: 2.5, center_of_mass: [0, 0, 0.1]}")
    return load_model(path)


@pytest.fixture(scope="module")
def robot(laden):
    return pin.buildModelFromXML(robot_description(laden, knife_length=KNIFE))


def weight(robot, q):
    return pin.computeGeneralizedGravity(robot, robot.createData(), np.array(q))


def test_the_efforts_show_the_payload_and_the_wrist_falls_when_the_motors_go_off(laden, robot):
    arm = Lockstep("mujoco", model=laden, knife_length=KNIFE, start=LEVEL)
    arm.run(0.2)
    assert arm.loop.feedback.effort == pytest.approx(weight(robot, LEVEL), abs=0.01)

    arm.loop.emergency_stop(arm.now)
    arm.run(0.4)
    with pytest.raises(Refused, match="still moving"):
        arm.loop.reset(arm.now)
    # What the payload has lost in height is in its speed and the motor's, or went to friction.
    data, q, speeds = robot.createData(), np.array(arm.positions[-1]), np.array(arm.velocities)
    lost = pin.computePotentialEnergy(robot, data, np.array(LEVEL)) - pin.computePotentialEnergy(robot, data, q)
    kinetic = pin.computeKineticEnergy(robot, data, q, speeds[-1]) + laden.motor_inertia @ speeds[-1] ** 2 / 2
    friction = np.sum(robot.friction * np.abs(speeds) + robot.damping * speeds**2) * PERIOD
    assert lost > 1.0 and kinetic + friction == pytest.approx(lost, rel=0.02)

    arm.run(1.0)
    fallen = np.array(arm.loop.position)
    assert fallen[:4] == pytest.approx(LEVEL[:4], abs=1e-5)
    arm.loop.reset(arm.now)
    assert arm.finish(arm.submit(fastest_move(fallen, LEVEL, laden), make_goal())) is GoalOutcome.SUCCEEDED


def test_the_wrist_waits_for_the_first_activation_and_then_holds_only_what_friction_can(laden, robot):
    hardware = create_hardware("mujoco", laden, knife_length=KNIFE, start=LEVEL)
    loop = ControlLoop(laden, hardware)
    loop.configure()
    loop.step(0.0)
    loop.step(1.0)
    loop.activate(1.0)
    assert loop.position == LEVEL

    loop.deactivate(1.0)
    lever = laden.flange + KNIFE
    for now, share_of_friction in ((2.0, 0.97), (3.0, -0.97), (4.0, 1.03)):
        lift = abs(weight(robot, LEVEL)[4]) - share_of_friction * robot.friction[4]
        hardware.apply_tool_force([0.0, 0.0, lift / lever])
        loop.step(now)
        assert (abs(loop.position[4]) > 1e-5) == (share_of_friction > 1.0)


def test_a_knife_alone_stays_put_and_the_brakes_stop_a_moving_arm():
    arm = Lockstep("mujoco", knife_length=KNIFE, start=LEVEL)
    arm.submit(fastest_move(LEVEL, np.add(LEVEL, [1.0, 0, 0, 0, 0, 0])))
    arm.run(0.3)
    angle, speed = arm.hardware.position[0], arm.hardware.velocity[0]
    arm.hardware.deactivate()
    arm.hardware.read(arm.now + 1.0)
    expected = [angle + speed**2 / (2 * MODEL.max_acceleration[0]), *LEVEL[1:]]
    assert speed > 1.0 and arm.hardware.position == pytest.approx(expected, abs=1e-3)
