"""Shows the arm in RViz, with a slider for each joint. No controller runs, and nothing moves but the picture."""

from ament_index_python import get_package_share_path
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from puma560_common.inputs.arguments import number
from puma560_common.ros.packages import require_packages
from puma560_description import MODEL_NAMES, robot_description
from puma560_description.names import TF_REMAPPINGS, Names
from puma560_description.rviz import fitted_config
from puma560_description.urdf import KNIFE_HEEL, MAX_KNIFE_LENGTH


def show(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    knife = {name: number(given[name], name, 0.0, MAX_KNIFE_LENGTH) for name in ("knife_length", "knife_heel")}
    urdf = robot_description(given["model"], tf_prefix=given["tf_prefix"], ros2_control=False, **knife)
    config = fitted_config(
        get_package_share_path("puma560_description") / "rviz/puma560.rviz", Names(given["tf_prefix"])
    )
    programs = {
        "robot_state_publisher": {"parameters": [{"robot_description": urdf}]},
        "joint_state_publisher_gui": {},
        "rviz2": {"arguments": ["--display-config", config]},
    }
    require_packages("display.launch.py", *programs)
    shared = {"namespace": given["namespace"] or None, "remappings": list(TF_REMAPPINGS.items())}
    return [Node(package=name, executable=name, on_exit=Shutdown(), **shared, **own) for name, own in programs.items()]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("model", "kang", f"{', '.join(MODEL_NAMES)}, or a YAML file."),
        ("knife_length", "0.0", "From the flange to tcp (m)."),
        ("knife_heel", "0.0", KNIFE_HEEL),
        ("tf_prefix", "", "What stands before the name of each joint and frame."),
        ("namespace", "display", "Not that of a running arm, whose planner would take the sliders for its joints."),
    ]
    declared = [DeclareLaunchArgument(name, default_value=value, description=text) for name, value, text in arguments]
    return LaunchDescription([*declared, OpaqueFunction(function=show)])
