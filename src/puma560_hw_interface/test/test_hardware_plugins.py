import subprocess
import sys

import pytest
from hw_lockstep import MODEL

from puma560_common import InputError, MissingDependency, Refused
from puma560_hw_interface import create_hardware, hardware_names


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """What pip leaves behind for a package with these entry points."""
    metadata = tmp_path / "my_arm-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: my_arm\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text(
        "[puma560.hardware]\n"
        "mine = puma560_hw_interface.backends.mock:MockHardware\n"
        "mock = pathlib:Path\n"
        "not_a_component = pathlib:Path\n"
        "missing = no_such_module:Arm\n"
    )
    monkeypatch.syspath_prepend(tmp_path)


def test_a_plugin_is_found_by_its_entry_point_and_cannot_replace_a_built_in(installed):
    names = hardware_names()
    assert names[:4] == ["mock", "mujoco", "linuxcnc", "topics"]
    assert names.count("mine") == names.count("mock") == 1
    assert create_hardware("mine", MODEL, lag=0.02).options.lag == 0.02
    assert create_hardware("mock", MODEL).lockstep


@pytest.mark.parametrize(
    ("name", "options", "error", "message"),
    [
        ("mien", {}, InputError, "did you mean 'mine'"),
        ("not_a_component", {}, InputError, "not a subclass of HardwareComponent"),
        ("missing", {}, MissingDependency, "no_such_module"),
        ("mock", {"lags": 0.01}, InputError, "did you mean 'lag'"),
        ("mock", {"lag": 5.0}, InputError, "lag: 5 is outside the range"),
        ("topics", {}, Refused, "needs ROS"),
        ("linuxcnc", {}, InputError, "needs a calibration"),
    ],
)
def test_mistakes_are_named(installed, name, options, error, message):
    with pytest.raises(error, match=message):
        create_hardware(name, MODEL, **options)


def test_without_mujoco_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "mujoco", None)
    with pytest.raises(MissingDependency, match="pip install mujoco"):
        create_hardware("mujoco", MODEL)


def test_the_core_and_every_back_end_import_without_ros():
    script = """
import sys
sys.modules["rclpy"] = sys.modules["sensor_msgs"] = None
from puma560_hw_interface.backends.plugins import hardware_class
print(*(hardware_class(name).__name__ for name in ("mock", "mujoco", "linuxcnc", "topics")))
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert output.split() == ["MockHardware", "MujocoHardware", "LinuxCncHardware", "TopicHardware"]
