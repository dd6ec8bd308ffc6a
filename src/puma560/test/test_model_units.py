"""Model files in other units, in a Markdown fence, or with the forearm in a3; and names in any case."""

import re
from pathlib import Path

import numpy as np
import pytest
import xacro

from fishcut_task.recipe import RECIPES, load_recipe
from puma560_collision import Obstacle, Scene
from puma560_common import InputError
from puma560_description import load_model, robot_description
from puma560_description.model_file import DATA_DIRECTORY
from puma560_description.model_text import model_text
from puma560_kinematics import Puma560

INCHES = Path(__file__).with_name("released") / "formats_1" / "inch_model.yaml"


def numbers_from_xacro(model):
    document = xacro.process_file(str(DATA_DIRECTORY / "urdf" / "puma560.urdf.xacro"), mappings={"model": str(model)})
    return [float(number) for number in re.findall(r"-?\d+\.?\d*(?:e-?\d+)?", document.documentElement.toxml())]


def test_xacro_alone_reads_the_unit_as_python_does(tmp_path):
    (tmp_path / "metres.yaml").write_text(model_text(load_model(INCHES)))
    assert numbers_from_xacro(INCHES) == pytest.approx(numbers_from_xacro(tmp_path / "metres.yaml"), abs=1e-12)


@pytest.mark.parametrize(("link", "unit"), [(17, "in"), (43.18, "cm"), (431.8, "mm")])
def test_a_table_in_another_unit_is_told_which_key_to_set(tmp_path, link, unit):
    text = INCHES.read_text().replace("length_unit: in", "").replace(": 17,", f": {link},")
    (tmp_path / "mine.yaml").write_text(re.sub(r"(base|payload|pedestal|flange).*", "", text))
    with pytest.raises(InputError, match=f"mine.yaml:11: joints.joint_2.a: .* write 0.4318, .*'length_unit: {unit}'"):
        load_model(tmp_path / "mine.yaml")


def test_a_fence_is_passed_over_on_the_way_to_the_urdf(tmp_path):
    (tmp_path / "fenced.yaml").write_bytes(
        f"```yaml\n{load_model('paul').path.read_text()}```".encode().replace(b"\n", b"\r\n")
    )
    assert robot_description(tmp_path / "fenced.yaml") == robot_description("PAUL")


def test_names_are_taken_in_any_case():
    recipe = next(iter(RECIPES))
    assert load_recipe(recipe.upper(), "Kang").path == load_recipe(recipe).path
    assert numbers_from_xacro("Craig")


def test_a_forearm_in_a3_has_its_shapes_there(tmp_path):
    text = load_model("corke").path.read_text()
    (tmp_path / "a3.yaml").write_text(re.sub(r"d: +0\.4318", "d: 0", text).replace("0.0203", "0.4318"))
    arm = Puma560.load(tmp_path / "a3.yaml")
    middle = arm.model.link_frames(np.zeros(6))[4, :3, 3] - (0.15, 0, 0)
    assert arm.checker().contact(np.zeros(6)) is None
    assert arm.checker(Scene([Obstacle(sphere=0.005, position=middle)])).contact(np.zeros(6))
