"""compat/ against the real packages of each distribution, whichever of them the tests run on."""

import json
from importlib.metadata import version
from pathlib import Path

import pytest

index = pytest.importorskip("ament_index_python")
adapter = pytest.importorskip("rosidl_adapter")
generator = pytest.importorskip("rosidl_generator_type_description")

COMPAT = Path(__file__).resolve().parents[3] / "compat"
ROWS = [line.split() for line in (COMPAT / "hashes.txt").read_text().splitlines() if not line.startswith("#")]
USED = "action_msgs builtin_interfaces geometry_msgs service_msgs std_msgs trajectory_msgs unique_identifier_msgs"


def real_hashes(distribution):
    return {name: value for where, name, value in ROWS if where in ("both", distribution)}


def hash_in(folder, name):
    entries = json.loads((folder / f"{name.partition('/')[2]}.json").read_text())["type_hashes"]
    return next(entry["hash_string"] for entry in entries if entry["type_name"] == name)


def describe(package, distribution, folder):
    """As a build would, but without its minute of compiling."""
    roots = (COMPAT / package, COMPAT / package / distribution)
    files = [(root, path) for root in roots for kind in ("msg", "srv", "action") for path in root.glob(f"{kind}/*")]
    idl = [adapter.convert_to_idl(root, package, path.relative_to(root), folder) for root, path in files]
    arguments = {
        "package_name": package,
        "output_dir": str(folder),
        "idl_tuples": [f"{folder}:{path.relative_to(folder)}" for path in idl],
        "include_paths": [f"{name}:{index.get_package_share_path(name)}" for name in USED.split()],
    }
    (folder / "arguments.json").write_text(json.dumps(arguments))
    generator.generate_type_hash(str(folder / "arguments.json"))


@pytest.mark.parametrize("distribution", ["jazzy", "kilted"])
def test_the_definitions_have_the_hashes_of_the_real_ones(distribution, tmp_path, monkeypatch):
    # EmPy 3 takes over standard output once, and objects when pytest has changed that since.
    monkeypatch.setattr("em.Interpreter._wasProxyInstalled", False, raising=False)
    for manifest in COMPAT.glob("*/package.xml"):
        describe(manifest.parent.name, distribution, tmp_path / manifest.parent.name)
    expected = real_hashes(distribution)
    assert {name: hash_in(tmp_path / name.partition("/")[0], name) for name in expected} == expected


def test_the_action_that_was_built_is_that_of_this_distribution():
    name = "control_msgs/action/FollowJointTrajectory"
    distribution = "jazzy" if version("rclpy").startswith("7.") else "kilted"
    assert hash_in(index.get_package_share_path("control_msgs"), name) == real_hashes(distribution)[name]
