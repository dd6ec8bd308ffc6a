import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from puma560_collision import Obstacle, Scene, load_scene
from puma560_common import InputError

BALL = {"sphere": 0.1, "position": (1, 0, 0)}


@pytest.fixture
def load(tmp_path):
    def read(text):
        (tmp_path / "scene.yaml").write_text(text)
        return load_scene(tmp_path / "scene.yaml")

    return read


def test_every_key_has_its_effect(load):
    scene = load(
        """
        obstacles:
          - {name: table, box: [1, 2, 0.1], position: [0.5, 0, 0.2], rpy_deg: [10, 20, 30], may_touch: tool}
          - {cylinder: {radius: 0.1, length: 0.5}, position: [0, 1, 0], quaternion: [0, 0.6, 0, 0.8]}
        payload:
          - {sphere: {radius: 0.03}, position: [0, 0, 0.05]}
        """
    )
    table, post = scene.obstacles
    assert (table.name, table.box, table.position, table.may_touch) == ("table", (1, 2, 0.1), (0.5, 0, 0.2), "tool")
    assert table.quaternion == pytest.approx(Rotation.from_euler("xyz", np.radians([10, 20, 30])).as_quat())
    assert post == Obstacle(name="obstacle_1", cylinder=(0.1, 0.5), position=(0, 1, 0), quaternion=(0, 0.6, 0, 0.8))
    assert scene.payload == (Obstacle(name="payload_0", sphere=0.03, position=(0, 0, 0.05)),)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("{box: [100, 50, 20], position: [0, 0, 0]}", "obstacles[0].box: 100 is outside the range"),
        ("{box: [1, 1, 1], position: [500, 0, 0]}", "if that is in millimetres, write 0.5"),
        ("{box: [1, 1, 0], position: [0, 0, 0]}", "0 is outside the range"),
        ("{box: [1, 1, 1]}", "'position' is missing"),
        ("{position: [0, 0, 0]}", "expected one of: box, cylinder, sphere"),
        ("{box: [1, 1, 1], sphere: {radius: 1}, position: [0, 0, 0]}", "sphere: give this or 'box', not both"),
        ("{cylinder: {radius: 1, height: 1}, position: [0, 0, 0]}", "cylinder.height: unknown key"),
        ("{box: [1, 1, 1], position: [0, 0, 0], quaternion: [0, 0, 0, 2]}", "quaternion: its length is 2"),
        ("{box: [1, 1, 1], position: [0, 0, 0], may_touch: tol}", "did you mean 'tool'?"),
    ],
)
def test_a_mistake_is_named_with_its_line(load, entry, words):
    with pytest.raises(InputError, match=r"scene\.yaml:2: ") as caught:
        load(f"obstacles:\n  - {entry}\n")
    assert words in str(caught.value)


def test_a_change_replaces_and_removes_whole_bodies():
    legs = [Obstacle(name="table", **BALL)] * 2
    scene = Scene([*legs, Obstacle(name="lamp", **BALL)], [Obstacle(name="camera", **BALL)])
    top = Obstacle(name="table", box=(1, 1, 1), position=(0, 0, 0))
    assert scene.changed(Scene([top]), ["camera"]) == Scene([scene.obstacles[2], top])
    with pytest.raises(InputError, match="did you mean 'lamp'"):
        scene.changed(Scene(), ["lmap"])


def test_a_scene_has_a_limit():
    with pytest.raises(InputError, match="201 shapes are over the limit of 200"):
        Scene([Obstacle(**BALL)] * 201)
