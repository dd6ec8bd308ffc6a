"""Between the cell's plain types and ROS: messages, and the parameters that all its nodes have."""

from __future__ import annotations

import dataclasses

import numpy as np
from builtin_interfaces.msg import Time
from rclpy.node import Node

from fishcut_interfaces import msg
from fishcut_task.choices import DEFAULT_RECIPE
from fishcut_task.recipe import Recipe, load_recipe
from fishcut_task.simulation.fish import Fish
from fishcut_task.state import Contact, JobState, Probe
from puma560_common.ros.node import declare, latched

# Latched, so that a job that ends at once is still heard of; deep, so that a slow listener misses nothing.
STATE_QOS = latched(1000)
GIVE_TOPIC = "fishcut/simulated_give"
FELT_TOPIC = "fishcut/felt"

_STATE_FIELDS = [field.name for field in dataclasses.fields(JobState)]


def declare_recipe(node: Node) -> Recipe:
    recipe = declare(node, "recipe", DEFAULT_RECIPE, "A shipped recipe's name, or a YAML file.")
    return load_recipe(recipe, declare(node, "model", "", "A model's name or YAML file, in place of the recipe's."))


def state_to_message(state: JobState, stamp: Time) -> msg.CutState:
    fields = {name: getattr(state, name) for name in _STATE_FIELDS}
    fields.update(contact=int(state.contact), probes=[msg.Probe(**probe._asdict()) for probe in state.probes])
    message = msg.CutState(**fields)
    message.header.stamp = stamp
    return message


def state_from_message(message: msg.CutState) -> JobState:
    fields = {name: getattr(message, name) for name in _STATE_FIELDS}
    probes = tuple(Probe(probe.along, probe.skin, probe.height, probe.bone) for probe in message.probes)
    fields.update(contact=Contact(message.contact), probes=probes)
    return JobState(**fields)


def fish_to_message(fish: Fish) -> msg.FishBody:
    profile = msg.FishProfile(
        name=fish.name, along=fish.along.tolist(), skin=fish.skin.tolist(), bone=fish.bone.tolist()
    )
    widths = {"width": fish.width.tolist(), "bone_width": fish.bone_width.tolist()}
    return msg.FishBody(profile=profile, **widths, across=fish.across, yaw=fish.yaw)


def fish_from_message(message: msg.FishBody) -> Fish:
    profile = message.profile
    along, skin, bone, width, bone_width = map(
        np.array, (profile.along, profile.skin, profile.bone, message.width, message.bone_width)
    )
    return Fish(profile.name, along, skin, bone, width, bone_width, message.across, message.yaw)
