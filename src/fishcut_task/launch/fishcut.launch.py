"""Starts the fish-cutting cell, and cuts the first fish. It then waits for more goals on fishcut/cut."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction

from fishcut_task.cell import cell_node, cell_nodes
from fishcut_task.choices import DEFAULT_RECIPE, REAL_FISH, STRATEGIES
from fishcut_task.recipe import load_recipe
from puma560_bringup.launching import argument, arm_options, declare_arm_arguments, launch_actions, switch

SWITCH = ["true", "false", "True", "False"]


def start_cell(context: LaunchContext) -> list[Action]:
    arm, fish = arm_options(context), argument(context, "fish")
    recipe = load_recipe(argument(context, "recipe"), arm.model or "")
    reporting = {
        "hardware": arm.hardware,
        "simulated": fish != REAL_FISH,
        "out": argument(context, "out"),
        "record": switch(context, "record"),
        "autostart": switch(context, "autostart"),
        "strategy": argument(context, "strategy"),
    }
    nodes = [*cell_nodes(recipe, fish, arm), cell_node("reporter", recipe, arm, reporting)]
    return launch_actions(context, nodes, rviz_config=("fishcut_task", "rviz/fishcut.rviz"))


def generate_launch_description() -> LaunchDescription:
    def declare(name: str, default: str, description: str, choices: list[str] | None = None) -> DeclareLaunchArgument:
        return DeclareLaunchArgument(name, default_value=default, description=description, choices=choices)

    return LaunchDescription(
        [
            *declare_arm_arguments(),
            declare("recipe", DEFAULT_RECIPE, "A shipped recipe's name, or a YAML file."),
            declare("fish", "", f"A seed or a CSV file to simulate, or '{REAL_FISH}' for your own sensor."),
            declare("autostart", "true", "Cut one fish as soon as the cell is ready.", SWITCH),
            declare("strategy", "", "The strategy of that first job; empty for the recipe's.", ["", *STRATEGIES]),
            declare("out", "", "The folder for results; empty for out/<time>."),
            declare("record", "false", "Write an MCAP file of each job.", SWITCH),
            OpaqueFunction(function=start_cell),
        ]
    )
