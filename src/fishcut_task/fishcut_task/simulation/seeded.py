"""Fish from seeds. A seed's fish must never change: stored recipes and reports name fish by it."""

from __future__ import annotations

import math

import numpy as np

from fishcut_task.simulation.fish import VERTEBRAE, Fish
from puma560_common.trajectory import FloatArray

_STEP = 0.0005  # m between points
_WRIST = 0.9  # of the length: where the body has narrowed to the tail's stalk


def headless_fish(seed: int) -> Fish:
    """A salmon-like profile, for a slit. Every figure here is an assumption; docs/simulation.md lists them."""
    random = np.random.default_rng(seed)
    length = random.uniform(0.4, 0.6)
    height = length * random.uniform(0.17, 0.215)
    from_head = np.linspace(0.0, length, round(length / _STEP) + 1)

    # The body is highest about a third of the way back, and tapers to the tail.
    peak = random.uniform(0.28, 0.38)
    body = from_head / length - peak
    skin = height * np.where(body < 0.0, 1.0 - 0.35 * (body / peak) ** 2, 0.35 + 0.65 * np.exp(-5.0 * body**2))
    backbone = random.uniform(0.46, 0.54) * skin
    backbone += _wave(random, from_head, random.uniform(0.0005, 0.003), random.uniform(0.15, 0.4))
    vertebrae = _wave(random, from_head, random.uniform(0.0001, 0.0003), length / 58)
    placement = random.uniform(-0.015, 0.015)
    return Fish.from_profile(f"seed {seed}", from_head + placement, skin, backbone + vertebrae)


def whole_fish(seed: int) -> Fish:
    """A fish with its head on, in the proportions of measured ones, which docs/simulation.md gives."""
    random = np.random.default_rng([seed, 1])
    length = random.uniform(0.25, 0.65)
    from_snout = np.linspace(0.0, length, round(length / _STEP) + 1)
    share = from_snout / length
    skin = length * random.uniform(0.11, 0.19) * _outline(random, share, stalk=random.uniform(0.22, 0.36))
    width = length * random.uniform(0.21, 0.32) * _outline(random, share, stalk=random.uniform(0.12, 0.33))

    wall = length * random.uniform(0.25, 0.31)
    radius = length * random.uniform(0.009, 0.012) * (1.0 - random.uniform(0.1, 0.45) * share)
    backbone = skin / 2 + radius + _wave(random, from_snout, random.uniform(0.0, 0.001), random.uniform(0.12, 0.3))
    backbone += _wave(random, from_snout, random.uniform(0.00005, 0.00025), (length - wall) / VERTEBRAE)
    backbone = np.clip(backbone, 0.0, 0.96 * skin)
    cover = np.maximum(random.uniform(0.0006, 0.004) * skin / np.interp(wall, from_snout, skin), 0.0006)
    skull = np.maximum(skin - cover, 0.9 * skin)
    in_skull = 0.5 - 0.5 * np.cos(math.pi * np.clip((wall - from_snout) / random.uniform(0.001, 0.008), 0.0, 1.0))
    bone = backbone + in_skull * (skull - backbone)
    skull_width = width * (0.85 - random.uniform(0.0, 0.5) * np.minimum(from_snout / wall, 1.0) ** 8)
    bone_width = np.minimum(np.where(in_skull > 0.0, skull_width, 2.0 * radius), width)

    along, across, yaw = random.uniform(-1.0, 1.0, 3) * (0.02, 0.015, math.radians(5.0))
    return Fish(f"seed {seed}", from_snout + along, skin, bone, width, bone_width, float(across), float(yaw))


def _outline(random: np.random.Generator, share: FloatArray, stalk: float) -> FloatArray:
    """From 0 to 1: a blunt or a pointed head, a back that is full or hollow, and a rounded end to the tail."""
    peak = random.uniform(0.31, 0.45)
    head = (1.0 - (1.0 - np.minimum(share / peak, 1.0)) ** 2) ** random.uniform(0.45, 0.85)
    behind = np.clip((share - peak) / (_WRIST - peak), 0.0, 1.0)
    curved, straight = 0.5 + 0.5 * np.cos(math.pi * behind ** random.uniform(0.7, 1.5)), 1.0 - behind**1.5
    back = stalk + (1.0 - stalk) * (curved + random.uniform() * (straight - curved))
    tail = np.sqrt(1.0 - 0.93 * np.clip((share - _WRIST) / (1.0 - _WRIST), 0.0, 1.0) ** random.uniform(1.0, 2.5))
    return head * back * tail


def _wave(random: np.random.Generator, along: FloatArray, amplitude: float, wavelength: float) -> FloatArray:
    return amplitude * np.sin(math.tau * (along / wavelength + random.uniform()))
