"""Starts the fish-cutting cell, and cuts the first fish. It then waits for more goals on fishcut/cut."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from fishcut_task.cell import cell_node, cell_nodes, default_recipe, is_unattended
from fishcut_task.choices import DEFAULT_RECIPE, REAL_FISH, SIMULATED_DEFAULT_RECIPE, STRATEGIES
from fishcut_task.recipe import load_recipe
from fishcut_task.shift.shift import Shift
from puma560_bringup.launching import (
    argument,
    arm_options,
    declare_argument,
    declare_arm_arguments,
    declare_switch,
    launch_actions,
    switch,
    whole_number,
)


def start_cell(context: LaunchContext) -> list[Action]:
    arm, fish = arm_options(context), argument(context, "fish")
    recipe = load_recipe(argument(context, "recipe") or default_recipe(fish, arm), arm.model or "")
    shift = Shift(Path(), count=whole_number(context, "count"), lot=argument(context, "lot"))  # for its errors
    reporting = {
        "hardware": arm.hardware,
        "simulated": fish != REAL_FISH,
        "out": argument(context, "out"),
        "record": switch(context, "record"),
        "autostart": switch(context, "autostart"),
        "strategy": argument(context, "strategy"),
        "count": shift.count,
        "lot": shift.lot,
        "unattended": is_unattended(fish, arm),
    }
    nodes = cell_nodes(recipe, fish, arm, rough=switch(context, "rough"))
    nodes.append(cell_node("reporter", recipe, arm, reporting))
    over_the_fish = recipe.board.point(recipe.board.length / 3, recipe.travel_height)
    return launch_actions(context, arm, nodes, rviz_config=("fishcut_task", "rviz/fishcut.rviz"), focus=over_the_fish)


def generate_launch_description() -> LaunchDescription:
    defaults = f"{SIMULATED_DEFAULT_RECIPE} if arm and fish are simulated, else {DEFAULT_RECIPE}"
    return LaunchDescription(
        [
            *declare_arm_arguments(),
            declare_argument("recipe", "", f"A shipped recipe's name, or a YAML file. Without it, {defaults}."),
            declare_argument("fish", "", f"A seed or a CSV file to simulate, or '{REAL_FISH}' for your own sensor."),
            declare_switch("rough", False, "Draw the simulated tissue and sensor from the whole envelope."),
            declare_switch("autostart", True, "Cut the first fish as soon as the cell is ready."),
            declare_argument("strategy", "", "Of the shift's jobs; empty for the recipe's.", ["", *STRATEGIES]),
            declare_argument("out", "", "The folder for results; empty for out/<time>."),
            declare_argument("count", "0", "Cut a shift of this many fish, each with a folder of its own."),
            declare_argument("lot", "", "A text for each row of the shift's summary."),
            declare_switch("record", False, "Write an MCAP file of each job."),
            OpaqueFunction(function=start_cell),
        ]
    )
