"""Starts MoveIt's move_group, and optionally RViz, beside an arm that arm.launch.py has started."""

from launch import LaunchDescription
from launch.actions import OpaqueFunction

from puma560_bringup.launching import declare_argument, declare_switch
from puma560_bringup.nodes import DEFAULT_MODEL
from puma560_description import MODEL_NAMES
from puma560_description.urdf import KNIFE_HEEL
from puma560_moveit_config.launching import start_moveit


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            declare_argument("model", "", f"{', '.join(MODEL_NAMES)}, or a YAML file. Without it, {DEFAULT_MODEL}."),
            declare_argument("knife_length", "0.0", "From the flange to tcp (m)."),
            declare_argument("knife_heel", "0.0", KNIFE_HEEL),
            declare_argument("namespace", "", "The arm's namespace."),
            declare_argument("tf_prefix", "", "What stands before the name of each joint and frame."),
            declare_switch("use_sim_time", False, "Take the time from /clock."),
            declare_switch("rviz", False, "Start RViz with the MotionPlanning display."),
            OpaqueFunction(function=start_moveit),
        ]
    )
