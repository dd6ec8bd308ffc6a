import numpy as np
import pytest
from hw_lockstep import MODEL, Lockstep, fastest_move, limit_use, make_goal, through

from puma560_common import InputError, Refused
from puma560_description import MODEL_NAMES, load_model
from puma560_hw_interface import ControlLoop, Fault, HardwareComponent, HardwareInfo, Settings
from puma560_hw_interface.trajectories.goal import GoalOutcome

MODELS = [load_model(name) for name in MODEL_NAMES]


class Recorder(HardwareComponent):
    """Echoes its command, notes its lifecycle, and raises `failures[method]`."""

    def __init__(self):
        super().__init__(HardwareInfo(MODEL), Settings())
        self.state["position"] = [0.3, 0.2, 0.1, -0.1, -0.2, -0.3]
        self.calls, self.failures = [], {}

    def _note(self, call):
        if call not in ("read", "write"):
            self.calls.append(call)
        if call in self.failures:
            raise self.failures[call]

    def configure(self):
        self._note("configure")

    def activate(self, now):
        assert list(self.command["position"]) == list(self.state["position"])
        self._note("activate")

    def deactivate(self):
        self._note("deactivate")

    def error(self):
        self._note("error")

    def cleanup(self):
        self._note("cleanup")

    def read(self, now):
        self._note("read")
        return now

    def write(self, now):
        self._note("write")
        assert self.calls[-1] == "activate"
        self.state["position"] = self.command["position"]


def test_activation_holds_the_measured_position_even_after_the_arm_was_moved_by_hand():
    arm = Lockstep(Recorder())
    arm.run(0.1)
    assert set(map(tuple, arm.commands)) == {(0.3, 0.2, 0.1, -0.1, -0.2, -0.3)}
    arm.loop.deactivate(arm.now)
    arm.hardware.state["position"] = [0.5] * 6
    arm.step()
    with pytest.raises(Refused, match="still moving"):
        arm.loop.activate(arm.now)
    arm.run(0.5)
    arm.loop.activate(arm.now)
    arm.run(0.1)
    assert arm.loop.command == pytest.approx([0.5] * 6)


def test_the_lifecycle_calls_come_in_order():
    arm = Lockstep(Recorder())
    arm.loop.emergency_stop(arm.now)
    arm.run(0.1)
    arm.loop.reset(arm.now)
    arm.hardware.failures["read"] = Fault("overheated", "90 °C")
    arm.run(0.1)
    assert (arm.loop.fault.name, arm.loop.fault.detail) == ("overheated", "90 °C")
    arm.hardware.failures.clear()
    arm.loop.reset(arm.now)
    arm.loop.cleanup()
    arm.loop.cleanup()
    expected = ["configure", "activate", "deactivate", "activate", "error", "activate", "deactivate", "cleanup"]
    assert arm.hardware.calls == expected


def test_a_failed_configure_is_cleaned_up_and_a_failed_activate_switched_off():
    hardware = Recorder()
    loop = ControlLoop(MODEL, hardware)
    hardware.failures = {"configure": OSError("no such port")}
    with pytest.raises(OSError, match="no such port"):
        loop.configure()
    with pytest.raises(Refused, match="not configured"):
        loop.activate(0.0)
    hardware.failures = {"activate": OSError("no power")}
    loop.configure()
    with pytest.raises(Refused, match="no power"):
        loop.activate(0.0)
    assert hardware.calls == ["configure", "cleanup", "configure", "activate", "error"]
    assert not loop.ready


def test_a_component_that_fails_in_every_call_does_not_break_the_loop():
    arm = Lockstep(Recorder())
    arm.hardware.failures = {call: RuntimeError(call) for call in ("read", "write", "error")}
    arm.run(0.1)
    assert str(arm.loop.fault) == "hardware_error: RuntimeError: read"
    assert not arm.loop.powered


def test_feedback_of_the_wrong_length_is_invalid():
    arm = Lockstep(Recorder())
    arm.hardware.state["position"] = [0.0] * 5
    arm.step()
    assert arm.loop.fault.name == "invalid_feedback"
    assert len(arm.loop.position) == 6


def test_velocity_is_differentiated_where_it_is_not_measured():
    arm = Lockstep(Recorder())
    arm.submit(through([2], [np.array(arm.loop.position) + 0.5]))
    arm.run(1.0)
    assert arm.loop.velocity == pytest.approx([0.25] * 6, abs=1e-6)


def test_bad_interfaces_and_settings_are_named():
    with pytest.raises(InputError, match="rate: 5 is outside the range"):
        ControlLoop(MODEL, Recorder(), rate=5)
    hardware = Recorder()
    hardware.command_interfaces = ("effort",)
    with pytest.raises(InputError, match=r"Recorder: the command interfaces .* must include 'position'"):
        ControlLoop(MODEL, hardware)


def test_an_emergency_stop_latches_through_deactivation():
    arm = Lockstep()
    arm.loop.deactivate(arm.now)
    arm.loop.emergency_stop(arm.now)
    with pytest.raises(Refused, match="emergency_stop"):
        arm.loop.activate(arm.now)
    arm.loop.reset(arm.now)
    assert not arm.hardware.powered
    arm.loop.activate(arm.now)
    assert arm.loop.ready


def test_a_reset_is_refused_while_the_arm_is_stopping():
    arm = Lockstep()
    arm.submit(through([1], [0.8], [0]))
    arm.run(0.5)
    arm.loop.emergency_stop(arm.now)
    with pytest.raises(Refused, match="still stopping"):
        arm.loop.reset(arm.now)
    assert arm.loop.fault


@pytest.mark.parametrize("switch", ["lost_link", "nan", "broken"])
def test_a_reset_is_refused_while_the_cause_lasts(switch):
    arm = Lockstep()
    setattr(arm.hardware.options, switch, True)
    arm.run(0.5)
    fault = arm.loop.fault
    with pytest.raises(Refused, match=fault.name):
        arm.loop.reset(arm.now)
    assert arm.loop.fault is fault
    assert not arm.hardware.powered


def test_a_pause_is_harmless_at_rest_and_when_short():
    arm = Lockstep()
    arm.step(60.0)
    goal = arm.submit(fastest_move(np.zeros(6), np.ones(6)), make_goal(path=0.2))
    arm.run(0.1)
    arm.step(0.1)
    assert arm.finish(goal) is GoalOutcome.SUCCEEDED


@pytest.mark.parametrize("pause", [5.0, -5.0], ids=["pause", "clock set back"])
@pytest.mark.parametrize("first_call", ["step", "submit", "cancel", "emergency_stop", "deactivate"])
def test_after_an_overrun_the_command_does_not_jump_whoever_comes_first(pause, first_call):
    arm = Lockstep()
    goal = arm.submit(through([1], [0.8], [0]), make_goal())
    arm.run(0.5)
    before = arm.loop.command
    arm.now += pause
    if first_call == "submit":
        with pytest.raises(Refused, match="overrun"):
            arm.submit(through([1], [0.8]))
    elif first_call != "step":
        getattr(arm.loop, first_call)(*[goal] * (first_call == "cancel"), arm.now)
    arm.step()
    assert arm.hardware.command["position"] == pytest.approx(before)
    assert arm.loop.fault.name == ("emergency_stop" if first_call == "emergency_stop" else "overrun")


def _switch(name, value):
    return lambda arm, joint: setattr(arm.hardware.options, name, joint + 1 if value is None else value)


FAULTS = [
    ("emergency_stop", lambda arm, joint: arm.loop.emergency_stop(arm.now)),
    ("following_error", _switch("frozen_joint", None)),
    ("following_error", _switch("offset", 0.2)),
    ("stale_feedback", _switch("lost_link", True)),
    ("invalid_feedback", _switch("nan", True)),
    ("hardware_error", _switch("broken", True)),
    ("overrun", lambda arm, joint: arm.step(0.4)),
]


def _start_a_random_move(random):
    """Flat out, often into the very end of a joint's range. Returns when the move is partly done."""
    model = MODELS[random.integers(len(MODELS))]
    arm = Lockstep(model=model)
    target = np.clip(random.uniform(-1.5, 1.5, 6), model.lower, model.upper)
    move = fastest_move(np.zeros(6), target, model)
    try:
        goal = arm.submit(move, make_goal())
    except Refused as refusal:
        assert "would hit" in str(refusal)
        return _start_a_random_move(random)
    arm.run(random.uniform(0.0, move.times[-1] - 0.11))  # the slowest fault to show, a lost link, takes 0.1 s
    return arm, goal, int(np.argmax(np.abs(target - arm.hardware.position) / model.max_acceleration))


def _fault_run(seed):
    cause, inject = FAULTS[seed % len(FAULTS)]
    arm, goal, joint = _start_a_random_move(np.random.default_rng(seed))
    model = arm.loop.model
    inject(arm, joint)
    arm.run_until(lambda: arm.loop.fault, seconds=0.3)
    arm.run_until(lambda: not arm.hardware.powered and not any(arm.hardware.velocity), seconds=0.4)

    assert arm.loop.fault.name == cause
    assert goal.outcome in (GoalOutcome.INTERRUPTED, GoalOutcome.PATH_TOLERANCE_VIOLATED)
    assert goal.detail.startswith(cause)
    # Not by grace of the mock's end stops: what was commanded is inside too.
    for record in (arm.positions, arm.sent):
        assert np.all((record >= model.lower - 2e-6) & (record <= model.upper + 2e-6))
    assert np.all(np.abs(arm.velocities) <= model.max_velocity)
    if cause != "overrun" and len(arm.sent) > 2:
        assert max(limit_use(arm.sent, model)) <= 1.001
    with pytest.raises(Refused, match=cause):
        arm.submit(through([1], [0.0]))
    _recovers_and_stays_put(arm)


def _recovers_and_stays_put(arm):
    stopped_at = arm.hardware.position
    arm.hardware.options = type(arm.hardware.options)()
    arm.run(0.01)
    arm.loop.reset(arm.now)
    arm.run(0.1)
    assert arm.loop.ready
    assert arm.hardware.position == pytest.approx(stopped_at, abs=1e-4)


def test_500_faults_at_random_moments_end_at_rest_inside_the_limits_with_the_right_cause():
    for seed in range(500):
        try:
            _fault_run(seed)
        except AssertionError as failure:
            raise AssertionError(f"seed {seed}") from failure
