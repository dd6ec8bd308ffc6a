import dataclasses
import math

import numpy as np
import pytest
from fish_samples import BOARD, write
from scipy.spatial.transform import Rotation

from fishcut_task.board import Board
from fishcut_task.choices import RECIPE_FOLDER, RECIPES
from fishcut_task.recipe import load_recipe
from puma560_common import InputError

STATIONS = "stations: [0.06, 0.14, 0.22, 0.30, 0.38]\n"
SIDE = "job: side\nboard: {position: [0.88, -0.32, 0.6], yaw_deg: 90}\n"


def settings(recipe):
    return {name: value for name, value in vars(recipe).items() if name not in ("path", "model", "states_width")}


@pytest.mark.parametrize(("name", "least"), [("fillet", BOARD + STATIONS), ("side", SIDE)])
def test_the_recipes_to_copy_spell_out_the_defaults(tmp_path, name, least):
    assert settings(load_recipe(write(tmp_path, "minimal.yaml", least))) == settings(load_recipe(name))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SIDE + STATIONS, r"r.yaml:3: stations: the job 'side' finds its own places"),
        (SIDE.replace("side", "portions"), r"the key 'stations' is missing"),
        (
            SIDE.replace("side", "portions") + "stations: [0.2, 0.9]",
            r"r.yaml:2: board.length: ends before the last station",
        ),
        (SIDE.replace("side", "sides"), r"r.yaml:1: job: .*did you mean 'side'"),
        (SIDE + "knife: {heel: 25}", r"knife.heel: .* millimetres, write 0.025"),
        (SIDE + "knife: {heel: 0.2, length: 0.25}", r"knife.length: must lie at least 0.1 m beyond the heel"),
        (SIDE + "knife: {length: 0.15}", r"knife.length: puts the wrist over the board"),
        (SIDE + "knife: {width: 12}", r"knife.width: .* millimetres, write 0.012"),
        (SIDE + "hold: clmap", r"r.yaml:3: hold: .*did you mean 'clamp'"),
        (SIDE + "hold: {reach: 25}", r"hold.reach: .* millimetres, write 0.025"),
        (SIDE + "tissue: nowhere.yaml", r"r.yaml:3: tissue: there is no tissue file"),
        (SIDE + "forces: {cut: 58}", r"forces.limit: must be above"),
        (SIDE + "knife: {tilt_deg: 5}", r"knife.tilt_deg: unknown key"),
        (SIDE + "sensing: {source: contact}", r"sensing.source: .* needs a wrench"),
        (SIDE.replace("0.88", "2.0"), r"r.yaml:2: board: kang cannot hold the blade"),
        (BOARD + STATIONS + "knife: {heel: 0.02}", r"knife.heel: only a flat blade has one; give 'job: side'"),
    ],
)
def test_a_bad_recipe_for_a_blade_names_the_line_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_recipe(write(tmp_path, "r.yaml", text))


def test_a_blade_lies_level_across_the_board_and_points_away_from_the_arm():
    for x, y, yaw, pitch, turn in np.random.default_rng(0).uniform(-1.0, 1.0, (50, 5)) * (1, 1, 3, 1.5, 0.1):
        board = Board((x, y, 0.5), yaw)
        facing, _, axis = Rotation.from_quat(board.blade_orientation(pitch, turn)).as_matrix().T
        along = np.array([math.cos(yaw + turn), math.sin(yaw + turn), 0.0])
        assert facing == pytest.approx(-math.cos(pitch) * along - [0, 0, math.sin(pitch)])
        assert (axis[2], axis @ along) == pytest.approx((0.0, 0.0))
        assert Rotation.from_quat(board.blade_orientation(pitch)).as_matrix()[:2, 2] @ (x, y) > 0.0


@pytest.mark.parametrize("name", RECIPES)
def test_a_recipe_saved_by_windows_reads_the_same(tmp_path, name):
    path = tmp_path / "saved.yaml"
    path.write_bytes((RECIPE_FOLDER / f"{name}.yaml").read_text().replace("\n", "\r\n").encode("utf-16"))
    assert settings(load_recipe(path)) == settings(load_recipe(name))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STATIONS + "speeds:\n  cutt: 0.04", r"r.yaml:4: speeds.cutt: unknown key; did you mean 'cut'"),
        ("stations: [60, 140]", r"r.yaml:2: stations: .* millimetres, write 0.06"),
        (STATIONS + "knife:\n  length: 150", r"r.yaml:4: knife.length: .* millimetres, write 0.15"),
        (STATIONS + "speeds: {cut: 40}", r"r.yaml:3: speeds.cut: .* millimetres, write 0.04"),
        ("stations: [0.2, 0.1]", r"r.yaml:2: stations: 0.1 must lie at least 0.02 m beyond 0.2"),
        ("stations: [0.2]", r"expected 2 to 30 stations"),
        (STATIONS + "knife: {tilt_deg: [0, 5]}", r"knife.tilt_deg: expected 5 numbers, not 2"),
        (STATIONS + "strategy: folow", r"r.yaml:3: strategy: .*did you mean 'follow'"),
        (STATIONS + "model: kong", r"r.yaml:3: model: .*did you mean 'kang'"),
        (STATIONS + "forces: {bone: 10, limit: 5}", r"forces.limit: must be above"),
        (STATIONS + "forces: {limit: 190}", r"forces.limit: 190 is outside the range"),
        (STATIONS + "format_version: 2", r"written for a newer release"),
        ("", r"the key 'stations' is missing"),
    ],
)
def test_a_bad_recipe_names_the_line_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_recipe(write(tmp_path, "r.yaml", BOARD + text))


@pytest.mark.parametrize("model", ["kang", "craig", "paul", "corke"])
def test_the_default_home_has_the_knife_down(model):
    recipe = load_recipe("fillet", model)
    assert recipe.model.link_frames(np.array(recipe.home))[-1][2, 2] == pytest.approx(-1.0)


def test_the_knife_orientation_agrees_with_scipy():
    for yaw, tilt in np.random.default_rng(0).uniform(-3, 3, (50, 2)):
        expected = Rotation.from_euler("ZYX", [yaw + math.pi, tilt, math.pi])
        actual = Rotation.from_quat(Board((0, 0, 0), yaw).knife_orientation(tilt))
        assert (expected.inv() * actual).magnitude() < 1e-12


def test_a_positive_tilt_leans_the_handle_towards_the_head():
    blade = Rotation.from_quat(Board((0, 0, 0), 0.0).knife_orientation(0.3)).apply([0, 0, 1])
    assert -blade == pytest.approx([-math.sin(0.3), 0, math.cos(0.3)])


def test_board_coordinates_go_there_and_back():
    board = dataclasses.replace(load_recipe("fillet").board, yaw=math.pi / 2)
    assert board.point(0.1, 0.05, 0.02) == pytest.approx((0.42, 0.52, 0.15))
    assert board.locate((0.42, 0.52, 0.15)) == pytest.approx((0.1, 0.02, 0.05))
