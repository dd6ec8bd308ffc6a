import subprocess
import sys

import pytest

from puma560_description import robot_description
from puma560_moveit_config.same_arm import first_difference

KNIFE = {"knife_length": 0.15}


@pytest.fixture(scope="module")
def expected():
    return robot_description("kang", **KNIFE)


def test_another_back_end_and_a_cell_around_the_arm_make_no_difference(expected):
    running = robot_description("kang", hardware="mujoco", **KNIFE).replace("</robot>", '<link name="table"/></robot>')
    assert first_difference(expected, running) is None


@pytest.mark.parametrize(
    ("model", "options", "difference"),
    [
        ("craig", KNIFE, "its joint joint_2 has another origin"),
        ("kang", {}, "its joint tcp_joint has another origin"),
        ("kang", {"knife_length": 0.151}, "its joint tcp_joint has another origin"),
        ("kang", KNIFE | {"knife_heel": 0.05}, "its link knife has another collision"),
        ("kang", KNIFE | {"tf_prefix": "left_"}, "it has no joint joint_1"),
    ],
)
def test_another_arm_is_told_by_its_first_difference(expected, model, options, difference):
    assert first_difference(expected, robot_description(model, **options)) == difference


def test_a_description_that_is_not_xml_is_a_difference(expected):
    assert "not XML" in first_difference(expected, "")


@pytest.mark.ros
@pytest.mark.parametrize(("model", "status", "said"), [("kang", 0, ""), ("paul", 2, "is another arm's: its joint")])
def test_the_wait_ends_with_the_verdict_on_the_published_arm(expected, tmp_path, model, status, said):
    pytest.importorskip("rclpy")
    import yaml
    from std_msgs.msg import String

    from puma560_common.ros.node import LATCHED
    from puma560_common.ros.testing import Probe, private_domain

    parameters = tmp_path / "parameters.yaml"
    parameters.write_text(yaml.safe_dump({"/**": {"ros__parameters": {"robot_description": expected}}}))
    program = "import sys; from puma560_moveit_config.wait_for_arm import main; sys.exit(main())"
    command = [sys.executable, "-c", program, "--ros-args", "-r", "__ns:=/left", "--params-file", parameters]
    with private_domain(), Probe("left") as probe:
        publisher = probe.node.create_publisher(String, "robot_description", LATCHED)
        publisher.publish(String(data=robot_description(model, **KNIFE)))
        result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert result.returncode == status, result.stderr
    assert said in result.stderr
