import numpy as np
import pytest
from hw_lockstep import MODEL, PERIOD, Lockstep, fastest_move, through

from puma560_hw_interface import ControlLoop, HardwareComponent, HardwareInfo, Settings


class Delayed(HardwareComponent):
    """Stands where it was told to so many cycles ago, plus `error`."""

    def __init__(self, cycles):
        super().__init__(HardwareInfo(MODEL), Settings())
        self.told, self.error = [np.zeros(6)] * cycles, np.zeros(6)

    def read(self, now):
        self.state["position"] = (self.told[0] + self.error).tolist()
        return now

    def write(self, now):
        self.told = [*self.told[1:], np.array(self.command["position"])]


def tip(q):
    return (MODEL.link_frames(q)[-1] @ [0.0, 0.0, MODEL.flange + 0.15, 1.0])[:3]


@pytest.mark.parametrize("joint", range(6))
@pytest.mark.parametrize("speed", [0.03, 0.1])
def test_a_jam_at_a_cutting_speed_shows_within_200_ms_and_10_mm(joint, speed):
    arm = Lockstep()
    arm.submit(through([5], [5 * speed * np.eye(6)[joint]]))
    arm.run(0.3)
    arm.hardware.options.frozen_joint, jammed = joint + 1, arm.now
    arm.run_until(lambda: arm.loop.fault)
    assert arm.loop.fault.detail.startswith(f"joint_{joint + 1} has jammed")
    assert arm.now - jammed <= 0.2
    assert np.linalg.norm(tip(arm.loop.command) - tip(arm.hardware.position)) <= 0.01


def test_a_runaway_does_not_widen_its_own_allowance():
    arm = Lockstep(Delayed(1))
    arm.run(0.01)
    while not arm.loop.fault:
        arm.hardware.error[0] += 2.0 * PERIOD
        arm.step()
    assert arm.hardware.error[0] <= arm.loop.settings.following_error + 2.0 * PERIOD + 1e-9


@pytest.mark.parametrize("hardware", ["delay", "lag"])
def test_drives_that_lag_as_much_as_is_allowed_never_trip(hardware):
    random = np.random.default_rng(0)
    arm = Lockstep(Delayed(25)) if hardware == "delay" else Lockstep(lag=0.04)
    for size in (0.6, 0.003, 0.3, 0.03, 0.01, 0.6):
        move = fastest_move(arm.loop.command, np.add(arm.loop.command, size * random.uniform(-0.5, 0.5, 6)))
        slower = random.uniform(1.2, 2.0) if size > 0.1 else 20.0
        arm.submit(through(move.times * slower, move.positions, move.velocities / slower))
        arm.run_until(lambda: not arm.loop.moving)
    arm.run(0.3)
    assert arm.loop.fault is None


def test_a_steady_error_is_no_jam():
    arm = Lockstep(Delayed(10))
    arm.hardware.error[:] = 0.01
    arm.run(0.5)
    arm.submit(through([1], [0.02]))
    arm.run(1.5)
    assert arm.loop.fault is None


def test_without_the_jam_check_the_distance_still_trips():
    arm = Lockstep()
    arm.loop = ControlLoop(MODEL, arm.hardware, jam_error=0.0)
    arm.loop.configure()
    arm.loop.activate(arm.now)
    arm.hardware.options.frozen_joint = 1
    arm.submit(through([5], [0.2]))
    arm.run_until(lambda: arm.loop.fault)
    assert "from its command" in arm.loop.fault.detail
