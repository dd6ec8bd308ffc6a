from pathlib import Path

from setuptools import find_packages, setup

PACKAGE = "puma560_description"


def files(pattern):
    return [str(path) for path in Path().glob(pattern)]


setup(
    name=PACKAGE,
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    # The data lies inside the Python package so that it is found without ROS, and in share/ for ROS's tools.
    package_data={PACKAGE: ["py.typed", "*.yaml", "models/*.yaml", "urdf/*.xacro"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml", f"{PACKAGE}/physical.yaml"]),
        (f"share/{PACKAGE}/launch", files("launch/*.py")),
        (f"share/{PACKAGE}/models", files(f"{PACKAGE}/models/*.yaml")),
        (f"share/{PACKAGE}/urdf", files(f"{PACKAGE}/urdf/*.xacro")),
        (f"share/{PACKAGE}/rviz", files("rviz/*.rviz")),
    ],
    extras_require={"test": ["pytest"]},
)
