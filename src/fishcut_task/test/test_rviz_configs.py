"""What can be said of RViz's picture without RViz."""

import math
from pathlib import Path
from xml.etree import ElementTree

import yaml

from fishcut_task.recipe import load_recipe
from puma560_description import robot_description
from puma560_description.names import Names
from puma560_description.rviz import fitted_config

CELL = Path(__file__).resolve().parents[1] / "rviz" / "fishcut.rviz"


def manager(path):
    return yaml.safe_load(Path(path).read_text())["Visualization Manager"]


def test_the_camera_looks_at_the_default_recipe_s_board():
    board = load_recipe("side").board
    focus = manager(CELL)["Views"]["Current"]["Focal Point"]
    assert math.dist([focus[axis] for axis in "XYZ"], board.point(board.length / 3, 0.1)) < 0.1


def test_a_fitted_copy_has_the_arm_s_frames_and_the_new_focus():
    fitted = manager(fitted_config(CELL, Names("a_"), (1, 2, 3)))
    frames = {fitted["Global Options"]["Fixed Frame"], *(each.get("Reference Frame") for each in fitted["Displays"])}
    assert frames == {"a_base_link", "a_tcp", None}
    assert fitted["Views"]["Current"]["Focal Point"] == {"X": 1, "Y": 2, "Z": 3}


def test_the_shape_from_which_rviz_colours_the_knife_is_bright():
    urdf = ElementTree.fromstring(robot_description("kang", knife_length=0.28, knife_heel=0.03))
    assert min(map(float, urdf.find("link[@name='knife']/visual/material/color").get("rgba").split())) > 0.9
