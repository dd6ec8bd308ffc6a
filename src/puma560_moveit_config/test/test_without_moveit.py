import pytest

from puma560_common import MissingDependency

pytest.importorskip("launch_ros", reason="PyPI has no launch")


def test_the_launch_says_what_to_install(monkeypatch, tmp_path):
    from launch import LaunchContext

    from puma560_moveit_config.launching import start_moveit

    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    monkeypatch.setenv("ROS_DISTRO", "kilted")
    context = LaunchContext()
    context.launch_configurations.update(rviz="true", tf_prefix="")
    with pytest.raises(MissingDependency, match=r"apt install ros-kilted-moveit-ros-move-group .*-visualization"):
        start_moveit(context)
